//! A runner's own `finally`.

use crate::context::{Context, Host};
use crate::outcome::Outcome;
use crate::pace::{Immediate, Pace};
use crate::poll::clause::Site;
use crate::poll::interruption::Catch;
use crate::poll::role::Spot;
use crate::runner::Runner;
use crate::set::Never;
use crate::set::membership::Received;
use core::future::ready;
use core::marker::PhantomData;

/// A runner with no `finally` of its own, so that one at its block skips nothing.
#[diagnostic::on_unimplemented(
    message = "runner `{Self}` has its own `finally`, which this would skip",
    label = "this runner finalises itself",
    note = "at a block, remove `finally` to use the runner's clauses, or write `override finally` to replace them",
    note = "in the type of a parameter, add `finally`"
)]
pub trait Unfinalised {}

/// A set of signals that is empty, so that no `kill` clause is needed.
#[diagnostic::on_unimplemented(
    message = "runner `{R}` can send a signal, but nothing finalises it",
    label = "this block has no `finally`",
    note = "add `finally {{ .. }}` with a `kill` clause for each signal, here or in the runner"
)]
pub trait Silent<R, O> {
    /// Stands in for the `kill` clause, which can never be reached.
    fn absurd(self) -> !;
}

#[diagnostic::do_not_recommend]
impl<R, O> Silent<R, O> for Never {
    fn absurd(self) -> ! {
        match self {}
    }
}

/// What one of a runner's own clauses gives.
pub type Finalised<T, R, O> = Outcome<T, <R as Runner>::Raises, <O as Host>::Kill>;

/// A runner whose own clauses can run in the context `O` without awaiting.
#[diagnostic::on_unimplemented(
    message = "runner `{Self}` has an `async finally`, but this block is not async",
    label = "its clauses cannot be awaited here",
    note = "use it in async code: an `async fn`, an `async user fn` or `coop! {{ async; .. }}`; or at a block, write `override finally`"
)]
pub trait Finalise<O: Context, Paths>: Runner {
    /// Runs the `return` clause if the block returned, and otherwise the `_` clause.
    fn finish(&self, returned: bool, state: Self::State, outer: &mut O) -> Finalised<(), Self, O>;

    /// Runs a `kill` clause.
    fn killed(&self, signal: Self::Signals, outer: &mut O) -> Finalised<Never, Self, O>;
}

/// [`Finalise`], for an async block. `How` is the runner's [`Pace`](crate::Pace).
#[diagnostic::on_unimplemented(
    message = "this runner can send a signal, but nothing finalises it",
    label = "this block has no `finally`",
    note = "add `finally {{ .. }}` with a `kill` clause for each signal, here or in the runner"
)]
pub trait FinaliseAsync<O: Context, Paths, How>: Runner {
    /// See [`Finalise::finish`].
    fn finish(
        &self,
        returned: bool,
        state: Self::State,
        outer: &mut O,
    ) -> impl Future<Output = Finalised<(), Self, O>>;

    /// See [`Finalise::killed`].
    fn killed(
        &self,
        signal: Self::Signals,
        outer: &mut O,
    ) -> impl Future<Output = Finalised<Never, Self, O>>;

    /// Runs the `async drop` clause, or else does as [`Runner::abandon`].
    #[inline(always)]
    fn abandon_async(&self, state: Self::State) -> impl Future<Output = ()> {
        self.abandon(state);
        ready(())
    }

    /// [`Runner::discard`], where paired runners can await. The signal is moved in and out again,
    /// since a future that borrowed it would be `Send` only if it were `Sync`.
    #[inline(always)]
    fn discard_async(
        &self,
        signal: Self::Signals,
        state: Self::State,
    ) -> impl Future<Output = Self::Signals> {
        self.discard(&signal, state, ());
        ready(signal)
    }
}

/// The [`Catch`] of a block that the runner `R` finalises, and the place of that block.
pub struct OwnCatch<R>(pub(crate) PhantomData<fn() -> R>, pub(crate) Spot);

impl<R: Runner> Catch for OwnCatch<R> {
    const PANICS: bool = R::HAS_ASYNC_DROP;
    const HAS_CLAUSES: bool = R::HAS_CLAUSES;
    const AWAITS: bool = <R::Pace as Pace>::AWAITS;

    fn skipped(&self) {
        let _site = Site::enter(self.1);
        R::skipped();
    }
}

impl<R: Finalise<O, Paths>, O: Context, Paths> FinaliseAsync<O, Paths, Immediate> for R {
    #[inline(always)]
    fn finish(
        &self,
        returned: bool,
        state: R::State,
        outer: &mut O,
    ) -> impl Future<Output = Finalised<(), R, O>> {
        ready(Finalise::finish(self, returned, state, outer))
    }

    #[inline(always)]
    fn killed(
        &self,
        signal: R::Signals,
        outer: &mut O,
    ) -> impl Future<Output = Finalised<Never, R, O>> {
        ready(Finalise::killed(self, signal, outer))
    }
}

/// What the `finish` of a runner with no clauses does.
#[inline(always)]
pub fn drop_state<S, E, K>(state: S) -> Outcome<(), E, K> {
    drop(state);
    Outcome(Ok(()))
}

/// The type of a runner's own `kill` clause. There is no value for the block to go on with.
pub enum KillClauseMustRaise {}

/// The outcome of a runner's own `kill` clause, which has no value.
#[inline(always)]
pub fn raised<E, K>(outcome: Outcome<KillClauseMustRaise, E, K>) -> Outcome<Never, E, K> {
    let Err(stop) = outcome.0;
    Outcome(Err(stop))
}

/// A signal, in the set that the `kill` clauses name. It is always `Some`: were the result that set
/// itself, the compiler would warn of unreachable code wherever it is empty.
#[inline(always)]
pub fn received<Named, Z: Received<Named, I>, I>(signal: Z) -> Option<Named> {
    Some(signal.embed())
}
