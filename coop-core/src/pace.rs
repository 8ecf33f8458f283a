//! Whether something awaits, as a type.

use core::future::{Pending, pending};
use core::pin::pin;
use core::task::{Context, Poll, Waker};

/// Whether a runner's own clauses await.
pub trait Pace {
    /// Whether it may await.
    const AWAITS: bool;
    /// The pace of this runner paired with another.
    type With<Other: Pace>: Pace;
    /// What is left to await of a future `F` of this pace, once it has been begun.
    type Rest<F: Future>: Future<Output = F::Output>;

    /// Runs at once what never awaits. The caller's future then does not hold it, or its output, and
    /// so is `Send` even if they are not.
    fn begin<F: Future>(future: F) -> Begun<F::Output, Self::Rest<F>>;
}

/// The pace of what never awaits.
pub struct Immediate;
/// The pace of what may await.
pub struct Awaited;

impl Pace for Immediate {
    const AWAITS: bool = false;
    type With<Other: Pace> = Other;
    type Rest<F: Future> = Pending<F::Output>;

    #[inline(always)]
    fn begin<F: Future>(future: F) -> Begun<F::Output, Pending<F::Output>> {
        match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(output) => Begun::Ended(output),
            // It has been cancelled, and waits to be dropped.
            Poll::Pending => Begun::Waiting(pending()),
        }
    }
}

impl Pace for Awaited {
    const AWAITS: bool = true;
    type With<Other: Pace> = Awaited;
    type Rest<F: Future> = F;

    #[inline(always)]
    fn begin<F: Future>(future: F) -> Begun<F::Output, F> {
        Begun::Waiting(future)
    }
}

/// A future that has been [begun](Pace::begin). Its methods take it whole, because a future holds what
/// is left of a value that a pattern has taken apart.
pub enum Begun<T, F> {
    /// It gave this output.
    Ended(T),
    /// This is to be awaited.
    Waiting(F),
}

impl<T, F> Begun<T, F> {
    /// The output, if it has [ended](Self::Ended).
    #[inline(always)]
    pub fn output(self) -> T {
        let Self::Ended(output) = self else { unreachable!() };
        output
    }

    /// The future, if it is [waiting](Self::Waiting).
    #[inline(always)]
    pub fn rest(self) -> F {
        let Self::Waiting(future) = self else { unreachable!() };
        future
    }
}
