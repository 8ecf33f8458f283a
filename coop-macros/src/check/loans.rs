//! Where a loan from a runner may be alive. There a `?` must leave the context alone unless its operand is a
//! call, which takes longer to compile. So it is done only after a call that might lend, as far as the
//! source shows. See `coop_core::attempt_sparing`.

use super::{Action, Checker, callee};
use crate::source::Source;
use syn::{Expr, ExprPath, Path};

/// What is known of loans at a point in a body.
#[derive(Clone, Copy, PartialEq)]
pub enum Loans {
    /// No effect is available.
    Impossible,
    /// The body has kept the value of no call that might lend.
    NotYet,
    Possible,
}

/// Whether a function might be an operation that lends. Its arguments do not tell, as a generic parameter
/// can take a reference.
fn may_lend(function: &Expr, name: &str) -> bool {
    let Expr::Path(ExprPath { path: Path { segments, .. }, .. }) = function else { return true };
    let first = &segments[0].ident;
    if segments.len() == 1 {
        return Source::around(first.span()).may_lend(name);
    }
    let is_of_type = segments.iter().any(|it| it.ident.to_string().starts_with(char::is_uppercase));
    !is_of_type && first != "coop" && first != "std"
}

/// Whether an operand is a call of one, or has such a call inside `.on(..)`, `within(..)` or the like.
fn may_give_a_loan(operand: &Expr) -> bool {
    match operand {
        Expr::Await(wait) => may_give_a_loan(&wait.base),
        Expr::Paren(inner) => may_give_a_loan(&inner.expr),
        Expr::Group(inner) => may_give_a_loan(&inner.expr),
        Expr::MethodCall(call) if call.method == "on" => may_give_a_loan(&call.receiver),
        Expr::MethodCall(call) => call.method == "perform" && call.args.iter().any(may_give_a_loan),
        Expr::Call(call) => {
            callee(operand).is_some_and(|name| may_lend(&call.func, &name.to_string()))
                || call.args.last().is_some_and(may_give_a_loan)
        }
        _ => false,
    }
}

/// Whether an operand is a variable or a macro, either of which can stand for any call.
fn may_hide_a_call(operand: &Expr) -> bool {
    match operand {
        Expr::Await(wait) => may_hide_a_call(&wait.base),
        Expr::Paren(inner) => may_hide_a_call(&inner.expr),
        Expr::Group(inner) => may_hide_a_call(&inner.expr),
        Expr::MethodCall(call) => call.method == "on" && may_hide_a_call(&call.receiver),
        _ => matches!(operand, Expr::Path(_) | Expr::Macro(_)),
    }
}

impl Checker {
    /// Notes that `operand` is performed, if it is a call.
    pub(super) fn performs(&mut self, operand: &Expr) {
        if self.loans == Loans::NotYet && (may_give_a_loan(operand) || may_hide_a_call(operand)) {
            self.loans = Loans::Possible;
        }
    }

    /// Checks a loop. A loan that one round takes may be alive at the start of the next.
    pub(super) fn repeating(&mut self, check: impl FnOnce(&mut Self)) {
        let (before, first) = (self.loans, self.actions.count());
        check(self);
        if self.loans != before {
            for action in self.actions.since(first) {
                if let Action::Perform(site, _) | Action::Bail(site, _) = action {
                    site.may_hold_a_loan = true;
                }
            }
        }
    }

    /// Checks code that starts with `loans`, and from which none can escape.
    pub(super) fn with_loans(&mut self, loans: Loans, check: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.loans, loans);
        check(self);
        self.loans = outer;
    }
}
