//! Paired runners whose clauses await, in the order of [`pair`](super::pair).
//!
//! The states lie in one place, [`Held`], and each is taken out only for its own clause. Were they
//! passed down the nest by value, a future would hold each of them once for every level.

use crate::context::Context;
use crate::guard::Guard;
use crate::outcome::{Outcome, Stop, ruled_out};
use crate::poll::clause::is_dropping;
use crate::poll::interruption::catching;
use crate::poll::panic::Panic;
use crate::runner::finalise::{FinaliseAsync, Finalised, OwnCatch};
use crate::runner::pair::{End, Pair, in_turn};
use crate::runner::{Runner, ToRunner};
use crate::set::{Both, Never};

/// A nest of pairs, whose states can be ended one at a time.
pub(crate) trait Nest: Runner {
    /// How many runners it has. A runner is numbered by the length of the nest that it starts.
    const LENGTH: usize;
    /// The states that no clause has had yet.
    type Slots;

    fn slots(state: Self::State) -> Self::Slots;
    /// The number of the runner that sent a signal.
    fn sender(signal: &Self::Signals) -> usize;
    /// Runs the `drop` clauses of the states that are left, but for that of the runner `spared`.
    fn abandon_rest(&self, slots: &mut Self::Slots, spared: Option<usize>);
}

impl Nest for End {
    const LENGTH: usize = 0;
    type Slots = ();

    fn slots((): ()) {}

    fn sender(signal: &Never) -> usize {
        match *signal {}
    }

    fn abandon_rest(&self, (): &mut (), _: Option<usize>) {}
}

impl<A: Runner, B: Nest> Nest for Pair<'_, A, B> {
    const LENGTH: usize = B::LENGTH + 1;
    type Slots = (Option<A::State>, B::Slots);

    #[inline(always)]
    fn slots((left, right): Self::State) -> Self::Slots {
        (Some(left), B::slots(right))
    }

    fn sender(signal: &Self::Signals) -> usize {
        match signal {
            Both::Left(_) => Self::LENGTH,
            Both::Right(signal) => B::sender(signal),
        }
    }

    #[inline]
    fn abandon_rest(&self, (left, right): &mut Self::Slots, spared: Option<usize>) {
        let left = left.take_if(|_| spared != Some(Self::LENGTH));
        if left.is_some() && is_dropping() {
            A::skipped();
        }
        let _left = left.map(|state| Guard::new(state, ToRunner(self.0)));
        self.1.abandon_rest(right, spared);
    }
}

/// The clauses of a [`Nest`], in the context `O`.
pub(crate) trait NestClauses<O: Context, Paths>: Nest {
    /// Runs the `return` or `_` clauses. A signal leaves the states to its left in their slots.
    async fn finish(
        &self,
        returned: bool,
        slots: &mut Self::Slots,
        outer: &mut O,
    ) -> Finalised<(), Self, O>;
    async fn killed(&self, signal: Self::Signals, outer: &mut O) -> Finalised<Never, Self, O>;
    /// [`Nest::abandon_rest`], with the `async drop` clauses.
    async fn abandon_each(&self, slots: &mut Self::Slots, spared: Option<usize>);
    /// Discards the state of the sender alone.
    async fn discard_sender(&self, signal: Self::Signals, slots: &mut Self::Slots)
    -> Self::Signals;
}

impl<O: Context> NestClauses<O, ()> for End {
    async fn finish(&self, _: bool, (): &mut (), _: &mut O) -> Finalised<(), Self, O> {
        Outcome(Ok(()))
    }

    async fn killed(&self, signal: Never, _: &mut O) -> Finalised<Never, Self, O> {
        match signal {}
    }

    async fn abandon_each(&self, (): &mut (), _: Option<usize>) {}

    async fn discard_sender(&self, signal: Never, (): &mut ()) -> Never {
        signal
    }
}

#[inline(always)]
fn take<S>(slot: &mut Option<S>) -> S {
    slot.take().unwrap_or_else(|| ruled_out())
}

impl<A, B, O: Context, P, Q> NestClauses<O, (P, Q)> for Pair<'_, A, B>
where
    A: Runner + FinaliseAsync<O, P, <A as Runner>::Pace>,
    B: NestClauses<O, Q>,
{
    #[inline(always)]
    async fn finish(
        &self,
        returned: bool,
        (left, right): &mut Self::Slots,
        outer: &mut O,
    ) -> Finalised<(), Self, O> {
        let right = self.1.finish(returned, right, outer).await.map_raise(Both::Right).0;
        if let Err(Stop::Kill(_)) = right {
            return Outcome(right);
        }
        let left = A::finish(self.0, returned && right.is_ok(), take(left), outer).await;
        in_turn(self, right, left.map_raise(Both::Left))
    }

    #[inline(always)]
    async fn killed(&self, signal: Self::Signals, outer: &mut O) -> Finalised<Never, Self, O> {
        match signal {
            Both::Left(signal) => A::killed(self.0, signal, outer).await.map_raise(Both::Left),
            Both::Right(signal) => self.1.killed(signal, outer).await.map_raise(Both::Right),
        }
    }

    async fn abandon_each(&self, (left, right): &mut Self::Slots, spared: Option<usize>) {
        self.1.abandon_each(right, spared).await;
        if left.is_some() && spared != Some(Self::LENGTH) {
            A::abandon_async(self.0, take(left)).await;
        }
    }

    async fn discard_sender(
        &self,
        signal: Self::Signals,
        (left, right): &mut Self::Slots,
    ) -> Self::Signals {
        match signal {
            Both::Left(signal) => Both::Left(A::discard_async(self.0, signal, take(left)).await),
            Both::Right(signal) => Both::Right(self.1.discard_sender(signal, right).await),
        }
    }
}

/// The states of a nest that is being finalised. Dropping it abandons those that are left.
pub(crate) struct Held<N: Nest> {
    nest: N,
    slots: N::Slots,
    /// The sender of a signal, which ends after its siblings.
    sender: Option<usize>,
}

impl<N: Nest> Held<N> {
    #[inline(always)]
    pub(crate) fn new(nest: N, state: N::State) -> Self {
        Self { nest, slots: N::slots(state), sender: None }
    }

    /// See [`FinaliseAsync::finish`]. If a signal or a panic ends one clause, the rest can still await.
    #[inline(always)]
    pub(crate) async fn finish<O: Context, Paths>(
        &mut self,
        returned: bool,
        outer: &mut O,
    ) -> Finalised<(), N, O>
    where
        N: NestClauses<O, Paths>,
    {
        let finished = self.nest.finish(returned, &mut self.slots, outer);
        let finished = catching::<OwnCatch<N>, _>(finished).await;
        if let Err(_) | Ok(Outcome(Err(Stop::Kill(_)))) = finished {
            self.abandon().await;
        }
        finished.unwrap_or_else(|panic| panic.resume())
    }

    /// See [`FinaliseAsync::abandon_async`].
    pub(crate) async fn abandon<O: Context, Paths>(&mut self)
    where
        N: NestClauses<O, Paths>,
    {
        let mut panic: Option<Panic> = None;
        while let Err(caught) =
            catching::<OwnCatch<N>, _>(self.nest.abandon_each(&mut self.slots, self.sender)).await
        {
            panic = Some(caught);
        }
        if let Some(panic) = panic {
            // No `kill` clause will run now, so a sender is abandoned like the others.
            self.nest.abandon_each(&mut self.slots, None).await;
            panic.resume();
        }
    }

    /// See [`FinaliseAsync::discard_async`].
    pub(crate) async fn discard<O: Context, Paths>(&mut self, signal: N::Signals) -> N::Signals
    where
        N: NestClauses<O, Paths>,
    {
        self.sender = Some(N::sender(&signal));
        self.abandon().await;
        self.nest.discard_sender(signal, &mut self.slots).await
    }
}

impl<N: Nest> Drop for Held<N> {
    #[inline]
    fn drop(&mut self) {
        self.nest.abandon_rest(&mut self.slots, self.sender);
        self.nest.abandon_rest(&mut self.slots, None);
    }
}
