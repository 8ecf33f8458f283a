//! The one wrapper around each async body, which sees every poll of it.

use crate::outcome::Outcome;
use crate::poll::interruption::{Catch, Interruption, caught, stay_cancelled};
use crate::poll::watch::Watch;
use crate::set::Never;
use core::marker::PhantomData;
use core::pin::Pin;
use core::task::{Context, Poll};

pin_project_lite::pin_project! {
    /// The future of a `coop!` block, or of a body whose block has no clause for a cancellation.
    pub struct Body<F> {
        // First, so that it restores the thread's view before the code is dropped.
        watch: Watch,
        #[pin]
        code: Option<F>,
    }
}

impl<F: Future> Body<F> {
    #[inline(always)]
    fn new(code: F) -> Self {
        Self { watch: Watch::default(), code: Some(code) }
    }

    /// Polls the code. Gives `None` once that has been cancelled and dropped.
    #[inline(always)]
    fn advance(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<F::Output>> {
        let mut this = self.project();
        let Some(code) = this.code.as_mut().as_pin_mut() else { return Poll::Ready(None) };
        let resumed = this.watch.resume(context.waker());
        if let Poll::Ready(output) = code.poll(context) {
            return Poll::Ready(Some(output));
        }
        if !this.watch.suspend(resumed, context.waker()) {
            return Poll::Pending;
        }
        this.watch.restore();
        empty(this.code);
        Poll::Ready(None)
    }
}

/// Drops a future. In a debug build, the `None` that replaces it takes as much stack as the future, so
/// there this must not be inlined into a poll.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn empty<F>(mut slot: Pin<&mut Option<F>>) {
    slot.set(None);
}

impl<F: Future> Future for Body<F> {
    type Output = F::Output;

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<F::Output> {
        match self.advance(context) {
            Poll::Ready(Some(output)) => Poll::Ready(output),
            Poll::Ready(None) => stay_cancelled(),
            Poll::Pending => Poll::Pending,
        }
    }
}

/// Wraps an async body. Passing it through here also types its value early.
#[inline(always)]
pub fn run_async<T, E, K, F: Future<Output = Outcome<T, E, K>>>(code: F) -> Body<F> {
    Body::new(code)
}

pin_project_lite::pin_project! {
    /// A [`Body`] that ends when it is cancelled, or when it panics if `C` says so.
    pub struct Interruptible<F, C> {
        #[pin]
        body: Body<F>,
        catch: PhantomData<fn() -> C>,
    }
}

/// What an [`Interruptible`] gives. A signal is still in the outcome.
pub type Ran<T, E, K> = Result<Outcome<T, E, K>, Interruption<Never>>;

impl<T, E, K, F: Future<Output = Outcome<T, E, K>>, C: Catch> Future for Interruptible<F, C> {
    type Output = Ran<T, E, K>;

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        match caught::<C, _>(
            #[inline(always)]
            || self.project().body.advance(context),
        ) {
            Poll::Ready(Ok(Some(outcome))) => Poll::Ready(Ok(outcome)),
            Poll::Ready(Ok(None)) => Poll::Ready(Err(Interruption::Cancelled)),
            Poll::Ready(Err(panic)) => Poll::Ready(Err(Interruption::Panicked(panic))),
            Poll::Pending => Poll::Pending,
        }
    }
}

/// [`run_async`], for a block that has a clause to run if its body is interrupted.
#[inline(always)]
pub fn run_interruptible<T, E, K, F: Future<Output = Outcome<T, E, K>>, C: Catch>(
    _: C,
    code: F,
) -> Interruptible<F, C> {
    Interruptible { body: Body::new(code), catch: PhantomData }
}
