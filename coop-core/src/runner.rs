//! Runners: what they are, what they need, and how an effect finds its co-operations.

use crate::{Abandon, Context, Guard, Immediate, Never, Pace, Then, Unfinalised};
use core::marker::PhantomData;

/// A runner. Its co-operations are its impls of effect traits.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a runner",
    label = "expected a runner",
    note = "runners are defined with `runner!`; a reference to one, or a tuple of up to eight, is a runner too"
)]
pub trait Runner: Sized {
    /// The kernel state.
    type State;
    /// The signals that its co-operations may send.
    type Signals;
    /// The exceptions that its own `finally` may raise.
    type Raises;
    /// Whether its own `finally` awaits.
    type Pace: Pace;

    /// Called once a block has taken `state`, before the body starts. It must not panic.
    #[inline(always)]
    fn entered(&self, _state: &mut Self::State) {}

    /// Its own `drop` clause.
    #[inline(always)]
    fn abandon(&self, state: Self::State) {
        drop(state);
    }

    /// Disposes of the state after it has sent a signal. Dropping `left` abandons the runners that are
    /// paired to its left, which comes first.
    #[inline(always)]
    fn discard(&self, _signal: &Self::Signals, state: Self::State, left: impl Sized) {
        let state = Guard::new(state, ToRunner(self));
        drop(left);
        drop(state.release());
    }
}

/// Abandons a state to its runner.
pub(crate) struct ToRunner<'a, R>(pub(crate) &'a R);

impl<R: Runner> Abandon<R::State> for ToRunner<'_, R> {
    #[inline(always)]
    fn abandon(self, state: R::State) {
        self.0.abandon(state);
    }
}

/// A runner whose `uses` are all available in the context `O`, at the positions `Paths`.
///
/// This is the premise Σ′ of `TyUser-Run`. It is solved once, where the block starts, so the work of
/// checking nested blocks grows with their depth and not exponentially.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a runner that can be used here",
    label = "expected a runner",
    note = "runners are defined with `runner!`; a reference to one, or a tuple of up to eight, is a runner too"
)]
pub trait Install<O, Paths>: Runner {}

/// A runner that has, at position `P`, co-operations for the effect `Key` under the name `Name`.
#[diagnostic::on_unimplemented(
    message = "runner `{Self}` lacks an effect that is required of it",
    label = "this runner does not implement or forward every effect of the parameter's type"
)]
pub trait Find<Name, Key, Paths, P>: Runner {
    /// The part of the runner that has them.
    type Part: Runner;
    /// Where that part finds its own `uses`.
    type PartPaths;

    /// That part, and its share of the state.
    fn part<'a>(
        &'a self,
        state: &'a mut Self::State,
    ) -> (&'a Self::Part, &'a mut <Self::Part as Runner>::State);

    /// A signal of that part, as one of the whole.
    fn lift(signal: <Self::Part as Runner>::Signals) -> Self::Signals;
}

/// The role of an effect trait on a context: "the effect is available, named `N`".
pub struct As<N = ()>(PhantomData<N>);

/// The role of an effect trait on a runner: "these are its co-operations, in the context `O`".
pub struct Under<O>(PhantomData<O>);

/// Gives back the context of an [`Under`].
pub trait Outside {
    /// The context around the runner's block.
    type Context: Context;
}

impl<O: Context> Outside for Under<O> {
    type Context = O;
}

/// The context that the co-operations of a role call operations in.
pub type Outer<Role> = <Role as Outside>::Context;

/// What a co-operation of the runner `R` gives.
pub type Reply<R, Role, T, E> =
    crate::Outcome<T, E, crate::Kill<<R as Runner>::Signals, <Outer<Role> as Context>::Kill>>;

/// Marks co-operations that are written out in `runner!`.
pub struct Written<Paths>(PhantomData<Paths>);

/// Gives a value back once its type is known to be a runner, so that one that is not is reported once.
#[inline(always)]
pub fn runner<R: Runner>(runner: R) -> <R::Pace as Then<R>>::Type {
    R::Pace::then(runner)
}

/// Links an effect's trait, as `dyn Trait`, to the type that stands for the effect in searches.
pub trait Effect {
    /// That type.
    type Key;
}

/// The exceptions of the operation whose name hashes to `NAME`, given its lifetime and generics.
///
/// A co-operation may list fewer exceptions than its operation, so `runner!` needs a way to name the
/// full set without seeing it.
#[diagnostic::on_unimplemented(
    message = "the effect has no operation with this name and these type parameters",
    label = "a co-operation repeats the signature of its operation"
)]
pub trait Operation<'a, const NAME: u64, Generics> {
    /// That set.
    type Raises;
}

impl<R: Runner> Runner for &R {
    type State = R::State;
    type Signals = R::Signals;
    type Raises = R::Raises;
    type Pace = R::Pace;

    #[inline(always)]
    fn entered(&self, state: &mut R::State) {
        R::entered(self, state);
    }

    #[inline(always)]
    fn abandon(&self, state: R::State) {
        R::abandon(self, state);
    }

    #[inline(always)]
    fn discard(&self, signal: &R::Signals, state: R::State, left: impl Sized) {
        R::discard(self, signal, state, left);
    }
}

impl<R: Install<O, Paths>, O, Paths> Install<O, Paths> for &R {}

/// Implements [`Find`] for a runner that wraps another and has the same state and signals.
macro_rules! find_inside {
    (
        impl[$($generics:tt)*] Find<$name:ty, $key:ty, $paths:ty, $position:ty> for $wrapper:ty;
        |$this:ident| $inner:ty as $found:path => $access:expr
    ) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> $crate::Find<$name, $key, $paths, $position> for $wrapper
        where
            $inner: $found,
        {
            type Part = <$inner as $found>::Part;
            type PartPaths = <$inner as $found>::PartPaths;

            #[inline(always)]
            fn part<'a>(
                &'a self,
                state: &'a mut Self::State,
            ) -> (&'a Self::Part, &'a mut <Self::Part as $crate::Runner>::State) {
                let $this = self;
                <$inner as $found>::part($access, state)
            }

            #[inline(always)]
            fn lift(signal: <Self::Part as $crate::Runner>::Signals) -> Self::Signals {
                <$inner as $found>::lift(signal)
            }
        }
    };
}
pub(crate) use find_inside;

/// Implements [`Runner`] for a wrapper that leaves everything to the runner `R` in its field `0`.
macro_rules! runner_inside {
    (impl[$($generics:tt)*] for $wrapper:ty) => {
        impl<$($generics)*> $crate::Runner for $wrapper {
            type State = R::State;
            type Signals = R::Signals;
            type Raises = R::Raises;
            type Pace = R::Pace;

            #[inline(always)]
            fn entered(&self, state: &mut R::State) {
                self.0.entered(state);
            }

            #[inline(always)]
            fn abandon(&self, state: R::State) {
                self.0.abandon(state);
            }

            #[inline(always)]
            fn discard(&self, signal: &R::Signals, state: R::State, left: impl Sized) {
                self.0.discard(signal, state, left);
            }
        }
    };
}
pub(crate) use runner_inside;

find_inside! {
    impl[R, N, Key, Paths, P] Find<N, Key, Paths, P> for &R;
    |this| R as Find<N, Key, Paths, P> => this
}

/// `R as N`: a runner whose effects answer to the name `N`, and to no other.
pub struct Named<R, N>(pub(crate) R, PhantomData<fn() -> N>);

/// Names a runner.
#[inline(always)]
pub fn named<N, R>(runner: R) -> Named<R, N> {
    Named(runner, PhantomData)
}

runner_inside!(impl[R: Runner, N] for Named<R, N>);

impl<R: Install<O, Paths>, N, O, Paths> Install<O, Paths> for Named<R, N> {}

find_inside! {
    impl[R, N, Key, Paths, P] Find<N, Key, Paths, P> for Named<R, N>;
    |this| R as Find<(), Key, Paths, P> => &this.0
}

/// A runner with no co-operations. A `kernel` block keeps its state in one.
pub struct Bare<S, Signals>(PhantomData<fn() -> (S, Signals)>);

impl<S, Signals> Bare<S, Signals> {
    /// The only value.
    pub const NEW: Self = Self(PhantomData);
}

impl<S, Signals> Runner for Bare<S, Signals> {
    type State = S;
    type Signals = Signals;
    type Raises = Never;
    type Pace = Immediate;
}

impl<S, Signals, O> Install<O, ()> for Bare<S, Signals> {}

impl<S, Signals> Unfinalised for Bare<S, Signals> {}

/// A state that `using` can make when `@ INIT` is left out.
#[diagnostic::on_unimplemented(
    message = "this runner needs an initial state of type `{Self}`",
    label = "write `@ state` after this"
)]
pub trait Stateless {
    /// That state.
    const STATE: Self;
}

#[diagnostic::do_not_recommend]
impl Stateless for () {
    const STATE: Self = ();
}

/// The state of a runner that has none.
#[inline(always)]
pub fn stateless<S: Stateless>() -> S {
    S::STATE
}
