//! The ways in which an async block is cut short while it can still await, and how each goes on.

use crate::poll::watch::{Panic, Shield, is_cancelled};
use crate::set::Never;
use core::marker::PhantomData;
use core::pin::Pin;
use core::task::{Context, Poll};

/// Why the body of an async block has no value or exception for its clauses.
pub enum Interruption<K> {
    /// It was dropped where it waited.
    Cancelled,
    /// It panicked, and an `async drop` clause is to run before the panic goes on.
    Panicked(Panic),
    /// A runner further out sent this signal.
    Signal(K),
}

impl Interruption<Never> {
    /// The same, where there may be signals too.
    #[inline(always)]
    pub(crate) fn widen<K>(self) -> Interruption<K> {
        match self {
            Self::Cancelled => Interruption::Cancelled,
            Self::Panicked(panic) => Interruption::Panicked(panic),
        }
    }
}

impl<K> Interruption<K> {
    /// Goes on once the block's clause has ended: with the signal, the panic or the cancellation.
    pub async fn go_on(self, shield: Shield) -> K {
        match self {
            Self::Signal(kill) => kill,
            Self::Panicked(panic) => panic.resume(),
            Self::Cancelled => match cancelled(shield).await {},
        }
    }
}

/// The rest of some code that has been cancelled. It waits until the body around it drops it.
pub struct Cancelled(());

/// Ends the clause that `shield` covers, and passes the cancellation outward.
#[inline]
pub fn cancelled(shield: Shield) -> Cancelled {
    let _lowered = shield;
    Cancelled(())
}

impl Future for Cancelled {
    type Output = Never;

    fn poll(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<Self::Output> {
        stay_cancelled()
    }
}

/// Polls code that has been cancelled. With nobody left to drop it, waiting would be a silent hang.
#[cold]
pub(crate) fn stay_cancelled<T>() -> Poll<T> {
    assert!(is_cancelled(), "a `coop!` block was polled again after it had been cancelled");
    Poll::Pending
}

/// Whether a block catches a panic of its body, which it does only for an `async drop` clause.
pub trait Catch {
    /// The answer, as a constant so that other blocks have no code for it.
    const PANICS: bool;
}

/// The [`Catch`] of a block whose clauses are written at it.
pub struct Catches<const PANICS: bool>;

impl<const PANICS: bool> Catch for Catches<PANICS> {
    const PANICS: bool = PANICS;
}

/// Makes one poll, whose panic is a value if `C` says so.
#[inline(always)]
pub(crate) fn caught<C: Catch, T>(poll: impl FnOnce() -> Poll<T>) -> Poll<Result<T, Panic>> {
    if C::PANICS { Panic::catch(poll)?.map(Ok) } else { poll().map(Ok) }
}

pin_project_lite::pin_project! {
    /// A future whose panic is a value, if `C` says so.
    pub(crate) struct Catching<F, C> {
        #[pin]
        future: F,
        catch: PhantomData<fn() -> C>,
    }
}

#[inline(always)]
pub(crate) fn catching<C, F>(future: F) -> Catching<F, C> {
    Catching { future, catch: PhantomData }
}

impl<F: Future, C: Catch> Future for Catching<F, C> {
    type Output = Result<F::Output, Panic>;

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        caught::<C, _>(
            #[inline(always)]
            || self.project().future.poll(context),
        )
    }
}
