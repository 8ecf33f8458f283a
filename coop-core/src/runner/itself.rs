//! Default co-operations: the body of an operation, run against the runner that lacks its own.

use crate::context::effect::Outside;
use crate::context::{Context, no_spares};
use crate::outcome::Kill;
use crate::runner::Runner;
use core::marker::PhantomData;

/// The context of an operation's body. It has one effect, which the runner `R` serves in `Role` at
/// `Path`. Its signals are those of a co-operation, so they pass through the body as they are.
pub struct Itself<'a, R: Runner, Role: Outside, Path> {
    runner: &'a R,
    state: &'a mut R::State,
    outer: &'a mut Role::Context,
    path: PhantomData<fn() -> Path>,
}

impl<'a, R: Runner, Role: Outside, Path> Itself<'a, R, Role, Path> {
    /// Takes the first three arguments of a co-operation.
    #[inline(always)]
    pub fn new(runner: &'a R, state: &'a mut R::State, outer: &'a mut Role::Context) -> Self {
        Self { runner, state, outer, path: PhantomData }
    }

    /// Lends them to another co-operation.
    #[inline(always)]
    pub fn parts(&mut self) -> (&R, &mut R::State, &mut Role::Context) {
        (self.runner, self.state, self.outer)
    }
}

impl<R: Runner, Role: Outside, Path> Context for Itself<'_, R, Role, Path> {
    type Kill = Kill<R::Signals, <Role::Context as Context>::Kill>;
    no_spares!();
}

/// The name `()`. An impl for [`Itself`] is generic in its name, because Rust refuses a bound that is
/// false without being generic, and a context's unused co-operations have one.
pub trait Unnamed {}

impl Unnamed for () {}
