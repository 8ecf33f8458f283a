//! Runners: what they are, what they need, and how an effect finds its co-operations.

pub(crate) mod bare;
pub(crate) mod block;
pub(crate) mod commit;
pub(crate) mod ending;
pub(crate) mod finalise;
pub(crate) mod itself;
pub(crate) mod pair;
pub(crate) mod pair_async;
pub(crate) mod relay;
pub(crate) mod scope;
pub(crate) mod tuple;
pub(crate) mod view;
pub(crate) mod wrapper;

use crate::context::effect::Outer;
use crate::context::{Context, Host, Top};
use crate::guard::{Abandon, Guard};
use crate::outcome::{Kill, Outcome};
use crate::pace::Pace;
use crate::poll::text::{Seek, Text};
use crate::set::Never;
use crate::type_hints::then::Then;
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
    /// Whether its own `finally` has an `async drop` clause, for which a block catches a panic.
    const HAS_ASYNC_DROP: bool = false;
    /// Whether it has a `finally` of its own.
    const HAS_CLAUSES: bool = false;

    /// Tells the hook of its own clause that would have awaited, if no plain `drop` stands in for that.
    #[inline(always)]
    fn skipped() {}

    /// What the hook is told of an exception of its own clauses.
    fn raised_text<'a>(&self, exception: &'a Self::Raises) -> Text<'a> {
        Seek::new(exception).text()
    }

    /// Called once a block has taken `state`, before the body starts. It must not panic.
    #[inline(always)]
    fn entered(&self, _state: &mut Self::State) {}

    /// Called once the body has ended, however it did, while `state` lies where the body had it. It may be
    /// called again after the state has moved. It must not panic.
    #[inline(always)]
    fn exited(&self, _state: &Self::State) {}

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

/// A runner has co-operations. No operation is called on it.
#[diagnostic::do_not_recommend]
impl<R: Runner> Host for R {
    type Kill = Never;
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
    /// Which of that part's impls has them, and where it finds its own `uses`.
    type PartPaths: Placement;

    /// That part, and its share of the state.
    fn part<'a>(
        &'a self,
        state: &'a mut Self::State,
    ) -> (&'a Self::Part, &'a mut <Self::Part as Runner>::State);

    /// A signal of that part, as one of the whole.
    fn lift(signal: <Self::Part as Runner>::Signals) -> Self::Signals;
}

/// The state of the runner `R`.
pub type StateOf<R> = <R as Runner>::State;

/// A signal that ends a co-operation of the runner `R`, in the context `O`.
pub(crate) type Signalled<R, O> = Kill<<R as Runner>::Signals, <O as Host>::Kill>;

/// What a co-operation of the runner `R` gives.
pub type Reply<R, Role, T, E> = Outcome<T, E, Signalled<R, Outer<Role>>>;

/// What a search finds out about co-operations: which impl has them, and in which context they run.
pub trait Placement {
    /// The path of that impl.
    type Paths;
    /// Their context, if `O` is the one around the runner's block.
    type Outer<O: Context>: Context;

    /// Picks that context.
    fn outer<'a, O: Context>(outer: &'a mut O, top: &'a mut Top) -> &'a mut Self::Outer<O>;
    /// Readdresses a signal from it.
    fn lift<O: Context>(kill: <Self::Outer<O> as Host>::Kill) -> O::Kill;
}

/// Makes a [`Placement`] for co-operations that run in the context around their runner's block.
macro_rules! placed_around {
    ($mark:ident<$($parameter:ident),*>) => {
        impl<$($parameter),*> $crate::runner::Placement for $mark<$($parameter),*> {
            type Paths = Self;
            type Outer<O: Context> = O;

            #[inline(always)]
            fn outer<'a, O: Context>(outer: &'a mut O, _: &'a mut $crate::context::Top) -> &'a mut O {
                outer
            }

            #[inline(always)]
            fn lift<O: Context>(kill: O::Kill) -> O::Kill {
                kill
            }
        }
    };
}
pub(crate) use placed_around;

/// Marks co-operations that are written out in `runner!`.
pub struct Written<Paths>(PhantomData<Paths>);

placed_around!(Written<Paths>);

/// Gives a value back once its type is known to be a runner, so that one that is not is reported once.
#[inline(always)]
pub fn runner<R: Runner>(runner: R) -> <R::Pace as Then<R>>::Type {
    R::Pace::then(runner)
}

/// A state that `using` can make when `@ INIT` is left out.
#[diagnostic::on_unimplemented(
    message = "this runner needs an initial state of type `{Self}`",
    label = "write `@ state` after this"
)]
pub trait Stateless {
    /// `()`, or for paired runners a tuple of such.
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
