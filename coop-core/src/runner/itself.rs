//! Default co-operations: the body of an operation, run against the runner that lacks its own.

use crate::context::effect::Outside;
use crate::context::{Context, Host, no_spares};
use crate::outcome::Kill;
use crate::runner::scope::{Lookup, Scope};
use crate::runner::{Reply, Runner};

/// The context of an operation's body. It has one effect, which the runner `R` serves in `Role`.
/// Its signals are those of a co-operation, so they pass through the body as they are.
pub struct Itself<'a, R: Runner, Role: Outside> {
    runner: &'a R,
    state: &'a mut R::State,
    outer: &'a mut Role::Context,
}

/// Makes that context from the first three arguments of a co-operation.
#[inline(always)]
pub fn itself<'a, R: Runner, Role: Outside>(
    runner: &'a R,
    state: &'a mut R::State,
    outer: &'a mut Role::Context,
) -> Scope<Itself<'a, R, Role>> {
    Scope(Itself { runner, state, outer })
}

impl<R: Runner, Role: Outside> Host for Itself<'_, R, Role> {
    type Kill = Kill<R::Signals, <Role::Context as Host>::Kill>;
}

impl<R: Runner, Role: Outside> Context for Itself<'_, R, Role> {
    no_spares!();
}

impl<R: Runner, Role: Outside, Key, P> Lookup<(), Key, P> for Itself<'_, R, Role> {
    type Runner = R;
    type Role = Role;
    type Paths = P;

    #[inline(always)]
    fn parts(&mut self) -> (&R, &mut R::State, &mut Role::Context) {
        (self.runner, self.state, self.outer)
    }

    #[inline(always)]
    fn lift<T, E>(outcome: Reply<R, Role, T, E>) -> Reply<R, Role, T, E> {
        outcome
    }
}
