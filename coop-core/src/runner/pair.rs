//! Pairing: a tuple of up to eight runners is a runner, whose state is the tuple of their states.
//!
//! Tuples are finalised as nested [`Pair`]s of references, so the order is written down once.

use crate::context::Context;
use crate::guard::Guard;
use crate::outcome::{Outcome, Stop};
use crate::pace::{Awaited, Immediate, Pace};
use crate::position::Part;
use crate::runner::bare::Bare;
use crate::runner::finalise::{Finalise, FinaliseAsync, Finalised, Unfinalised, drop_state};
use crate::runner::{Find, Install, Runner, Stateless, ToRunner};
use crate::set::{Both, Never};

/// A runner, and the runners to its right.
pub struct Pair<'a, A, B>(&'a A, B);

/// Ends a nest of [`Pair`]s.
type End = Bare<(), Never>;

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

/// The clauses of a pair run right to left. After one raises, the rest see that exception.
macro_rules! pair_clauses {
    ($($async:ident $await:ident)?) => {
        #[inline(always)]
        $($async)? fn finish(&self, returned: bool, (left, right): Self::State, outer: &mut O) -> Finalised<(), Self, O> {
            let left = Guard::new(left, ToRunner(self.0));
            let right = B::finish(&self.1, returned, right, outer)$(.$await)?.map_raise(Both::Right).0;
            if let Err(Stop::Kill(_)) = right {
                return Outcome(right);
            }
            let left = A::finish(self.0, returned && right.is_ok(), left.release(), outer)$(.$await)?;
            Outcome(left.map_raise(Both::Left).0.and(right))
        }

        #[inline(always)]
        $($async)? fn killed(&self, signal: Self::Signals, outer: &mut O) -> Finalised<Never, Self, O> {
            match signal {
                Both::Left(signal) => A::killed(self.0, signal, outer)$(.$await)?.map_raise(Both::Left),
                Both::Right(signal) => B::killed(&self.1, signal, outer)$(.$await)?.map_raise(Both::Right),
            }
        }
    };
}

impl<A: Finalise<O, P>, B: Finalise<O, Q>, O: Context, P, Q> Finalise<O, (P, Q)>
    for Pair<'_, A, B>
{
    pair_clauses!();
}

impl<A, B, O: Context, P, Q> FinaliseAsync<O, (P, Q), Awaited> for Pair<'_, A, B>
where
    A: Runner + FinaliseAsync<O, P, <A as Runner>::Pace>,
    B: FinaliseAsync<O, Q, Awaited>,
{
    pair_clauses!(async await);
}

impl<O: Context> FinaliseAsync<O, (), Awaited> for End {
    async fn finish(&self, _: bool, state: (), _: &mut O) -> Finalised<(), Self, O> {
        drop_state(state)
    }

    async fn killed(&self, signal: Never, _: &mut O) -> Finalised<Never, Self, O> {
        match signal {}
    }
}

macro_rules! nest {
    (paths;) => { () };
    (paths; $first:ident $($rest:ident)*) => { ($first, nest!(paths; $($rest)*)) };
    (set $set:ident;) => { Never };
    (set $set:ident; $first:ident $($rest:ident)*) => { Both<$first::$set, nest!(set $set; $($rest)*)> };
    (pace;) => { Immediate };
    (pace; $first:ident $($rest:ident)*) => { <$first::Pace as Pace>::With<nest!(pace; $($rest)*)> };
    (runners $tuple:expr;) => { End::NEW };
    (runners $tuple:expr; $first:tt $($rest:tt)*) => { Pair(&$tuple.$first, nest!(runners $tuple; $($rest)*)) };
    (states $tuple:expr;) => { () };
    (states $tuple:expr; $first:tt $($rest:tt)*) => { ($tuple.$first, nest!(states $tuple; $($rest)*)) };
    (signal $signal:expr;) => { Both::Left($signal) };
    (signal $signal:expr; $first:ident $($rest:ident)*) => { Both::Right(nest!(signal $signal; $($rest)*)) };
}

/// Implements [`Find`] for each part of one tuple in turn.
macro_rules! find_in_parts {
    ([$($before:ident $before_paths:ident)*]) => {};
    ([$($before:ident $before_paths:ident)*] $n:tt $part:ident $paths:ident $($m:tt $after:ident $after_paths:ident)*) => {
        #[diagnostic::do_not_recommend]
        impl<Name, Key, P, $($before: Runner, $before_paths,)* $part: Find<Name, Key, $paths, P>, $paths, $($after: Runner, $after_paths),*>
            Find<Name, Key, nest!(paths; $($before_paths)* $paths $($after_paths)*), Part<$n, P>>
            for ($($before,)* $part, $($after,)*)
        {
            type Part = $part::Part;
            type PartPaths = $part::PartPaths;

            #[inline(always)]
            fn part<'a>(&'a self, state: &'a mut Self::State) -> (&'a Self::Part, &'a mut <Self::Part as Runner>::State) {
                self.$n.part(&mut state.$n)
            }

            #[inline(always)]
            fn lift(signal: <Self::Part as Runner>::Signals) -> Self::Signals {
                nest!(signal $part::lift(signal); $($before)*)
            }
        }

        find_in_parts!([$($before $before_paths)* $part $paths] $($m $after $after_paths)*);
    };
}

macro_rules! tuple {
    ($($n:tt $part:ident $paths:ident),*) => {
        #[diagnostic::do_not_recommend]
        impl<$($part: Runner),*> Runner for ($($part,)*) {
            type State = ($($part::State,)*);
            type Signals = nest!(set Signals; $($part)*);
            type Raises = nest!(set Raises; $($part)*);
            type Pace = nest!(pace; $($part)*);

            #[inline(always)]
            fn entered(&self, state: &mut Self::State) {
                $(self.$n.entered(&mut state.$n);)*
            }

            #[inline(always)]
            fn abandon(&self, state: Self::State) {
                nest!(runners self; $($n)*).abandon(nest!(states state; $($n)*));
            }

            #[inline(always)]
            fn discard(&self, signal: &Self::Signals, state: Self::State, left: impl Sized) {
                nest!(runners self; $($n)*).discard(signal, nest!(states state; $($n)*), left);
            }
        }

        impl<O, $($part: Install<O, $paths>, $paths),*> Install<O, nest!(paths; $($paths)*)> for ($($part,)*) {}

        impl<$($part: Unfinalised),*> Unfinalised for ($($part,)*) {}

        #[diagnostic::do_not_recommend]
        impl<$($part: Stateless),*> Stateless for ($($part,)*) {
            const STATE: Self = ($($part::STATE,)*);
        }

        impl<O: Context, $($part: Finalise<O, $paths>, $paths),*> Finalise<O, nest!(paths; $($paths)*)> for ($($part,)*) {
            #[inline(always)]
            fn finish(&self, returned: bool, state: Self::State, outer: &mut O) -> Finalised<(), Self, O> {
                let (pair, state) = (nest!(runners self; $($n)*), nest!(states state; $($n)*));
                Finalise::<O, nest!(paths; $($paths)*)>::finish(&pair, returned, state, outer)
            }

            #[inline(always)]
            fn killed(&self, signal: Self::Signals, outer: &mut O) -> Finalised<Never, Self, O> {
                Finalise::<O, nest!(paths; $($paths)*)>::killed(&nest!(runners self; $($n)*), signal, outer)
            }
        }

        impl<O: Context, $($part: Runner + FinaliseAsync<O, $paths, <$part as Runner>::Pace>, $paths),*>
            FinaliseAsync<O, nest!(paths; $($paths)*), Awaited> for ($($part,)*)
        {
            async fn finish(&self, returned: bool, state: Self::State, outer: &mut O) -> Finalised<(), Self, O> {
                let (pair, state) = (nest!(runners self; $($n)*), nest!(states state; $($n)*));
                FinaliseAsync::<O, nest!(paths; $($paths)*), Awaited>::finish(&pair, returned, state, outer).await
            }

            async fn killed(&self, signal: Self::Signals, outer: &mut O) -> Finalised<Never, Self, O> {
                let pair = nest!(runners self; $($n)*);
                FinaliseAsync::<O, nest!(paths; $($paths)*), Awaited>::killed(&pair, signal, outer).await
            }
        }

        find_in_parts!([] $($n $part $paths)*);
    };
}

tuple!(0 A Pa);
tuple!(0 A Pa, 1 B Pb);
tuple!(0 A Pa, 1 B Pb, 2 C Pc);
tuple!(0 A Pa, 1 B Pb, 2 C Pc, 3 D Pd);
tuple!(0 A Pa, 1 B Pb, 2 C Pc, 3 D Pd, 4 E Pe);
tuple!(0 A Pa, 1 B Pb, 2 C Pc, 3 D Pd, 4 E Pe, 5 F Pf);
tuple!(0 A Pa, 1 B Pb, 2 C Pc, 3 D Pd, 4 E Pe, 5 F Pf, 6 G Pg);
tuple!(0 A Pa, 1 B Pb, 2 C Pc, 3 D Pd, 4 E Pe, 5 F Pf, 6 G Pg, 7 H Ph);
