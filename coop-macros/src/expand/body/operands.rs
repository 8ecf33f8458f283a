//! The runner and the initial state of a block.

use super::Lowering;
use crate::expand::emit::CorePath;
use coop_syntax::generated;
use proc_macro2::{Span, TokenStream};
use quote::ToTokens as _;
use syn::Expr;
use syn::spanned::Spanned as _;
use syn::visit_mut::VisitMut as _;

/// Whether `let` would keep a temporary in `expr` alive, where an argument would not.
fn borrows_temporary(expr: &Expr) -> bool {
    match expr {
        Expr::Reference(reference) => !matches!(
            *reference.expr,
            Expr::Path(_) | Expr::Field(_) | Expr::Unary(_) | Expr::Index(_)
        ),
        Expr::Paren(inner) => borrows_temporary(&inner.expr),
        Expr::Group(inner) => borrows_temporary(&inner.expr),
        Expr::Tuple(tuple) => tuple.elems.iter().any(borrows_temporary),
        Expr::Struct(literal) => literal.fields.iter().any(|field| borrows_temporary(&field.expr)),
        _ => false,
    }
}

/// The shape of a runner expression, as far as it is written as tuples.
pub enum Pairing {
    One,
    Pair(Vec<Pairing>),
}

impl Pairing {
    pub fn of(runner: &Expr) -> Self {
        match runner {
            Expr::Tuple(pair) => Self::Pair(pair.elems.iter().map(Self::of).collect()),
            Expr::Reference(syn::ExprReference { expr, .. })
            | Expr::Paren(syn::ExprParen { expr, .. }) => Self::of(expr),
            _ => Self::One,
        }
    }

    /// For each runner, the pattern that binds `__raised` to an exception of its own clauses.
    pub fn patterns(&self, c: &CorePath, span: Span) -> Vec<TokenStream> {
        let Self::Pair(parts) = self else { return vec![q!(span => __raised)] };
        let mut patterns = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            for inner in part.patterns(c, span) {
                let left = q!(span => #c::Both::Left(#inner));
                patterns
                    .push((0..index).fold(left, |inner, _| q!(span => #c::Both::Right(#inner))));
            }
        }
        patterns
    }
}

impl Lowering<'_> {
    /// Wraps each `R as Name` in a runner expression.
    pub(super) fn name_runners(&self, runner: &mut Expr) {
        match runner {
            Expr::Tuple(pair) => pair.elems.iter_mut().for_each(|part| self.name_runners(part)),
            Expr::Call(call) if crate::union::is_certain(call) => {
                call.args.iter_mut().for_each(|part| self.name_runners(part));
            }
            Expr::Paren(inner) => {
                self.name_runners(&mut inner.expr);
                inner.paren_token = generated(inner.paren_token);
            }
            Expr::Cast(cast) => {
                let (span, part, name) = (cast.as_token.span, &cast.expr, &cast.ty);
                let c = self.emit.core(span);
                *runner = Expr::Verbatim(q!(span => #c::named::<#name, _>(#part)));
            }
            _ => {}
        }
    }

    /// Moves an operand into a `let`, so that the temporaries that it borrows live through the block.
    fn hoist(&mut self, operand: &mut Expr, bindings: &mut TokenStream) {
        match operand {
            Expr::Tuple(pair) => pair.elems.iter_mut().for_each(|part| self.hoist(part, bindings)),
            Expr::Cast(cast) => self.hoist(&mut cast.expr, bindings),
            Expr::Path(_) | Expr::Lit(_) => {}
            _ => {
                let name = self.fresh("operand", operand.span());
                bindings.extend(q!(name.span() => let #name = #operand;));
                *operand = Expr::Verbatim(name.into_token_stream());
            }
        }
    }

    /// Expands the operands of a block, and gives the statements that must come before it.
    pub(super) fn operands(&mut self, operands: &mut [&mut Expr]) -> TokenStream {
        fn needs_hoisting(operand: &Expr) -> bool {
            match operand {
                Expr::Tuple(pair) => pair.elems.iter().any(needs_hoisting),
                Expr::Cast(cast) => needs_hoisting(&cast.expr),
                other => borrows_temporary(other),
            }
        }
        let hoisted =
            operands.iter().rposition(|operand| needs_hoisting(operand)).map_or(0, |last| last + 1);
        let mut bindings = TokenStream::new();
        for (index, operand) in operands.iter_mut().enumerate() {
            self.visit_expr_mut(operand);
            if let Expr::Paren(inner) = operand {
                inner.paren_token = generated(inner.paren_token);
            }
            if index < hoisted {
                self.hoist(operand, &mut bindings);
            }
        }
        bindings
    }
}
