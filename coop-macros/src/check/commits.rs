//! `try return` clauses. One runs as a closure or a future, so that its block can go on if it fails. A
//! jump out of it becomes its value, and is made again once the block has ended.

use super::place::{Place, Target};
use super::{Action, Checker};
use crate::at;
use std::mem::{swap, take};
use syn::visit_mut::VisitMut as _;
use syn::{Expr, ExprReturn, Ident, Pat, parse_quote, parse_quote_spanned};

impl Checker {
    /// Checks a `try return` clause, and adds the jumps that leave it to `jumps`.
    pub(super) fn commit(&mut self, jumps: &mut Vec<(Pat, Expr)>, check: impl FnOnce(&mut Self)) {
        swap(&mut self.escapes, jumps);
        self.within(Place { targets: vec![Target::Commit], ..self.place.clone() }, check);
        swap(&mut self.escapes, jumps);
    }

    /// The action for a jump that leaves the clause.
    pub(super) fn escape(&mut self, jump: &mut Expr) -> Option<Expr> {
        let (is_return, mut no_value) = (matches!(jump, Expr::Return(_)), None);
        let (attrs, span, value) = match jump {
            Expr::Return(jump) => (&mut jump.attrs, jump.return_token.span, &mut jump.expr),
            Expr::Break(jump) => (&mut jump.attrs, jump.break_token.span, &mut jump.expr),
            Expr::Continue(jump) => (&mut jump.attrs, jump.continue_token.span, &mut no_value),
            _ => return None,
        };
        let (mut attrs, name) = (take(attrs), Ident::new("__jumped", at(span)));
        self.visit_attributes_mut(&mut attrs);
        let mut expr = value.take();
        let mut pat = parse_quote_spanned!(at(span) => ());
        if let Some(carried) = &mut expr {
            self.expr(carried, is_return);
            (pat, *value) = (parse_quote!(#name), Some(parse_quote!(#name)));
        }
        self.seen.jump = true;
        self.escapes.push((pat, jump.clone()));
        let exit = ExprReturn { attrs, return_token: syn::Token![return](span), expr };
        Some(self.act(Action::Escape(self.escapes.len() - 1, exit), span))
    }
}
