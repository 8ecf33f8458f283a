//! Calls of other macros, whose arguments may be user or kernel code.

use super::Site;
use super::callees::{Known, Origin};
use super::loans::Loans;
use super::{Action, Bail, Checker, Seen};
use crate::source::{Source, words};
use coop_syntax::{Arguments, Callee, Form, FormId};
use std::mem::{replace, take};
use syn::{BinOp, Expr, ExprMacro};

/// Whether anyhow would show both sides of a condition, which it can do only if it gets them as written.
fn is_bare_comparison(arguments: &Arguments) -> bool {
    use BinOp::{Eq, Ge, Gt, Le, Lt, Ne};
    matches!(arguments.expressions.as_slice(), [Expr::Binary(it)]
        if matches!(it.op, Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_)))
        && !arguments.original.to_string().contains('?')
}

/// Whether the arguments name a call that the source declares, and so are not plain Rust.
fn names_a_call(arguments: &Arguments) -> bool {
    let Some(first) = arguments.original.clone().into_iter().next() else { return false };
    let (source, text) = (Source::around(first.span()), arguments.original.to_string());
    let mut names = text.split_inclusive('(').filter(|it| it.ends_with('('));
    names.any(|it| words(it).next_back().is_some_and(|name| source.declares_call(name)))
}

/// Whether the message of `ensure!` might take a variable's value, rather than only borrow it.
fn may_move(message: &[Expr]) -> bool {
    fn is_place(expr: &Expr) -> bool {
        match expr {
            Expr::Field(syn::ExprField { base: inner, .. })
            | Expr::Assign(syn::ExprAssign { right: inner, .. }) => is_place(inner),
            _ => matches!(expr, Expr::Path(_) | Expr::Lit(_)),
        }
    }
    !matches!(message, [] | [Expr::Lit(_), ..]) || !message.iter().all(is_place)
}

impl Checker {
    /// Checks the arguments of a macro call, and gives them back as written if nothing in them changes.
    pub(super) fn macro_call(&mut self, call: &mut syn::Macro) {
        let is_plain = matches!(Callee::of(call), Callee::Plain | Callee::Log | Callee::Opaque);
        self.seen.foreign_macro |= !is_plain;
        let Some(id) = FormId::of_arguments(call) else { return };
        if let Form::Arguments(mut arguments) = replace(&mut self.forms[id], Form::Disabled) {
            let Known { callee, origin } = Known::of(call);
            let is_log = Callee::of(call) == Callee::Log && !matches!(origin, Origin::Own { .. });
            let is_as_written = callee == Callee::Foreign && !(is_log && names_a_call(&arguments));
            if !self.arguments(callee, is_as_written, &mut arguments).rewrite {
                call.tokens = arguments.original.clone();
            } else if callee == Callee::Foreign {
                self.actions.foreign.push(id);
            }
            self.forms[id] = Form::Arguments(arguments);
        }
    }

    /// What is known of a macro, if it is a `bail!` or `ensure!` that returns from user or kernel code.
    pub(super) fn bailer(&self, call: &syn::Macro) -> Option<Known> {
        let bails = |callee| matches!(callee, Callee::Bail | Callee::Ensure);
        self.place.site().filter(|_| bails(Callee::of(call))).and(FormId::of_arguments(call))?;
        Some(Known::of(call)).filter(|known| bails(known.callee))
    }

    /// The action that a call of such a macro is.
    pub(super) fn bail(&mut self, ExprMacro { attrs, mac: call }: &mut ExprMacro) -> Option<Expr> {
        let (Known { callee, origin }, site) = (self.bailer(call)?, self.place.site()?);
        let id = FormId::of_arguments(call)?;
        let Form::Arguments(mut arguments) = replace(&mut self.forms[id], Form::Disabled) else {
            return None;
        };
        let is_ensure = callee == Callee::Ensure;
        let is_plain = || is_ensure && !names_a_call(&arguments);
        // Only a macro that is sure to return when it is told `false` can have its condition tested for it.
        let (is_as_written, is_guard) = match origin {
            Origin::Library => (is_bare_comparison(&arguments) && is_plain(), true),
            Origin::Own { quotes, is_guard } => (quotes, is_guard && !quotes),
            Origin::Imported | Origin::Unseen => (is_plain(), false),
        };
        let moves = may_move(arguments.expressions.get(1..).unwrap_or_default());
        let seen = self.arguments(callee, is_as_written, &mut arguments);
        let bail = Bail {
            attrs: take(attrs),
            call: call.clone(),
            is_ensure,
            is_rewritten: seen.rewrite,
            awaits: seen.wait,
            tests_first: is_ensure && is_guard && (moves || seen.jump),
            is_guard: is_ensure && is_guard,
            is_from_library: origin == Origin::Library,
            needs_message: is_ensure
                && arguments.expressions.len() == 1
                && (seen.rewrite || seen.jump)
                && !matches!(origin, Origin::Own { .. }),
            arguments,
        };
        let site = Site { may_hold_a_loan: self.loans == Loans::Possible, ..site };
        Some(self.act(Action::Bail(site, Box::new(bail)), call.bang_token.span))
    }

    fn arguments(
        &mut self,
        callee: Callee,
        is_as_written: bool,
        arguments: &mut Arguments,
    ) -> Seen {
        let (mistakes, outer) =
            (self.errors.len(), (self.place.is_certain, self.place.is_as_written));
        self.place.is_certain = false;
        self.place.is_as_written |= is_as_written;
        let mut seen = self.watching(|checker| {
            for argument in &mut arguments.expressions {
                if callee != Callee::Foreign || !checker.place.is_just_a_keyword(argument) {
                    checker.expr(argument, false);
                }
            }
            if let (Callee::Plain, [first]) = (callee, &mut *arguments.expressions) {
                checker.settle_against_tokens(arguments.around.clone(), first);
            }
        });
        (self.place.is_certain, self.place.is_as_written) = outer;
        // In ordinary Rust, the macro may well put its arguments into a `coop!` of its own.
        if self.errors.len() > mistakes && self.place.site().is_none() && !self.place.has_state {
            self.errors.truncate(mistakes);
            seen.rewrite = false;
        }
        seen
    }
}
