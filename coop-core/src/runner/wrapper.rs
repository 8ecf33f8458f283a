//! Runners that leave everything to another one: a reference, a named runner, and a runner with
//! `forward` at its block.

use crate::context::Context;
use crate::context::effect::Erasable;
use crate::context::list::{Lists, Within};
use crate::pace::Awaited;
use crate::position::{Left, Nth, Right};
use crate::runner::finalise::{Finalise, FinaliseAsync, Finalised, Unfinalised};
use crate::runner::relay::{Forwarded, Outward};
use crate::runner::{Find, Install, Runner};
use crate::set::Never;
use crate::type_hints::then::Then;
use core::marker::PhantomData;

/// `R as N`: a runner whose effects answer to the name `N`, and to no other.
pub struct Named<R, N>(R, PhantomData<fn() -> N>);

/// Names a runner.
#[inline(always)]
pub fn named<N, R>(runner: R) -> Named<R, N> {
    Named(runner, PhantomData)
}

/// Makes a runner of a type that holds the runner `R`, with its state, signals and clauses.
///
/// The wrapper has the effects that `R` has at `P`. `find` says what it calls that position, and
/// which name an effect that is sought as `Name` has inside.
macro_rules! wrapper {
    (
        impl[$($generics:tt)*] for $wrapper:ty, |$this:ident| $inner:expr;
        find[$($more:tt)*] $name:ty as $inner_name:ty, at $position:ty;
    ) => {
        impl<R: Runner, $($generics)*> Runner for $wrapper {
            type State = R::State;
            type Signals = R::Signals;
            type Raises = R::Raises;
            type Pace = R::Pace;
            const HAS_ASYNC_DROP: bool = R::HAS_ASYNC_DROP;
            const HAS_CLAUSES: bool = R::HAS_CLAUSES;

            #[inline(always)]
            fn skipped() {
                R::skipped();
            }

            fn raised_text<'e>(&self, exception: &'e R::Raises) -> $crate::poll::text::Text<'e> {
                let $this = self;
                R::raised_text($inner, exception)
            }

            #[inline(always)]
            fn entered(&self, state: &mut R::State) {
                let $this = self;
                R::entered($inner, state);
            }

            #[inline(always)]
            fn exited(&self, state: &R::State) {
                let $this = self;
                R::exited($inner, state);
            }

            #[inline(always)]
            fn abandon(&self, state: R::State) {
                let $this = self;
                R::abandon($inner, state);
            }

            #[inline(always)]
            fn discard(&self, signal: &R::Signals, state: R::State, left: impl Sized) {
                let $this = self;
                R::discard($inner, signal, state, left);
            }
        }

        #[diagnostic::do_not_recommend]
        impl<R: Find<$inner_name, Key, Paths, P>, Key, Paths, P, $($more)* $($generics)*>
            Find<$name, Key, Paths, $position> for $wrapper
        {
            type Part = R::Part;
            type PartPaths = R::PartPaths;

            #[inline(always)]
            fn part<'a>(&'a self, state: &'a mut R::State) -> (&'a R::Part, &'a mut <R::Part as Runner>::State) {
                let $this = self;
                R::part($inner, state)
            }

            #[inline(always)]
            fn lift(signal: <R::Part as Runner>::Signals) -> R::Signals {
                R::lift(signal)
            }
        }

        #[diagnostic::do_not_recommend]
        impl<R: Unfinalised, $($generics)*> Unfinalised for $wrapper {}

        impl<R: Finalise<O, Paths>, O: Context, Paths, $($generics)*> Finalise<O, Paths> for $wrapper {
            #[inline(always)]
            fn finish(&self, returned: bool, state: R::State, outer: &mut O) -> Finalised<(), R, O> {
                let $this = self;
                <R as Finalise<O, Paths>>::finish($inner, returned, state, outer)
            }

            #[inline(always)]
            fn killed(&self, signal: R::Signals, outer: &mut O) -> Finalised<Never, R, O> {
                let $this = self;
                <R as Finalise<O, Paths>>::killed($inner, signal, outer)
            }
        }

        impl<R: FinaliseAsync<O, Paths, Awaited>, O: Context, Paths, $($generics)*>
            FinaliseAsync<O, Paths, Awaited> for $wrapper
        {
            #[inline(always)]
            fn finish(&self, returned: bool, state: R::State, outer: &mut O) -> impl Future<Output = Finalised<(), R, O>> {
                let $this = self;
                R::finish($inner, returned, state, outer)
            }

            #[inline(always)]
            fn killed(&self, signal: R::Signals, outer: &mut O) -> impl Future<Output = Finalised<Never, R, O>> {
                let $this = self;
                R::killed($inner, signal, outer)
            }

            #[inline(always)]
            fn abandon_async(&self, state: R::State) -> impl Future<Output = ()> {
                let $this = self;
                R::abandon_async($inner, state)
            }

            #[inline(always)]
            fn discard_async(&self, signal: R::Signals, state: R::State) -> impl Future<Output = R::Signals> {
                let $this = self;
                R::discard_async($inner, signal, state)
            }
        }
    };
}

wrapper! {
    impl[] for &R, |this| this;
    find[Name,] Name as Name, at P;
}

impl<R: Install<O, Paths>, O, Paths> Install<O, Paths> for &R {}

wrapper! {
    impl[N] for Named<R, N>, |this| &this.0;
    find[] N as (), at P;
}

impl<R: Install<O, Paths>, N, O, Paths> Install<O, Paths> for Named<R, N> {}

/// `R forward List`: a runner, and effects that pass it by to the positions `Passing`.
pub struct Beside<R, List, Passing>(R, PhantomData<fn() -> (List, Passing)>);

/// Forwards a list of effects past a runner.
#[inline(always)]
pub fn beside<List, R, Passing>(runner: R) -> Beside<R, List, Passing> {
    Beside(runner, PhantomData)
}

wrapper! {
    impl[List, Passing] for Beside<R, List, Passing>, |this| &this.0;
    find[Name,] Name as Name, at Left<P>;
}

impl<R: Install<O, Paths>, List: Within<O, Passing>, O, Paths, Passing> Install<O, Paths>
    for Beside<R, List, Passing>
{
}

#[diagnostic::do_not_recommend]
impl<R: Runner, List, Name, Key: Erasable, Paths, Passing: Nth<I>, I>
    Find<Name, Key, Paths, Right<I>> for Beside<R, List, Passing>
where
    List: Lists<Name, Key, I>,
{
    type Part = <Passing::Member as Then<Outward>>::Type;
    type PartPaths = Forwarded<(), Name, Passing::Member>;

    #[inline(always)]
    fn part<'a>(&'a self, _: &'a mut R::State) -> (&'a Outward, &'a mut [(); 0]) {
        (&Outward, &mut [])
    }

    #[inline(always)]
    fn lift(signal: Never) -> R::Signals {
        match signal {}
    }
}
