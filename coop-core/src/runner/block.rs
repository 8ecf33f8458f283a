//! `using` and `kernel` blocks: who owns the state, from its creation until one clause receives it.

use crate::context::Context;
use crate::guard::{Abandon, Guard};
use crate::outcome::{Kill, Outcome, Step, Stop};
use crate::runner::bare::Bare;
use crate::runner::finalise::{Finalise, FinaliseAsync, Unfinalised};
use crate::runner::scope::{Frame, Scope};
use crate::runner::{Install, Runner};
use crate::set::membership::Received;
use core::marker::PhantomData;

/// The context inside a block.
pub type Inside<'o, R, O, Paths> = Scope<Frame<'o, R, O, Paths>>;

/// A block that is running. Dropping it abandons the state to `D`.
pub struct Block<'o, R: Runner, O, Paths, D: Abandon<Inside<'o, R, O, Paths>>>(
    Guard<Inside<'o, R, O, Paths>, D>,
);

/// A `drop` clause written at the block.
pub struct DropClause<F>(F);

impl<R: Runner, O, Paths, F: FnOnce(R::State)> Abandon<Inside<'_, R, O, Paths>> for DropClause<F> {
    #[inline(always)]
    fn abandon(self, inside: Inside<'_, R, O, Paths>) {
        self.0(inside.0.state);
    }
}

/// A `finally` with no `drop` clause: the state is dropped.
pub struct DropState;

impl<R: Runner, O, Paths> Abandon<Inside<'_, R, O, Paths>> for DropState {
    #[inline(always)]
    fn abandon(self, inside: Inside<'_, R, O, Paths>) {
        drop(inside.0.state);
    }
}

/// No `finally` at the block: the runner's own `drop` clause applies.
pub struct OwnClause;

impl<R: Runner, O, Paths> Abandon<Inside<'_, R, O, Paths>> for OwnClause {
    #[inline(always)]
    fn abandon(self, inside: Inside<'_, R, O, Paths>) {
        inside.0.runner.abandon(inside.0.state);
    }
}

/// [`Install`], with a single impl, so that the compiler has no others to list in its errors.
#[doc(hidden)]
pub trait Usable<O, Paths>: Install<O, Paths> {}

impl<R: Install<O, Paths>, O, Paths> Usable<O, Paths> for R {}

/// Starts a block.
#[inline(always)]
pub fn enter<R: Usable<O, Paths>, O, Paths>(
    runner: R,
    mut state: R::State,
    outer: &mut O,
) -> Inside<'_, R, O, Paths> {
    runner.entered(&mut state);
    Scope(Frame { runner, state, outer, paths: PhantomData })
}

/// Checks that a plain `finally` would not skip clauses of the runner's own.
#[inline(always)]
pub fn unfinalised<R: Unfinalised>(runner: R) -> R {
    runner
}

/// Arms a block with [`DropState`] or [`OwnClause`].
#[inline(always)]
pub fn guard<'o, R: Runner, O, Paths, D: Abandon<Inside<'o, R, O, Paths>>>(
    inside: Inside<'o, R, O, Paths>,
    on_drop: D,
) -> Block<'o, R, O, Paths, D> {
    Block(Guard::new(inside, on_drop))
}

/// Arms a block with a `drop` clause.
#[inline(always)]
pub fn guard_with<R: Runner, O, Paths, F: FnOnce(R::State)>(
    inside: Inside<'_, R, O, Paths>,
    clause: F,
) -> Block<'_, R, O, Paths, DropClause<F>> {
    Block(Guard::new(inside, DropClause(clause)))
}

/// How a block ended, with the state if its clause is to have it.
#[derive(Debug, PartialEq, Eq)]
pub enum Ending<T, E, State, Signals, K> {
    /// With a value or an exception.
    Finished(Result<T, E>, State),
    /// With a signal of its own runner. The state has been dropped.
    Killed(Signals),
    /// With a signal for a block further out. The state has been abandoned.
    Abandoned(K),
}

impl<'o, R: Runner, O: Context, Paths, D: Abandon<Inside<'o, R, O, Paths>>>
    Block<'o, R, O, Paths, D>
{
    /// The context of the body of a `using` block.
    #[inline(always)]
    pub fn context(&mut self) -> &mut Inside<'o, R, O, Paths> {
        self.0.get()
    }

    /// Ends the block, given the outcome of its body.
    #[inline(always)]
    pub fn leave<T, E, Signals, I>(
        self,
        outcome: Outcome<T, E, Kill<R::Signals, O::Kill>>,
    ) -> Ending<T, E, R::State, Signals, O::Kill>
    where
        R::Signals: Received<Signals, I>,
    {
        match outcome.0 {
            Ok(value) => Ending::Finished(Ok(value), self.0.release().0.state),
            Err(Stop::Raise(exception)) => {
                Ending::Finished(Err(exception), self.0.release().0.state)
            }
            Err(Stop::Kill(Kill::Own(signal))) => {
                drop(self.0.release().0.state);
                Ending::Killed(signal.embed())
            }
            Err(Stop::Kill(Kill::Outer(kill))) => Ending::Abandoned(kill),
        }
    }
}

impl<'o, S, Z, O: Context, D: Abandon<Inside<'o, Bare<S, Z>, O, ()>>>
    Block<'o, Bare<S, Z>, O, (), D>
{
    /// The state and the context of the body of a `kernel` block.
    #[inline(always)]
    pub fn kernel(&mut self) -> (&mut S, &mut O) {
        let Scope(frame) = self.context();
        (&mut frame.state, frame.outer)
    }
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
                let Scope(Frame { runner, state, outer, .. }) = $block.0.release();
                runner.discard(&signal, state, ());
                let Outcome(Err(stop)) = R::killed(&runner, signal, outer)$(.$await)?;
                Err(stop)
            }
            Ok(value) => {
                let Scope(Frame { runner, state, outer, .. }) = $block.0.release();
                R::finish(&runner, true, state, outer)$(.$await)?.0.map(|()| Ok(value))
            }
            Err(Stop::Raise(exception)) => {
                let Scope(Frame { runner, state, outer, .. }) = $block.0.release();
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::context::no_spares;
    use crate::set::{Never, Or};
    use core::cell::Cell;

    type Signals = Or<u8, Never>;
    type Outside = Kill<char, Never>;
    struct Killable;

    impl Context for Killable {
        type Kill = Outside;
        no_spares!();
    }

    /// Ends a block whose body adds one to a state of 1, and tells what its `drop` clause received.
    fn end(
        step: Step<bool, bool, Kill<Signals, Outside>>,
    ) -> (Ending<bool, bool, u32, Signals, Outside>, Option<u32>) {
        let (abandoned, mut outer) = (Cell::new(None), Killable);
        let inside = enter(Bare::<u32, Signals>::NEW, 1, &mut outer);
        let mut block = guard_with(inside, |state| abandoned.set(Some(state)));
        *block.kernel().0 += 1;
        (block.leave(Outcome(step)), abandoned.get())
    }

    #[test]
    fn a_value_or_an_exception_comes_with_the_final_state() {
        assert_eq!(end(Ok(true)), (Ending::Finished(Ok(true), 2), None));
        assert_eq!(end(Err(Stop::Raise(true))), (Ending::Finished(Err(true), 2), None));
    }

    #[test]
    fn an_own_signal_skips_the_drop_clause() {
        assert_eq!(
            end(Err(Stop::Kill(Kill::Own(Or::Head(7))))),
            (Ending::Killed(Or::Head(7)), None)
        );
    }

    #[test]
    fn an_outer_signal_abandons_the_block() {
        let ending = end(Err(Stop::Kill(Kill::Outer(Kill::Own('k')))));
        assert_eq!(ending, (Ending::Abandoned(Kill::Own('k')), Some(2)));
    }
}
