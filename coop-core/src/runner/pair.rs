//! The order in which paired runners are finalised: right to left, and a sender of a signal last.

use crate::context::Context;
use crate::guard::Guard;
use crate::outcome::{Outcome, Step, Stop};
use crate::pace::Pace;
use crate::poll::clause::replaced;
use crate::poll::text::Text;
use crate::runner::bare::Bare;
use crate::runner::finalise::{Finalise, Finalised, drop_state};
use crate::runner::{Runner, ToRunner};
use crate::set::{Both, Never};

/// A runner, and the runners to its right.
pub struct Pair<'a, A, B>(pub(crate) &'a A, pub(crate) B);

/// Ends a nest of [`Pair`]s.
pub(crate) type End = Bare<(), Never>;

impl<O: Context> Finalise<O, ()> for End {
    #[inline(always)]
    fn finish(&self, _: bool, state: (), _: &mut O) -> Finalised<(), Self, O> {
        drop_state(state)
    }

    fn killed(&self, signal: Never, _: &mut O) -> Finalised<Never, Self, O> {
        match signal {}
    }
}

impl<A: Runner, B: Runner> Runner for Pair<'_, A, B> {
    type State = (A::State, B::State);
    type Signals = Both<A::Signals, B::Signals>;
    type Raises = Both<A::Raises, B::Raises>;
    type Pace = <A::Pace as Pace>::With<B::Pace>;
    const HAS_ASYNC_DROP: bool = A::HAS_ASYNC_DROP || B::HAS_ASYNC_DROP;

    fn raised_text<'a>(&self, exception: &'a Self::Raises) -> Text<'a> {
        match exception {
            Both::Left(exception) => self.0.raised_text(exception),
            Both::Right(exception) => self.1.raised_text(exception),
        }
    }

    #[inline(always)]
    fn abandon(&self, (left, right): Self::State) {
        let _left = Guard::new(left, ToRunner(self.0));
        self.1.abandon(right);
    }

    #[inline(always)]
    fn discard(
        &self,
        signal: &Self::Signals,
        (left, right): Self::State,
        further_left: impl Sized,
    ) {
        // Bound in this order, a panic on the right abandons those further left before the sender.
        let (left, further_left) = (Guard::new(left, ToRunner(self.0)), further_left);
        match signal {
            Both::Left(signal) => {
                self.1.abandon(right);
                self.0.discard(signal, left.release(), further_left);
            }
            Both::Right(signal) => self.1.discard(signal, right, (left, further_left)),
        }
    }
}

/// The outcome of two of `runner`'s clauses. The hook hears of an exception that the `later` one replaces.
#[inline(always)]
pub(crate) fn in_turn<R: Runner, K>(
    runner: &R,
    earlier: Step<(), R::Raises, K>,
    later: Outcome<(), R::Raises, K>,
) -> Outcome<(), R::Raises, K> {
    if let (Err(Stop::Raise(exception)), Err(_)) = (&earlier, &later.0) {
        replaced(None, runner.raised_text(exception));
    }
    Outcome(later.0.and(earlier))
}

/// After the right side's clause raises, the left side sees that exception.
impl<A: Finalise<O, P>, B: Finalise<O, Q>, O: Context, P, Q> Finalise<O, (P, Q)>
    for Pair<'_, A, B>
{
    #[inline(always)]
    fn finish(
        &self,
        returned: bool,
        (left, right): Self::State,
        outer: &mut O,
    ) -> Finalised<(), Self, O> {
        let left = Guard::new(left, ToRunner(self.0));
        let right = B::finish(&self.1, returned, right, outer).map_raise(Both::Right).0;
        if let Err(Stop::Kill(_)) = right {
            return Outcome(right);
        }
        let left = A::finish(self.0, returned && right.is_ok(), left.release(), outer);
        in_turn(self, right, left.map_raise(Both::Left))
    }

    #[inline(always)]
    fn killed(&self, signal: Self::Signals, outer: &mut O) -> Finalised<Never, Self, O> {
        match signal {
            Both::Left(signal) => A::killed(self.0, signal, outer).map_raise(Both::Left),
            Both::Right(signal) => B::killed(&self.1, signal, outer).map_raise(Both::Right),
        }
    }
}
