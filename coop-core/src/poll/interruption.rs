//! The ways in which an async block is cut short while it can still await, and how each goes on.

use crate::outcome::Stop;
use crate::poll::clause::{Shield, is_refused, skipped};
use crate::poll::panic::Panic;
use crate::poll::role::Spot;
use crate::poll::watch::stay_cancelled;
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

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        stay_cancelled(context.waker())
    }
}

/// What goes on when a `_` clause ends with `stop`, in a block that ended as `ending` says. It is `None`
/// if the body was kept from starting: the hook has heard of the exception, and the cancellation goes on.
#[inline(always)]
pub fn unless_refused<T, Why, E, K>(
    ending: Result<T, Why>,
    stop: Stop<E, K>,
) -> Option<Stop<E, K>> {
    (ending.is_ok() || matches!(stop, Stop::Kill(_)) || !is_refused()).then_some(stop)
}

/// What an interruptible body needs to know of its block's clauses.
pub trait Catch {
    /// Whether a panic is caught, which it is only for an `async drop` clause. It is a constant so that
    /// other blocks have no code for it.
    const PANICS: bool;
    /// Whether there are any.
    const HAS_CLAUSES: bool = true;
    /// Whether they await in code that is not written at the block.
    const AWAITS: bool = false;
    /// Whether the body is itself clean-up: the action of a statement.
    const IS_ACTION: bool = false;

    /// Tells the hook of those that a destructor passes over.
    fn skipped(&self);
}

/// The [`Catch`] of a block whose clauses are written at it. It holds the place of the one that would
/// have awaited, unless a plain `drop` clause stands in for that.
#[derive(Clone, Copy)]
pub struct Catches<const PANICS: bool>(pub Option<Spot>);

impl<const PANICS: bool> Catch for Catches<PANICS> {
    const PANICS: bool = PANICS;

    fn skipped(&self) {
        self.0.into_iter().for_each(skipped);
    }
}

/// Makes one poll, whose panic is a value if `C` says so.
#[inline(always)]
pub(crate) fn caught<C: Catch, T>(poll: impl FnOnce() -> Poll<T>) -> Poll<Result<T, Panic>> {
    if C::PANICS { Panic::catch(poll)?.map(Ok) } else { poll().map(Ok) }
}

pin_project_lite::pin_project! {
    /// A future whose panic is a value, if `C` says so.
    pub struct Catching<F, C> {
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
