//! The driver that cancels a plain future once another is ready.

use crate::poll::watch::Watch;
use core::fmt;
use core::pin::Pin;
use core::task::{Context, Poll};

/// Runs `future`, and cancels it once `stop` is ready.
///
/// To cancel it is to end its blocks from the inside out. Each body is dropped where it waits, and then
/// its block's `_` clause runs, and may await. A future with no such block in it is just dropped.
///
/// It gives `None` once the future has been cancelled and dropped. It gives `Some` if the future ends
/// first, or ends all the same: a clause may raise, and a commit that has started finishes. If the code
/// around it is cancelled before `stop` is ready, so is the future, and that cancellation goes on. To
/// bound the time that the clauses take, put a timeout that drops around the whole.
pub fn until<S: IntoFuture, F: IntoFuture>(
    stop: S,
    future: F,
) -> Until<S::IntoFuture, F::IntoFuture> {
    let (future, stop) = (Some(future.into_future()), Some(stop.into_future()));
    Until { future, watch: Watch::new(), stop, has_ended: false }
}

pin_project_lite::pin_project! {
    /// The future of [`until`].
    #[must_use = "futures do nothing unless they are awaited"]
    pub struct Until<S, F> {
        // Not a `Driven`, whose destructor would keep a borrowed future borrowed for longer.
        #[pin]
        future: Option<F>,
        watch: Watch,
        // `None` once it has been ready.
        #[pin]
        stop: Option<S>,
        has_ended: bool,
    }
}

impl<S: Future, F: Future> Future for Until<S, F> {
    type Output = Option<F::Output>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let mut this = self.project();
        assert!(!*this.has_ended, "`until` was polled after its end");
        if this.watch.is_undisturbed()
            && this.stop.as_mut().as_pin_mut().is_some_and(|stop| stop.poll(context).is_ready())
        {
            this.stop.set(None);
            this.watch.request();
        }
        let poll = this.watch.drive_in_place(this.future, context, |_| true);
        *this.has_ended = poll.is_ready();
        poll
    }
}

impl<S: fmt::Debug, F: fmt::Debug> fmt::Debug for Until<S, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Until").field("future", &self.future).field("stop", &self.stop).finish()
    }
}
