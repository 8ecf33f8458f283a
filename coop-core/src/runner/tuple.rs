//! Pairing: a tuple of up to eight runners is a runner, whose state is the tuple of their states.
//!
//! Tuples are finalised as nested [`Pair`]s of references, so the order is written down once.

use crate::context::Context;
use crate::pace::{Awaited, Immediate, Pace};
use crate::poll::text::Text;
use crate::position::Part;
use crate::runner::finalise::{Finalise, FinaliseAsync, Finalised, Unfinalised};
use crate::runner::pair::{End, Pair};
use crate::runner::pair_async::{Held, NestClauses};
use crate::runner::{Find, Install, Runner, Stateless};
use crate::set::{Both, Never};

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
            const HAS_ASYNC_DROP: bool = $($part::HAS_ASYNC_DROP)||*;
            const HAS_CLAUSES: bool = $($part::HAS_CLAUSES)||*;

            #[inline(always)]
            fn skipped() {
                $($part::skipped();)*
            }

            fn raised_text<'a>(&self, exception: &'a Self::Raises) -> Text<'a> {
                nest!(runners self; $($n)*).raised_text(exception)
            }

            #[inline(always)]
            fn entered(&self, state: &mut Self::State) {
                $(self.$n.entered(&mut state.$n);)*
            }

            #[inline(always)]
            fn exited(&self, state: &Self::State) {
                $(self.$n.exited(&state.$n);)*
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

        #[diagnostic::do_not_recommend]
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
            // An `async fn` would hold the states twice: as its argument, and in `held`.
            #[inline(always)]
            fn finish(&self, returned: bool, state: Self::State, outer: &mut O) -> impl Future<Output = Finalised<(), Self, O>> {
                let mut held = Held::new(nest!(runners self; $($n)*), nest!(states state; $($n)*));
                async move { held.finish::<O, nest!(paths; $($paths)*)>(returned, outer).await }
            }

            async fn killed(&self, signal: Self::Signals, outer: &mut O) -> Finalised<Never, Self, O> {
                let pair = nest!(runners self; $($n)*);
                NestClauses::<O, nest!(paths; $($paths)*)>::killed(&pair, signal, outer).await
            }

            fn abandon_async(&self, state: Self::State) -> impl Future<Output = ()> {
                let mut held = Held::new(nest!(runners self; $($n)*), nest!(states state; $($n)*));
                async move { held.abandon::<O, nest!(paths; $($paths)*)>().await }
            }

            fn discard_async(&self, signal: Self::Signals, state: Self::State) -> impl Future<Output = Self::Signals> {
                let mut held = if Self::HAS_ASYNC_DROP {
                    Some(Held::new(nest!(runners self; $($n)*), nest!(states state; $($n)*)))
                } else {
                    self.discard(&signal, state, ());
                    None
                };
                async move {
                    let Some(held) = &mut held else { return signal };
                    held.discard::<O, nest!(paths; $($paths)*)>(signal).await
                }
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
