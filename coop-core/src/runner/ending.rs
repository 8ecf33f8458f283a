//! The end of a block: which clause the outcome of its body calls for.

use crate::context::{Context, Host};
use crate::guard::Abandon;
use crate::outcome::{Kill, Outcome, Step, Stop, ruled_out};
use crate::pace::{Begun, Pace};
use crate::poll::body::Ran;
use crate::poll::clause::{Shield, Site, is_refused};
use crate::poll::interruption::{Catch, Interruption};
use crate::poll::role::Spot;
use crate::poll::text::{Search, Seek};
use crate::runner::Runner;
use crate::runner::block::{Block, Inside, OwnClause};
use crate::runner::finalise::{Finalise, FinaliseAsync};
use crate::runner::scope::Frame;
use crate::set::Never;
use crate::set::membership::Received;

/// How a block ended, with the state if its clause is to have it.
#[derive(Debug, PartialEq, Eq)]
pub enum Ending<T, E, State, Signals, K, Why = Never> {
    /// With a value or an exception.
    Finished(Result<T, E>, State),
    /// With a signal of its own runner. The state has been dropped.
    Killed(Signals),
    /// With a signal for a block further out. The state has been abandoned.
    Abandoned(K),
    /// With an [`Interruption`] that a `_` or `async drop` clause is to handle.
    Interrupted(Why, State),
}

impl<T, E, State, Signals, K> Ending<T, E, State, Signals, K, Interruption<K>> {
    /// Splits an ending that has a state into what is to go on after the clause, and that state.
    ///
    /// The ending is moved whole, so a future does not hold the types of its other variants.
    #[inline(always)]
    pub fn split(self) -> (Result<Result<T, E>, Interruption<K>>, State) {
        match self {
            Self::Finished(result, state) => (Ok(result), state),
            Self::Interrupted(why, state) => (Err(why), state),
            Self::Killed(_) | Self::Abandoned(_) => ruled_out(),
        }
    }

    /// [`split`](Self::split), for an ending that is known to be an interruption.
    #[inline(always)]
    pub fn interruption(self) -> (Interruption<K>, State) {
        let Self::Interrupted(why, state) = self else { ruled_out() };
        (why, state)
    }
}

impl<'o, R: Runner, O: Context, Paths, D: Abandon<Inside<'o, R, O, Paths>>>
    Block<'o, R, O, Paths, D>
{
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
            Ok(value) => Ending::Finished(Ok(value), self.release().state),
            Err(Stop::Raise(exception)) => Ending::Finished(Err(exception), self.release().state),
            Err(Stop::Kill(Kill::Own(signal))) => {
                drop(self.release().state);
                Ending::Killed(signal.embed())
            }
            Err(Stop::Kill(Kill::Outer(kill))) => Ending::Abandoned(kill),
        }
    }

    /// [`leave`](Self::leave), for a body that may have been interrupted. An outer signal is an
    /// interruption only if the block has an `async drop` clause, which is when it catches panics.
    #[inline(always)]
    pub fn leave_interruptible<T, E, Signals, I, C: Catch>(
        self,
        _: C,
        ran: Ran<T, E, Kill<R::Signals, O::Kill>>,
    ) -> Ending<T, E, R::State, Signals, O::Kill, Interruption<O::Kill>>
    where
        R::Signals: Received<Signals, I>,
    {
        match ran {
            Err(why) => Ending::Interrupted(why.widen(), self.release().state),
            Ok(Outcome(Err(Stop::Kill(Kill::Outer(kill))))) if C::PANICS => {
                Ending::Interrupted(Interruption::Signal(kill), self.release().state)
            }
            Ok(outcome) => match self.leave(outcome) {
                Ending::Finished(result, state) => Ending::Finished(result, state),
                Ending::Killed(signal) => Ending::Killed(signal),
                Ending::Abandoned(kill) => Ending::Abandoned(kill),
            },
        }
    }
}

/// The outcome of a block, within the outcome of its runner's own clauses.
///
/// So if a clause raises while an exception is passing, the clause's exception goes on.
pub type Concluded<T, E, R, O> =
    Step<Step<T, E, <O as Host>::Kill>, <R as Runner>::Raises, <O as Host>::Kill>;

/// Sees the `step` of a runner's own clauses, which ran while an exception was `passing`.
#[inline(always)]
fn replacing<R, K, E>(
    step: Step<(), R, K>,
    passing: &E,
    site: Spot,
    text: Option<Search<E>>,
) -> Step<(), R, K> {
    let Some(text) = text else { return step };
    Seek::replacing(step, Some(passing), site, text)
}

/// Ends the block at `site`, which has no `finally`, with its runner's own clauses. It has a `text` if
/// its body ended with a failure of clean-up, which the hook hears of if these clauses replace it.
#[inline(always)]
pub fn finalise<R: Finalise<O, Paths>, O: Context, Paths, T, E>(
    block: Block<'_, R, O, Paths, OwnClause>,
    outcome: Outcome<T, E, Kill<R::Signals, O::Kill>>,
    site: Spot,
    text: Option<Search<E>>,
) -> Concluded<T, E, R, O> {
    let _clauses = R::HAS_CLAUSES.then(|| (Shield::raise(), Site::enter(site)));
    match outcome.0 {
        Err(Stop::Kill(Kill::Outer(kill))) => Err(Stop::Kill(kill)),
        Err(Stop::Kill(Kill::Own(signal))) => {
            let Frame { runner, state, outer, .. } = block.release();
            runner.discard(&signal, state, ());
            let Outcome(Err(stop)) = R::killed(&runner, signal, outer);
            Err(stop)
        }
        Ok(value) => {
            let Frame { runner, state, outer, .. } = block.release();
            R::finish(&runner, true, state, outer).0.map(|()| Ok(value))
        }
        Err(Stop::Raise(exception)) => {
            let Frame { runner, state, outer, .. } = block.release();
            let finished = R::finish(&runner, false, state, outer);
            replacing(finished.0, &exception, site, text).map(|()| Err(Stop::Raise(exception)))
        }
    }
}

/// [`finalise`], in async code. A cancellation runs the `_` clause, and no clause is cancelled.
#[inline(always)]
pub fn begin_finalising<
    R: FinaliseAsync<O, Paths, How> + Runner<Pace = How>,
    O: Context,
    Paths,
    How: Pace,
    T,
    E,
>(
    block: &mut Block<'_, R, O, Paths, OwnClause>,
    ran: Ran<T, E, Kill<R::Signals, O::Kill>>,
    site: Spot,
    text: Option<Search<E>>,
) -> Begun<Concluded<T, E, R, O>, How::Rest<impl Future<Output = Concluded<T, E, R, O>>>> {
    How::begin(finalise_async(block, ran, site, text))
}

#[inline(always)]
async fn finalise_async<
    R: FinaliseAsync<O, Paths, How> + Runner<Pace = How>,
    O: Context,
    Paths,
    How,
    T,
    E,
>(
    block: &mut Block<'_, R, O, Paths, OwnClause>,
    ran: Ran<T, E, Kill<R::Signals, O::Kill>>,
    site: Spot,
    text: Option<Search<E>>,
) -> Concluded<T, E, R, O> {
    let (shield, _site) = (Shield::raise(), R::HAS_CLAUSES.then(|| Site::enter(site)));
    let Frame { runner, state, outer, .. } = block.take();
    let why = match ran {
        Ok(Outcome(Ok(value))) => {
            return R::finish(&runner, true, state, outer).await.0.map(|()| Ok(value));
        }
        Ok(Outcome(Err(Stop::Raise(exception)))) => {
            let finished = R::finish(&runner, false, state, outer).await;
            let finished = replacing(finished.0, &exception, site, text);
            return finished.map(|()| Err(Stop::Raise(exception)));
        }
        Ok(Outcome(Err(Stop::Kill(Kill::Own(signal))))) => {
            let signal = R::discard_async(&runner, signal, state).await;
            let Outcome(Err(stop)) = R::killed(&runner, signal, outer).await;
            return Err(stop);
        }
        Ok(Outcome(Err(Stop::Kill(Kill::Outer(kill))))) => {
            R::abandon_async(&runner, state).await;
            Interruption::Signal(kill)
        }
        Err(Interruption::Panicked(panic)) => {
            R::abandon_async(&runner, state).await;
            Interruption::Panicked(panic)
        }
        Err(Interruption::Cancelled) => {
            match R::finish(&runner, false, state, outer).await.0 {
                Err(Stop::Raise(_)) if is_refused() => {}
                finished => finished?,
            }
            Interruption::Cancelled
        }
    };
    Err(Stop::Kill(why.go_on(shield).await))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::context::no_spares;
    use crate::runner::bare::Bare;
    use crate::runner::block::{enter, guard_with};
    use crate::set::Or;
    use core::cell::Cell;

    type Signals = Or<u8, Never>;
    type Outside = Kill<char, Never>;
    struct Killable;

    impl Host for Killable {
        type Kill = Outside;
    }

    impl Context for Killable {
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
