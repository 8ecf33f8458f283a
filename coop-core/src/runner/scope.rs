//! The contexts that serve effects, and the frame that a `using` block adds.

use crate::context::effect::{Erasable, Outer, Outside, Spare, Under};
use crate::context::{Context, Host, Top, no_spares};
use crate::outcome::{Kill, Outcome, Stop};
use crate::runner::{Find, Placement, Reply, Runner};
use core::marker::PhantomData;
use core::pin::Pin;
use core::task::{self, Poll};

/// A context that serves effects. Each effect has one impl for it, built on [`Lookup`].
pub struct Scope<L>(pub L);

impl<L: Context> Host for Scope<L> {
    type Kill = L::Kill;
}

impl<L: Context> Context for Scope<L> {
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
    /// The role of its impl, which names the context in which the co-operation calls operations.
    type Role: Outside;
    /// Where it finds them there.
    type Paths;

    /// The runner, its state and the outer context.
    fn parts(
        &mut self,
    ) -> (&Self::Runner, &mut <Self::Runner as Runner>::State, &mut Outer<Self::Role>);

    /// Readdresses a signal that ended the co-operation.
    fn lift<T, E>(outcome: Reply<Self::Runner, Self::Role, T, E>) -> Outcome<T, E, Self::Kill>;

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

pin_project_lite::pin_project! {
    /// The future of an async co-operation, whose outcome goes through [`Lookup::lift`]. An `async` block
    /// would have arguments and a state of its own to fill in.
    pub struct Lifted<F, Lift> {
        #[pin]
        future: F,
        lift: Lift,
    }
}

/// Has `lift` readdress the signal that `future` ends with.
#[inline(always)]
pub fn lifted<F: Future, Lift: Fn(F::Output) -> T, T>(future: F, lift: Lift) -> Lifted<F, Lift> {
    Lifted { future, lift }
}

impl<F: Future, Lift: Fn(F::Output) -> T, T> Future for Lifted<F, Lift> {
    type Output = T;

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, context: &mut task::Context<'_>) -> Poll<T> {
        let this = self.project();
        match this.future.poll(context) {
            Poll::Ready(outcome) => Poll::Ready((this.lift)(outcome)),
            Poll::Pending => Poll::Pending,
        }
    }
}

/// The inside of a `using` block: a runner, its state, and the context around the block.
pub struct Frame<'o, R: Runner, O, Paths> {
    pub(crate) runner: R,
    pub(crate) state: R::State,
    pub(crate) outer: &'o mut O,
    /// The context of co-operations that may not see the outer one.
    pub(crate) top: Top,
    pub(crate) paths: PhantomData<fn() -> Paths>,
}

impl<R: Runner, O: Context, Paths> Host for Frame<'_, R, O, Paths> {
    type Kill = Kill<R::Signals, O::Kill>;
}

impl<R: Runner, O: Context, Paths> Context for Frame<'_, R, O, Paths> {
    no_spares!();
}

impl<R, O: Context, Paths, Name, Key, P> Lookup<Name, Key, P> for Frame<'_, R, O, Paths>
where
    R: Find<Name, Key, Paths, P>,
{
    type Runner = R::Part;
    type Role = Under<<R::PartPaths as Placement>::Outer<O>>;
    type Paths = <R::PartPaths as Placement>::Paths;

    #[inline(always)]
    fn parts(&mut self) -> (&R::Part, &mut <R::Part as Runner>::State, &mut Outer<Self::Role>) {
        let (part, state) = self.runner.part(&mut self.state);
        (part, state, R::PartPaths::outer(self.outer, &mut self.top))
    }

    #[inline(always)]
    fn lift<T, E>(outcome: Reply<R::Part, Self::Role, T, E>) -> Outcome<T, E, Self::Kill> {
        match outcome.0 {
            Ok(value) => Outcome(Ok(value)),
            Err(Stop::Raise(exception)) => Outcome(Err(Stop::Raise(exception))),
            Err(Stop::Kill(Kill::Own(signal))) => {
                Outcome(Err(Stop::Kill(Kill::Own(R::lift(signal)))))
            }
            Err(Stop::Kill(Kill::Outer(kill))) => {
                Outcome(Err(Stop::Kill(Kill::Outer(R::PartPaths::lift::<O>(kill)))))
            }
        }
    }
}
