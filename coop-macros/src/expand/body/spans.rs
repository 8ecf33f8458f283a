//! Spans that keep the code around an expansion the user's own.
//!
//! The compiler takes the span of `a / b` from those of its operands. If one is generated then so is the
//! whole: a panic names the line of `coop!`, and lints pass over it.

use super::Lowering;
use crate::check::Action;
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::ToTokens as _;
use syn::spanned::Spanned as _;
use syn::{BinOp, Expr, ExprField, ExprParen, Index, Member, Stmt, token};

/// The spans of the first and the last of some tokens.
pub fn ends(tokens: &TokenStream, otherwise: Span) -> [Span; 2] {
    let edge = |tree: &TokenTree, side: usize| match tree {
        TokenTree::Group(it) if it.delimiter() == Delimiter::None => {
            ends(&it.stream(), it.span())[side]
        }
        other => other.span(),
    };
    let mut trees = tokens.clone().into_iter();
    let Some(first) = trees.next() else { return [otherwise; 2] };
    [edge(&first, 0), edge(trees.last().as_ref().unwrap_or(&first), 1)]
}

/// `(TUPLE).0`, which reaches from `first` to `last`. No lint takes its parentheses for needless, and
/// unlike a block it ends the life of no temporary.
fn spanning(tuple: TokenStream, [first, last]: [Span; 2]) -> Expr {
    Expr::Field(ExprField {
        attrs: Vec::new(),
        base: Box::new(in_parentheses(Expr::Verbatim(tuple), first)),
        dot_token: syn::Token![.](last),
        member: Member::Unnamed(Index { index: 0, span: last }),
    })
}

fn in_parentheses(expr: Expr, span: Span) -> Expr {
    Expr::Paren(ExprParen {
        attrs: Vec::new(),
        paren_token: token::Paren(span),
        expr: Box::new(expr),
    })
}

/// The operands that start and end an expression, and a token of the user's that is part of it.
fn edges(expr: &mut Expr) -> Option<([Option<&mut Expr>; 2], Span)> {
    let (first, span) = match expr {
        Expr::Binary(it) => {
            let (span, is_lazy) = (it.op.span(), matches!(it.op, BinOp::And(_) | BinOp::Or(_)));
            return Some(([Some(&mut it.left), Some(&mut *it.right).filter(|_| !is_lazy)], span));
        }
        Expr::Unary(it) => return Some(([None, Some(&mut it.expr)], it.op.span())),
        Expr::Await(it) => (&mut it.base, it.dot_token.span),
        Expr::Cast(it) => (&mut it.expr, it.as_token.span),
        Expr::Field(it) => (&mut it.base, it.dot_token.span),
        Expr::Index(it) => (&mut it.expr, it.bracket_token.span.open()),
        Expr::MethodCall(it) => (&mut it.receiver, it.dot_token.span),
        _ => return None,
    };
    Some(([Some(first), None], span))
}

impl Lowering<'_> {
    /// The span of an expression's first token, even if that is inside an action.
    pub(super) fn start_of(&self, expr: &Expr) -> Span {
        let mut expr = expr;
        loop {
            expr = match (expr, self.emit.actions().get(expr)) {
                (_, Some(Action::Perform(_, attempt))) => &attempt.expr,
                (_, Some(Action::Await(_, wait, _))) => &wait.base,
                (_, Some(Action::Settle(_, first, _) | Action::Piece(first))) => first,
                (Expr::Field(action), Some(_)) => return action.dot_token.span,
                (Expr::Await(syn::ExprAwait { base: first, .. }), _)
                | (Expr::Call(syn::ExprCall { func: first, .. }), _)
                | (Expr::Cast(syn::ExprCast { expr: first, .. }), _)
                | (Expr::Field(syn::ExprField { base: first, .. }), _)
                | (Expr::Index(syn::ExprIndex { expr: first, .. }), _)
                | (Expr::MethodCall(syn::ExprMethodCall { receiver: first, .. }), _) => first,
                (Expr::Block(inner), _) => return inner.block.brace_token.span.open(),
                _ => return ends(&expr.to_token_stream(), Span::call_site())[0],
            };
        }
    }

    /// The operands at the edges of `expr` that are forms, before those are lowered.
    pub(super) fn forms_at_edges(&self, expr: &mut Expr) -> [Option<Edge>; 2] {
        let Some((operands, user)) = edges(expr) else { return [None, None] };
        operands.map(|operand| {
            let operand = &*operand?;
            let inner = match operand {
                Expr::Block(it) if it.block.stmts.len() == 1 => match &it.block.stmts[0] {
                    Stmt::Expr(inner, None) => inner,
                    _ => return None,
                },
                other => other,
            };
            let (last, is_place) = match (self.emit.actions().get(inner)?, operand) {
                (Action::Using(..) | Action::Kernel(..) | Action::Handle(..), _) => (user, false),
                (_, Expr::Block(_)) => return None,
                (Action::Perform(_, attempt), _) => (attempt.question_token.span, false),
                (Action::State(access), _) => (access.end, true),
                _ => return None,
            };
            let extent = [self.start_of(operand), last].map(|span| span.resolved_at(user));
            Some(Edge { extent, is_place })
        })
    }
}

/// An operand that is a form.
pub struct Edge {
    extent: [Span; 2],
    is_place: bool,
}

/// Gives those operands the user's spans, once they have been lowered.
pub fn own_edges(expr: &mut Expr, forms: [Option<Edge>; 2]) {
    let Some((operands, _)) = edges(expr) else { return };
    for ((operand, form), is_first) in operands.into_iter().zip(forms).zip([true, false]) {
        let Some((operand, Edge { extent, is_place })) = operand.zip(form) else { continue };
        let lowered = match std::mem::replace(operand, Expr::PLACEHOLDER) {
            Expr::Paren(inner) if inner.attrs.is_empty() => *inner.expr,
            other => other,
        };
        *operand = match (is_first, is_place) {
            (true, _) => in_parentheses(lowered, extent[0]),
            (false, true) => in_parentheses(lowered, extent[1]),
            (false, false) => spanning(spanned!(extent[1] => #lowered,), extent),
        };
    }
}
