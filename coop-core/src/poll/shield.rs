//! A future that a cancellation waits for.

use crate::poll::body::Watched;
use crate::poll::role::Role;
use core::fmt;
use core::pin::Pin;
use core::task::{Context, Poll};

/// Keeps cancellation out of `future`. Once it has started it runs to its end, and the code that awaited
/// it goes on to its next wait.
///
/// Use it for an acquisition whose reply is the handle, so that the reply reaches the block that will
/// release it. Use it too around a block that is shared or borrowed, which its other owners still need.
///
/// It does not start in code that has already been cancelled, and it cannot keep a future from being
/// dropped.
pub fn shield<F: IntoFuture>(future: F) -> Shielded<F::IntoFuture> {
    Shielded { code: Watched::new(future.into_future()) }
}

pin_project_lite::pin_project! {
    /// The future of [`shield`].
    #[must_use = "futures do nothing unless they are awaited"]
    pub struct Shielded<F> {
        #[pin]
        code: Watched<F>,
    }
}

impl<F: Future> Future for Shielded<F> {
    type Output = F::Output;

    #[inline]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<F::Output> {
        let poll = self.project().code.advance(context, Role::Shield, |_| true);
        poll.map(|output| output.expect("`shield` was polled after its end"))
    }
}

impl<F> fmt::Debug for Shielded<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shielded").finish_non_exhaustive()
    }
}
