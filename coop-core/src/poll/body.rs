//! The one wrapper around each async body, which sees every poll of it.

use crate::outcome::Outcome;
#[cfg(feature = "std")]
use crate::poll::presence::{Away, Stamp};
use core::pin::Pin;
use core::task::{Context, Poll};

/// Without `std` there are no marks to keep.
#[cfg(not(feature = "std"))]
type Away = ();

pin_project_lite::pin_project! {
    /// The future of a `coop!` block, or of the body of a `using` or `kernel` block.
    pub struct Body<F> {
        // First, so that the marks are back when the code is dropped.
        away: Away,
        #[pin]
        code: F,
    }
}

impl<F: Future> Future for Body<F> {
    type Output = F::Output;

    #[cfg(feature = "std")]
    #[inline(always)]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<F::Output> {
        let (this, start) = (self.project(), Stamp::now());
        this.away.resume();
        let poll = this.code.poll(context);
        if poll.is_pending() {
            this.away.suspend(start);
        }
        poll
    }

    #[cfg(not(feature = "std"))]
    #[inline(always)]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<F::Output> {
        self.project().code.poll(context)
    }
}

/// Wraps an async body. Passing it through here also types its value early.
#[inline(always)]
pub fn run_async<T, E, K, F: Future<Output = Outcome<T, E, K>>>(code: F) -> Body<F> {
    Body { away: Away::default(), code }
}
