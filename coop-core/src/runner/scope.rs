//! The contexts that serve effects, and the frame that a `using` block adds.

use crate::context::effect::{Erasable, Spare};
use crate::context::{Context, no_spares};
use crate::outcome::{Kill, Outcome, Stop};
use crate::runner::{Find, Runner};
use core::marker::PhantomData;

/// A context that serves effects. Each effect has one impl for it, built on [`Lookup`].
pub struct Scope<L>(pub L);

impl<L: Context> Context for Scope<L> {
    type Kill = L::Kill;
    type Spares<'a>
        = L::Spares<'a>
    where
        Self: 'a;

    #[inline(always)]
    fn spares(&mut self) -> L::Spares<'_> {
        self.0.spares()
    }

    #[inline(always)]
    fn lay_down(&mut self) {
        self.0.lay_down();
    }
}

/// Finds what a co-operation needs in order to run an operation of the effect `Key`, named `Name`.
pub trait Lookup<Name, Key, P>: Context {
    /// The runner that has the co-operation.
    type Runner: Runner;
    /// The context in which the co-operation calls operations.
    type Outer: Context;
    /// Where it finds them there.
    type Paths;

    /// The runner, its state and the outer context.
    fn parts(&mut self) -> (&Self::Runner, &mut <Self::Runner as Runner>::State, &mut Self::Outer);

    /// Readdresses a signal that ended the co-operation.
    fn lift<T, E>(
        outcome: Outcome<
            T,
            E,
            Kill<<Self::Runner as Runner>::Signals, <Self::Outer as Context>::Kill>,
        >,
    ) -> Outcome<T, E, Self::Kill>;

    /// Takes the effect's trait object, if this context is erased.
    #[inline(always)]
    fn spare<'a>(_spares: &mut Self::Spares<'a>) -> Spare<'a, Key>
    where
        Self: 'a,
        Key: Erasable,
    {
        None
    }
}

/// The inside of a `using` block: a runner, its state, and the context around the block.
pub struct Frame<'o, R: Runner, O, Paths> {
    pub(crate) runner: R,
    pub(crate) state: R::State,
    pub(crate) outer: &'o mut O,
    pub(crate) paths: PhantomData<fn() -> Paths>,
}

impl<R: Runner, O: Context, Paths> Context for Frame<'_, R, O, Paths> {
    type Kill = Kill<R::Signals, O::Kill>;
    no_spares!();
}

impl<R, O: Context, Paths, Name, Key, P> Lookup<Name, Key, P> for Frame<'_, R, O, Paths>
where
    R: Find<Name, Key, Paths, P>,
{
    type Runner = R::Part;
    type Outer = O;
    type Paths = R::PartPaths;

    #[inline(always)]
    fn parts(&mut self) -> (&R::Part, &mut <R::Part as Runner>::State, &mut O) {
        let (part, state) = self.runner.part(&mut self.state);
        (part, state, self.outer)
    }

    #[inline(always)]
    fn lift<T, E>(
        outcome: Outcome<T, E, Kill<<R::Part as Runner>::Signals, O::Kill>>,
    ) -> Outcome<T, E, Self::Kill> {
        match outcome.0 {
            Ok(value) => Outcome(Ok(value)),
            Err(Stop::Raise(exception)) => Outcome(Err(Stop::Raise(exception))),
            Err(Stop::Kill(Kill::Own(signal))) => {
                Outcome(Err(Stop::Kill(Kill::Own(R::lift(signal)))))
            }
            Err(Stop::Kill(Kill::Outer(kill))) => Outcome(Err(Stop::Kill(Kill::Outer(kill)))),
        }
    }
}
