//! Two runners over one state.

pub(crate) mod rules;

use crate::context::Context;
use crate::messages::so_far::Once;
use crate::pace::{Awaited, Pace};
use crate::poll::text::Text;
use crate::position::Part;
use crate::runner::finalise::{Finalise, FinaliseAsync, Finalised, Unfinalised};
use crate::runner::{Find, Install, Runner};
use crate::runner_values::union::rules::{
    AtMostOneFinally, DifferentEffects, Finalising, OneState,
};
use crate::set::{Both, Never};
use core::fmt;

/// The runner that [`Union()`] makes of `A` and `B`.
pub struct Union<A: Runner, B: Runner> {
    left: A,
    right: B,
    // Each is the identity. The impls cannot demand that the two states are one type, because the
    // check for `Send` forgets which lifetimes are equal.
    hand_over: fn(A::State) -> B::State,
    show: fn(&mut A::State) -> &mut B::State,
    look: fn(&A::State) -> &B::State,
}

/// Makes one runner of two that have the same type of state and different effects.
#[expect(non_snake_case, reason = "it is written like the constructor of a tuple struct")]
#[inline(always)]
pub fn Union<A, B, NoEffectInCommon>(left: A, right: B) -> Union<A, B>
where
    A: Runner + Finalising,
    B: Runner + Finalising,
    // These wait for `B`. Otherwise they would be guessed from `A`, and fail without their messages.
    Once<B, A::State>: OneState<B::State>,
    Once<B, (A::HasClauses, B::HasClauses)>: AtMostOneFinally<A, B>,
    (A, B): DifferentEffects<NoEffectInCommon>,
{
    Union {
        left,
        right,
        hand_over: OneState::hand_over,
        show: OneState::show,
        look: OneState::look,
    }
}

impl<A: Runner + Clone, B: Runner + Clone> Clone for Union<A, B> {
    fn clone(&self) -> Self {
        Self { left: self.left.clone(), right: self.right.clone(), ..*self }
    }
}

impl<A: Runner + Copy, B: Runner + Copy> Copy for Union<A, B> {}

impl<A: Runner + fmt::Debug, B: Runner + fmt::Debug> fmt::Debug for Union<A, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Union").field(&self.left).field(&self.right).finish()
    }
}

#[doc(hidden)]
#[diagnostic::do_not_recommend]
impl<A: Runner, B: Runner> Runner for Union<A, B> {
    type State = A::State;
    type Signals = Both<A::Signals, B::Signals>;
    type Raises = Both<A::Raises, B::Raises>;
    type Pace = <A::Pace as Pace>::With<B::Pace>;
    const HAS_ASYNC_DROP: bool = A::HAS_ASYNC_DROP || B::HAS_ASYNC_DROP;
    const HAS_CLAUSES: bool = A::HAS_CLAUSES || B::HAS_CLAUSES;

    #[inline(always)]
    fn skipped() {
        if B::HAS_CLAUSES { B::skipped() } else { A::skipped() }
    }

    #[inline(always)]
    fn entered(&self, state: &mut A::State) {
        self.left.entered(state);
        self.right.entered((self.show)(state));
    }

    fn raised_text<'a>(&self, exception: &'a Self::Raises) -> Text<'a> {
        match exception {
            Both::Left(exception) => self.left.raised_text(exception),
            Both::Right(exception) => self.right.raised_text(exception),
        }
    }

    #[inline(always)]
    fn exited(&self, state: &A::State) {
        self.left.exited(state);
        self.right.exited((self.look)(state));
    }

    #[inline(always)]
    fn abandon(&self, state: A::State) {
        match B::HAS_CLAUSES {
            true => self.right.abandon((self.hand_over)(state)),
            false => self.left.abandon(state),
        }
    }

    // The sender is the one with clauses: a block that its runner finalises allows no other to send.
    #[inline(always)]
    fn discard(&self, signal: &Self::Signals, state: A::State, left: impl Sized) {
        match signal {
            Both::Left(signal) => self.left.discard(signal, state, left),
            Both::Right(signal) => self.right.discard(signal, (self.hand_over)(state), left),
        }
    }
}

#[doc(hidden)]
impl<A: Install<O, P>, B: Install<O, Q>, O, P, Q> Install<O, (P, Q)> for Union<A, B> {}

#[doc(hidden)]
#[diagnostic::do_not_recommend]
impl<A: Find<Name, Key, P, I>, B: Runner, Name, Key, P, Q, I> Find<Name, Key, (P, Q), Part<0, I>>
    for Union<A, B>
{
    type Part = A::Part;
    type PartPaths = A::PartPaths;

    #[inline(always)]
    fn part<'a>(
        &'a self,
        state: &'a mut A::State,
    ) -> (&'a A::Part, &'a mut <A::Part as Runner>::State) {
        self.left.part(state)
    }

    #[inline(always)]
    fn lift(signal: <A::Part as Runner>::Signals) -> Self::Signals {
        Both::Left(A::lift(signal))
    }
}

#[doc(hidden)]
#[diagnostic::do_not_recommend]
impl<A: Runner, B: Find<Name, Key, Q, I>, Name, Key, P, Q, I> Find<Name, Key, (P, Q), Part<1, I>>
    for Union<A, B>
{
    type Part = B::Part;
    type PartPaths = B::PartPaths;

    #[inline(always)]
    fn part<'a>(
        &'a self,
        state: &'a mut A::State,
    ) -> (&'a B::Part, &'a mut <B::Part as Runner>::State) {
        self.right.part((self.show)(state))
    }

    #[inline(always)]
    fn lift(signal: <B::Part as Runner>::Signals) -> Self::Signals {
        Both::Right(B::lift(signal))
    }
}

#[doc(hidden)]
#[diagnostic::do_not_recommend]
impl<A: Runner + Unfinalised, B: Runner + Unfinalised> Unfinalised for Union<A, B> {}

/// Runs the clauses of the runner that has them.
macro_rules! clauses {
    ($($async:ident $await:ident)?) => {
        #[inline(always)]
        $($async)? fn finish(&self, returned: bool, state: A::State, outer: &mut O) -> Finalised<(), Self, O> {
            match B::HAS_CLAUSES {
                true => B::finish(&self.right, returned, (self.hand_over)(state), outer)$(.$await)?.map_raise(Both::Right),
                false => A::finish(&self.left, returned, state, outer)$(.$await)?.map_raise(Both::Left),
            }
        }

        #[inline(always)]
        $($async)? fn killed(&self, signal: Self::Signals, outer: &mut O) -> Finalised<Never, Self, O> {
            match signal {
                Both::Left(signal) => A::killed(&self.left, signal, outer)$(.$await)?.map_raise(Both::Left),
                Both::Right(signal) => B::killed(&self.right, signal, outer)$(.$await)?.map_raise(Both::Right),
            }
        }
    };
}

#[doc(hidden)]
impl<A: Finalise<O, P>, B: Finalise<O, Q>, O: Context, P, Q> Finalise<O, (P, Q)> for Union<A, B> {
    clauses!();
}

#[doc(hidden)]
impl<A, B, O: Context, P, Q> FinaliseAsync<O, (P, Q), Awaited> for Union<A, B>
where
    A: Runner + FinaliseAsync<O, P, <A as Runner>::Pace>,
    B: Runner + FinaliseAsync<O, Q, <B as Runner>::Pace>,
{
    clauses!(async await);

    async fn abandon_async(&self, state: A::State) {
        match B::HAS_CLAUSES {
            true => B::abandon_async(&self.right, (self.hand_over)(state)).await,
            false => A::abandon_async(&self.left, state).await,
        }
    }

    async fn discard_async(&self, signal: Self::Signals, state: A::State) -> Self::Signals {
        match signal {
            Both::Left(signal) => Both::Left(A::discard_async(&self.left, signal, state).await),
            Both::Right(signal) => {
                Both::Right(B::discard_async(&self.right, signal, (self.hand_over)(state)).await)
            }
        }
    }
}
