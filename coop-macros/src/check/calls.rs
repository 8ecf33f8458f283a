//! Calls with no `?`. Each may be an operation or a user function, which only its type can tell, so
//! these rules pick the places where that is worth asking. See `coop_core::Asked`.

use super::{Action, Checker, Discarded};
use proc_macro2::{Span, TokenStream, TokenTree};
use std::mem::replace;
use syn::{Block, Expr, Ident, Pat, Stmt};

/// The methods of `Result`, and the context methods of anyhow, eyre, snafu and miette.
const RESULT_METHODS: &str = "and and_then as_deref as_deref_mut as_mut as_ref cloned copied err expect \
    expect_err flatten inspect inspect_err into_iter is_err is_err_and is_ok is_ok_and iter iter_mut map \
    map_err map_or map_or_default map_or_else ok or or_else transpose unwrap unwrap_err \
    unwrap_err_unchecked unwrap_or unwrap_or_default unwrap_or_else unwrap_unchecked \
    boxed boxed_local context into_diagnostic whatever_context with_context with_whatever_context \
    wrap_err wrap_err_with";

/// Functions of the standard library whose type is often inferred from later code, so that to
/// ask about it sooner would decide it. `drop` is here as the expander must see it.
const OPEN_ENDED: &str = "block_on clone collect default drop from identity into into_inner product remove \
    replace sum swap_remove take";

fn is_among(name: &Ident, names: &str) -> bool {
    let name = name.to_string();
    names.split_whitespace().any(|listed| listed == name)
}

/// The name of the function or method, if the expression is a call that might be a computation.
pub fn callee(expr: &Expr) -> Option<&Ident> {
    match expr {
        Expr::Paren(inner) => callee(&inner.expr),
        Expr::Group(inner) => callee(&inner.expr),
        Expr::MethodCall(call) => Some(&call.method).filter(|it| !is_among(it, RESULT_METHODS)),
        Expr::Call(call) => {
            let mut function = &*call.func;
            while let Expr::Group(inner) = function {
                function = &inner.expr;
            }
            let Expr::Path(function) = function else { return None };
            let name = &function.path.segments.last()?.ident;
            (!name.to_string().starts_with(char::is_uppercase)).then_some(name)
        }
        _ => None,
    }
}

/// Whether the type of a call is likely to be known where it stands.
pub fn is_typed_call(expr: &Expr) -> bool {
    match expr {
        Expr::MethodCall(call) if is_among(&call.method, RESULT_METHODS) => {
            !call.method.to_string().starts_with("unwrap") && call.method != "expect"
        }
        _ => callee(expr).is_some_and(|name| !is_among(name, OPEN_ENDED)),
    }
}

fn is_result_variant(name: &Ident) -> bool {
    name == "Ok" || name == "Err"
}

fn matches_result(pat: &Pat) -> bool {
    match pat {
        Pat::TupleStruct(pat) => {
            pat.path.segments.last().is_some_and(|it| is_result_variant(&it.ident))
        }
        Pat::Or(pat) => pat.cases.iter().any(matches_result),
        Pat::Paren(inner) => matches_result(&inner.pat),
        Pat::Guard(inner) => matches_result(&inner.pat),
        Pat::Type(inner) => matches_result(&inner.pat),
        Pat::Ident(pat) => pat.subpat.as_ref().is_some_and(|(_, inner)| matches_result(inner)),
        _ => false,
    }
}

impl Checker {
    /// Makes a call, or an awaited one, give a `Result`.
    fn settle(&mut self, expr: &mut Expr) {
        let span = match &*expr {
            Expr::Await(wait) => callee(&wait.base).map(Ident::span),
            call => callee(call).map(Ident::span),
        };
        if let (Some(span), Some(site), false) = (span, self.place.site(), self.place.is_as_written)
        {
            let call = replace(expr, Expr::PLACEHOLDER);
            *expr = self.act(Action::Settle(site, span, call), span);
        }
    }

    /// Settles the call, if any, that an expression uses as a `Result`.
    pub(super) fn settle_within(&mut self, expr: &mut Expr) {
        match expr {
            Expr::MethodCall(call) if is_among(&call.method, RESULT_METHODS) => {
                self.settle(&mut call.receiver);
            }
            Expr::Match(choice) if choice.arms.iter().any(|arm| matches_result(&arm.pat)) => {
                self.settle(&mut choice.expr);
            }
            Expr::Let(binding) => self.settle_against(&binding.pat, &mut binding.expr),
            Expr::Await(_) => self.settle(expr),
            _ => {}
        }
    }

    pub(super) fn settle_against(&mut self, pat: &Pat, expr: &mut Expr) {
        if matches_result(pat) {
            self.settle(expr);
        }
    }

    /// Likewise for the first argument of `matches!`, given the rest.
    pub(super) fn settle_against_tokens(&mut self, pat: TokenStream, expr: &mut Expr) {
        if pat.into_iter().any(|it| matches!(it, TokenTree::Ident(it) if is_result_variant(&it))) {
            self.settle(expr);
        }
    }

    /// Has the compiler check that a call whose value is thrown away is not a computation.
    pub(super) fn discard(&mut self, call: &mut Expr, how: Discarded) {
        let has_attrs = match &*call {
            Expr::Call(call) => !call.attrs.is_empty(),
            Expr::MethodCall(call) => !call.attrs.is_empty(),
            _ => true,
        };
        if !has_attrs && !self.place.is_as_written && callee(call).is_some() && is_typed_call(call)
        {
            let taken = replace(call, Expr::PLACEHOLDER);
            *call = self.act(Action::Discard(taken, how), Span::call_site());
        }
    }

    /// Checks a block whose value must be `()`.
    pub(super) fn unit_block(
        &mut self,
        block: &mut Block,
        check: impl FnOnce(&mut Self, &mut Block),
    ) {
        let seen = self.watching(|checker| check(checker, block));
        if let Some(Stmt::Expr(call, None)) = block.stmts.last_mut().filter(|_| !seen.may_jump()) {
            self.discard(call, Discarded::AtEndOfBlock);
        }
    }

    /// Has the compiler check that the operand of an ordinary closure's `?` is not a computation.
    pub(super) fn ordinary_try(&mut self, operand: &mut Expr) {
        if let Some(span) = callee(operand).map(Ident::span).filter(|_| !self.place.is_as_written) {
            let call = replace(operand, Expr::PLACEHOLDER);
            *operand = self.act(Action::Tried(span, call), span);
        }
    }
}
