//! The order in which paired runners are finalised: right to left, and a sender of a signal last.

use crate::context::Context;
use crate::guard::Guard;
use crate::outcome::{Outcome, Stop};
use crate::pace::{Awaited, Pace};
use crate::poll::interruption::{Catches, catching};
use crate::runner::bare::Bare;
use crate::runner::finalise::{Finalise, FinaliseAsync, Finalised, OwnCatch, drop_state};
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

/// Runs the `kill` clause of whichever side sent the signal.
macro_rules! killed {
    ($($async:ident $await:ident)?) => {
        #[inline(always)]
        $($async)? fn killed(&self, signal: Self::Signals, outer: &mut O) -> Finalised<Never, Self, O> {
            match signal {
                Both::Left(signal) => A::killed(self.0, signal, outer)$(.$await)?.map_raise(Both::Left),
                Both::Right(signal) => B::killed(&self.1, signal, outer)$(.$await)?.map_raise(Both::Right),
            }
        }
    };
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
        Outcome(left.map_raise(Both::Left).0.and(right))
    }

    killed!();
}

/// Likewise. If a signal or a panic ends the right side's clause, the left side can still await.
impl<A, B, O: Context, P, Q> FinaliseAsync<O, (P, Q), Awaited> for Pair<'_, A, B>
where
    A: Runner + FinaliseAsync<O, P, <A as Runner>::Pace>,
    B: FinaliseAsync<O, Q, Awaited>,
{
    #[inline(always)]
    async fn finish(
        &self,
        returned: bool,
        (left, right): Self::State,
        outer: &mut O,
    ) -> Finalised<(), Self, O> {
        let left = Guard::new(left, ToRunner(self.0));
        let right = catching::<OwnCatch<A>, _>(B::finish(&self.1, returned, right, outer)).await;
        if let Err(_) | Ok(Outcome(Err(Stop::Kill(_)))) = right {
            A::abandon_async(self.0, left.release()).await;
            return right.unwrap_or_else(|panic| panic.resume()).map_raise(Both::Right);
        }
        let right = right.unwrap_or_else(|panic| panic.resume()).map_raise(Both::Right).0;
        let left = A::finish(self.0, returned && right.is_ok(), left.release(), outer).await;
        Outcome(left.map_raise(Both::Left).0.and(right))
    }

    killed!(async await);

    #[inline(always)]
    async fn abandon_async(&self, (left, right): Self::State) {
        let left = Guard::new(left, ToRunner(self.0));
        let right = catching::<OwnCatch<A>, _>(B::abandon_async(&self.1, right)).await;
        A::abandon_async(self.0, left.release()).await;
        right.unwrap_or_else(|panic| panic.resume());
    }
}

/// [`Runner::discard`] for a nest of pairs that can await.
pub(crate) trait DiscardAfter<O, Paths>: Runner {
    /// Awaits the abandonment of the sender's siblings, and last among them `further_left`.
    async fn discard_after(
        &self,
        signal: Self::Signals,
        state: Self::State,
        further_left: impl Future<Output = ()>,
    ) -> Self::Signals;
}

impl<O> DiscardAfter<O, ()> for End {
    async fn discard_after(&self, signal: Never, (): (), _: impl Future<Output = ()>) -> Never {
        signal
    }
}

impl<A, B, O: Context, P, Q> DiscardAfter<O, (P, Q)> for Pair<'_, A, B>
where
    A: Runner + FinaliseAsync<O, P, <A as Runner>::Pace>,
    B: FinaliseAsync<O, Q, Awaited> + DiscardAfter<O, Q>,
{
    async fn discard_after(
        &self,
        signal: Self::Signals,
        (left, right): Self::State,
        further_left: impl Future<Output = ()>,
    ) -> Self::Signals {
        let (left, further_left) = (Guard::new(left, ToRunner(self.0)), further_left);
        match signal {
            Both::Left(signal) => {
                let right = catching::<Catches<true>, _>(B::abandon_async(&self.1, right)).await;
                if let Err(panic) = catching::<Catches<true>, _>(further_left).await.and(right) {
                    A::abandon_async(self.0, left.release()).await;
                    panic.resume();
                }
                Both::Left(A::discard_async(self.0, signal, left.release()).await)
            }
            Both::Right(signal) => {
                let to_the_left = async move {
                    let left = async move { A::abandon_async(self.0, left.release()).await };
                    let left = catching::<Catches<true>, _>(left).await;
                    further_left.await;
                    left.unwrap_or_else(|panic| panic.resume());
                };
                Both::Right(self.1.discard_after(signal, right, to_the_left).await)
            }
        }
    }
}

impl<O: Context> FinaliseAsync<O, (), Awaited> for End {
    async fn finish(&self, _: bool, state: (), _: &mut O) -> Finalised<(), Self, O> {
        drop_state(state)
    }

    async fn killed(&self, signal: Never, _: &mut O) -> Finalised<Never, Self, O> {
        match signal {}
    }
}
