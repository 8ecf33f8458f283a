//! The driver that cancels a plain future.

use crate::poll::cancel::{Round, report_busy};
use core::pin::Pin;
use core::task::{Context, Poll};

/// Runs `future`, and cancels it once `stop` is ready.
///
/// To cancel it is to keep polling it while its blocks end, from the inside out. Each body is dropped
/// where it would next wait, and then its block's `_` clause runs, and may await.
///
/// It gives `None` once the future has been cancelled and dropped. It gives `Some` if the future ends
/// first, or ends all the same: a clause may raise, and a commit that has started finishes. To bound
/// the time that the clauses take, put a timeout around the whole.
pub fn until<S: IntoFuture, F: IntoFuture>(
    stop: S,
    future: F,
) -> Until<S::IntoFuture, F::IntoFuture> {
    Until { future: Some(future.into_future()), stop: Some(stop.into_future()) }
}

pin_project_lite::pin_project! {
    /// The future of [`until`].
    #[derive(Debug)]
    #[must_use = "futures do nothing unless they are awaited"]
    pub struct Until<S, F> {
        #[pin]
        future: Option<F>,
        // `None` once it has been ready.
        #[pin]
        stop: Option<S>,
    }
}

impl<S: Future, F: Future> Future for Until<S, F> {
    type Output = Option<F::Output>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let mut this = self.project();
        let future = this.future.as_mut().as_pin_mut().expect("`until` was polled after its end");
        if let Some(stop) = this.stop.as_mut().as_pin_mut() {
            if stop.poll(context).is_pending() {
                return future.poll(context).map(Some);
            }
            this.stop.set(None);
        }
        let round = Round::cancelling(context.waker());
        if let Poll::Ready(output) = future.poll(context) {
            return Poll::Ready(Some(output));
        }
        if round.end(context.waker()) {
            report_busy();
            return Poll::Pending;
        }
        this.future.set(None);
        Poll::Ready(None)
    }
}
