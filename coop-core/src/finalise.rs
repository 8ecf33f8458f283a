//! A runner's own `finally`.

use crate::{
    Beside, Block, Context, Frame, Kill, Named, Never, Outcome, OwnClause, Runner, Scope, Step,
    Stop,
};
use core::future::{Future, ready};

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
    /// There is no such signal.
    fn absurd(self) -> !;
}

#[diagnostic::do_not_recommend]
impl<R, O> Silent<R, O> for Never {
    fn absurd(self) -> ! {
        match self {}
    }
}

/// What one of a runner's own clauses gives.
pub type Finalised<T, R, O> = Outcome<T, <R as Runner>::Raises, <O as Context>::Kill>;

/// A runner whose own clauses can run in the context `O` without awaiting.
#[diagnostic::on_unimplemented(
    message = "runner `{Self}` has an `async finally`, but this block is not async",
    label = "its clauses cannot be awaited here",
    note = "use it in an `async user fn` or in `coop! {{ async; .. }}`, or write `override finally`"
)]
pub trait Finalise<O: Context, Paths>: Runner {
    /// Runs the `return` clause if the block returned, and otherwise the `_` clause.
    fn finish(&self, returned: bool, state: Self::State, outer: &mut O) -> Finalised<(), Self, O>;

    /// Runs a `kill` clause.
    fn killed(&self, signal: Self::Signals, outer: &mut O) -> Finalised<Never, Self, O>;
}

/// [`Finalise`], for an async block. `How` is the runner's [`Pace`].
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
}

/// Whether a runner's own clauses, or an effect's operations, await.
pub trait Pace {
    /// The pace of this runner paired with another.
    type With<Other: Pace>: Pace;
    /// `Now` if nothing is awaited, and otherwise `Later`.
    type Choose<Now, Later>;
}

/// They do not.
pub struct Immediate;
/// They do.
pub struct Awaited;

impl Pace for Immediate {
    type With<Other: Pace> = Other;
    type Choose<Now, Later> = Now;
}

impl Pace for Awaited {
    type With<Other: Pace> = Awaited;
    type Choose<Now, Later> = Later;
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

/// Gives a wrapper the clauses of the runner `R` inside it.
macro_rules! finalise_inside {
    ($([$($generics:tt)*] $wrapper:ty, |$this:ident| $access:expr;)*) => {$(
        impl<R: Unfinalised, $($generics)*> Unfinalised for $wrapper {}

        impl<R: Finalise<O, Paths>, O: Context, Paths, $($generics)*> Finalise<O, Paths> for $wrapper {
            #[inline(always)]
            fn finish(&self, returned: bool, state: R::State, outer: &mut O) -> Finalised<(), R, O> {
                let $this = self;
                <R as Finalise<O, Paths>>::finish($access, returned, state, outer)
            }

            #[inline(always)]
            fn killed(&self, signal: R::Signals, outer: &mut O) -> Finalised<Never, R, O> {
                let $this = self;
                <R as Finalise<O, Paths>>::killed($access, signal, outer)
            }
        }

        impl<R: FinaliseAsync<O, Paths, Awaited>, O: Context, Paths, $($generics)*>
            FinaliseAsync<O, Paths, Awaited> for $wrapper
        {
            #[inline(always)]
            fn finish(&self, returned: bool, state: R::State, outer: &mut O) -> impl Future<Output = Finalised<(), R, O>> {
                let $this = self;
                R::finish($access, returned, state, outer)
            }

            #[inline(always)]
            fn killed(&self, signal: R::Signals, outer: &mut O) -> impl Future<Output = Finalised<Never, R, O>> {
                let $this = self;
                R::killed($access, signal, outer)
            }
        }
    )*};
}

finalise_inside! {
    [] &R, |this| this;
    [N] Named<R, N>, |this| &this.0;
    [List, Passing] Beside<R, List, Passing>, |this| &this.0;
}

/// The outcome of a block, within the outcome of its runner's own clauses.
///
/// So if a clause raises while an exception is passing, the clause's exception goes on.
pub type Concluded<T, E, R, O> =
    Step<Step<T, E, <O as Context>::Kill>, <R as Runner>::Raises, <O as Context>::Kill>;

/// Writes [`finalise`] and [`finalise_async`] from one text.
macro_rules! finalise {
    ($block:ident, $outcome:ident $(, $await:tt)?) => {
        match $outcome.0 {
            Err(Stop::Kill(Kill::Outer(kill))) => Err(Stop::Kill(kill)),
            Err(Stop::Kill(Kill::Own(signal))) => {
                let Scope(Frame { runner, state, outer, .. }) = $block.release();
                runner.discard(&signal, state, ());
                let Outcome(Err(stop)) = R::killed(&runner, signal, outer)$(.$await)?;
                Err(stop)
            }
            Ok(value) => {
                let Scope(Frame { runner, state, outer, .. }) = $block.release();
                R::finish(&runner, true, state, outer)$(.$await)?.0.map(|()| Ok(value))
            }
            Err(Stop::Raise(exception)) => {
                let Scope(Frame { runner, state, outer, .. }) = $block.release();
                R::finish(&runner, false, state, outer)$(.$await)?.0.map(|()| Err(Stop::Raise(exception)))
            }
        }
    };
}

/// Ends a block that has no `finally`, with its runner's own clauses.
#[inline(always)]
pub fn finalise<R: Finalise<O, Paths>, O: Context, Paths, T, E>(
    block: Block<'_, R, O, Paths, OwnClause>,
    outcome: Outcome<T, E, Kill<R::Signals, O::Kill>>,
) -> Concluded<T, E, R, O> {
    finalise!(block, outcome)
}

/// [`finalise`], in async code.
#[inline(always)]
pub async fn finalise_async<
    R: FinaliseAsync<O, Paths, How> + Runner<Pace = How>,
    O: Context,
    Paths,
    How,
    T,
    E,
>(
    block: Block<'_, R, O, Paths, OwnClause>,
    outcome: Outcome<T, E, Kill<R::Signals, O::Kill>>,
) -> Concluded<T, E, R, O> {
    finalise!(block, outcome, await)
}

/// What the `finish` of a runner with no clauses does.
#[inline(always)]
pub fn drop_state<S, E, K>(state: S) -> Outcome<(), E, K> {
    drop(state);
    Outcome(Ok(()))
}

/// The type of a runner's own `kill` clause. There is no value for the block to go on with.
pub enum KillClauseMustRaise {}

/// The outcome of such a clause.
#[inline(always)]
pub fn raised<E, K>(outcome: Outcome<KillClauseMustRaise, E, K>) -> Outcome<Never, E, K> {
    let Err(stop) = outcome.0;
    Outcome(Err(stop))
}

/// A signal, in the set that the `kill` clauses name. It is always `Some`: were the result that set
/// itself, the compiler would warn of unreachable code wherever it is empty.
#[inline(always)]
pub fn received<Named, Z: crate::Received<Named, I>, I>(signal: Z) -> Option<Named> {
    Some(signal.embed())
}
