//! Calls that Rust code uses as a `Result`. Only its type tells whether one is an operation or a user
//! function, so these rules pick the places where the compiler is asked. See `coop_core::IsCall`.

use super::{Action, AsResult, Checker, Site};
use crate::messages::warnings::is_widespread;
use proc_macro2::{Span, TokenStream, TokenTree};
use std::mem::replace;
use syn::parse::{ParseStream, Parser as _};
use syn::{Expr, Ident, Pat, Token};

/// The methods of `Result`, and the context methods of anyhow, eyre, snafu and miette.
const RESULT_METHODS: &str = "and and_then as_deref as_deref_mut as_mut as_ref cloned copied err expect \
    expect_err flatten inspect inspect_err into_iter is_err is_err_and is_ok is_ok_and iter iter_mut map \
    map_err map_or map_or_default map_or_else ok or or_else transpose unwrap unwrap_err \
    unwrap_err_unchecked unwrap_or unwrap_or_default unwrap_or_else unwrap_unchecked \
    boxed boxed_local context into_diagnostic whatever_context with_context with_whatever_context \
    wrap_err wrap_err_with";

fn is_result_method(name: &Ident) -> bool {
    let name = name.to_string();
    RESULT_METHODS.split_whitespace().any(|listed| listed == name)
}

/// The name of the function or method, if the expression is a call and builds no tuple struct.
pub fn callee(expr: &Expr) -> Option<&Ident> {
    match expr {
        Expr::Paren(inner) => callee(&inner.expr),
        Expr::Group(inner) => callee(&inner.expr),
        Expr::MethodCall(call) => Some(&call.method),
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

/// Whether a call is taken for a link in a chain such as `.ok().map(..)`, and so for plain Rust. A
/// program's own methods often have two of those names.
fn is_link(call: &Expr) -> bool {
    matches!(call, Expr::MethodCall(call)
        if is_result_method(&call.method) && call.method != "expect" && call.method != "context")
}

/// Whether the pattern is likely to decide the type of a call.
fn takes_any_type(call: &Expr) -> bool {
    callee(call).is_some_and(|name| name == "into" || name == "default")
}

fn is_result_variant(name: &Ident) -> bool {
    name == "Ok" || name == "Err"
}

fn matches_result(pat: &Pat) -> bool {
    match pat {
        Pat::TupleStruct(pat) => {
            let mut names = pat.path.segments.iter().rev().map(|segment| &segment.ident);
            names.next().is_some_and(is_result_variant)
                && names.next().is_none_or(|owner| owner.to_string().ends_with("Result"))
        }
        Pat::Or(pat) => pat.cases.iter().any(matches_result),
        Pat::Paren(inner) => matches_result(&inner.pat),
        Pat::Guard(inner) => matches_result(&inner.pat),
        Pat::Type(inner) => matches_result(&inner.pat),
        Pat::Ident(pat) => pat.subpat.as_ref().is_some_and(|(_, inner)| matches_result(inner)),
        _ => false,
    }
}

/// Whether a pattern such as `Ok(Some(_))` shows that both layers are meant.
fn matches_both_layers(pat: &Pat) -> bool {
    let is_layer = |inner: &Pat| match inner {
        Pat::Ident(inner) => inner.ident == "None",
        Pat::TupleStruct(some) if some.path.is_ident("Some") => true,
        _ => matches_result(inner),
    };
    matches!(pat, Pat::TupleStruct(outer) if outer.elems.iter().any(is_layer))
}

impl Checker {
    /// Makes an action of a call that `method`, or else a pattern, takes for a `Result`.
    fn settle(&mut self, expr: &mut Expr, method: Option<&Ident>, is_meant: bool) {
        let usage = |call| AsResult {
            span: method.map_or(call, Ident::span),
            is_widespread: method.is_some_and(is_widespread),
            is_meant,
        };
        if let Some(Action::Await(_, wait, found)) = self.actions.get_mut(expr) {
            return *found = Some(usage(wait.await_token.span));
        }
        self.act_on_call(expr, |site, call, span| match call {
            Expr::Await(wait) => Action::Await(site, wait, Some(usage(span))),
            call => Action::Settle(site, call, usage(span)),
        });
    }

    /// Replaces a call, awaited or not, that may be one of ours.
    fn act_on_call(&mut self, expr: &mut Expr, action: impl FnOnce(Site, Expr, Span) -> Action) {
        let call = if let Expr::Await(wait) = &*expr { &*wait.base } else { &*expr };
        let site = self.place.site().filter(|_| !self.place.is_as_written);
        if let Some((site, span)) = site.zip(callee(call).map(Ident::span)) {
            self.performs(expr);
            let action = action(site, replace(expr, Expr::PLACEHOLDER), span);
            *expr = self.act(action, span);
        }
    }

    /// Settles the call, if any, that an expression uses as a `Result`.
    pub(super) fn settle_within(&mut self, expr: &mut Expr) {
        match expr {
            Expr::MethodCall(call)
                if is_result_method(&call.method) && !is_link(&call.receiver) =>
            {
                self.settle(&mut call.receiver, Some(&call.method), false);
            }
            Expr::Match(choice) => {
                if let Some(arm) = choice.arms.iter().find(|arm| matches_result(&arm.pat)) {
                    self.settle_against(&arm.pat, &mut choice.expr);
                }
            }
            Expr::Let(binding) => self.settle_against(&binding.pat, &mut binding.expr),
            Expr::Await(wait) if !is_link(&wait.base) => {
                self.act_on_call(expr, |site, call, _| match call {
                    Expr::Await(wait) => Action::Await(site, wait, None),
                    other => Action::Piece(other),
                });
            }
            _ => {}
        }
    }

    pub(super) fn settle_against(&mut self, pat: &Pat, expr: &mut Expr) {
        if matches_result(pat) && !takes_any_type(expr) {
            self.settle(expr, None, matches_both_layers(pat));
        }
    }

    /// Likewise for the first argument of `matches!`, given the rest.
    pub(super) fn settle_against_tokens(&mut self, around: TokenStream, expr: &mut Expr) {
        let parse = |input: ParseStream| {
            while !input.is_empty() && input.parse::<Option<Token![,]>>()?.is_none() {
                input.parse::<TokenTree>()?;
            }
            Ok((Pat::parse_multi_with_leading_vert(input)?, input.parse::<TokenStream>()?))
        };
        if let Ok((pat, _)) = parse.parse2(around) {
            self.settle_against(&pat, expr);
        }
    }
}
