//! Calls of other macros, whose arguments may be user or kernel code.

use super::{Action, Bail, Checker, Seen};
use coop_syntax::{Arguments, Callee, Form, FormId};
use std::mem::{replace, take};
use syn::{Expr, ExprMacro};

impl Checker {
    /// Checks the arguments of a macro call, and gives them back as written if nothing in them changes.
    pub(super) fn macro_call(&mut self, call: &mut syn::Macro) {
        let callee = Callee::of(call);
        self.seen.foreign_macro |= !matches!(callee, Callee::Plain | Callee::Opaque);
        let Some(id) = FormId::of_arguments(call) else {
            return self.names.mention_all(call.tokens.clone());
        };
        if let Form::Arguments(mut arguments) = replace(&mut self.forms[id], Form::Disabled) {
            if !self.arguments(callee, &mut arguments).rewrite {
                call.tokens = arguments.original.clone();
            }
            self.forms[id] = Form::Arguments(arguments);
        }
    }

    /// The action that a macro call is, if it is `bail!` or `ensure!` in user or kernel code.
    pub(super) fn bail(&mut self, ExprMacro { attrs, mac: call }: &mut ExprMacro) -> Option<Expr> {
        let callee = Callee::of(call);
        let site = self.place.site().filter(|_| matches!(callee, Callee::Bail | Callee::Ensure))?;
        let id = FormId::of_arguments(call)?;
        let Form::Arguments(mut arguments) = replace(&mut self.forms[id], Form::Disabled) else {
            return None;
        };
        let seen = self.arguments(callee, &mut arguments);
        let (span, is_ensure) = (call.bang_token.span, callee == Callee::Ensure);
        let is_plain = !seen.rewrite && !seen.jump && !seen.wait;
        let bail = Bail { attrs: take(attrs), call: call.clone(), arguments, is_ensure, is_plain };
        Some(self.act(Action::Bail(site, Box::new(bail)), span))
    }

    fn arguments(&mut self, callee: Callee, arguments: &mut Arguments) -> Seen {
        let (mistakes, outer) =
            (self.errors.len(), (self.place.is_certain, self.place.is_as_written));
        self.names.mention_all(arguments.original.clone());
        self.place.is_certain = false;
        self.place.is_as_written |= callee == Callee::Foreign;
        let mut seen = self.watching(|checker| {
            for argument in &mut arguments.expressions {
                if callee != Callee::Foreign || !checker.place.is_just_a_keyword(argument) {
                    checker.expr(argument, false);
                }
            }
            if let (Callee::Plain, Some(first)) = (callee, arguments.expressions.first_mut()) {
                checker.settle_against_tokens(arguments.rest.clone(), first);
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
