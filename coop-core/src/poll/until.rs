//! The driver that cancels a plain future once another is ready.

use crate::poll::watch::Watch;
use core::fmt;
use core::pin::Pin;
use core::task::{Context, Poll};

/// Runs `future`, and cancels it once `stop` is ready. Use it in place of a `select!`, which would
/// drop the future.
///
/// The blocks in the future end from the inside out, and their clean-up may await. A future that
/// has no such blocks is simply dropped. It works with any executor.
///
/// It returns `None` once the future has been cancelled. It returns `Some(output)` if the future
/// ends first, or ends in spite of the cancellation: its clean-up may raise an error, and a commit
/// that has started runs to its end.
///
/// If the code around it is cancelled before `stop` is ready, the future is cancelled too, and that
/// outer cancellation goes on.
///
/// # Limits
///
/// - It waits for the clean-up however long that takes. To bound it, put tokio's `timeout` around
///   the whole call.
/// - It drops `stop`, with any block in it. Give `stop` a plain event, such as a channel or a
///   timer.
/// - Wrap the future before its first poll. If it has been polled already, the blocks that it holds
///   under a `FuturesUnordered` are found only once they wake.
///
/// # Examples
///
/// ```
/// use coop::task::until;
/// use std::{future::pending, time::Duration};
/// use tokio::{task::yield_now, time::sleep};
///
/// #[coop::scope]
/// async fn work(journal: &mut Vec<&str>) {
///     on_failure!({ yield_now().await; journal.push("rolled back") });
///     pending::<()>().await;
/// }
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let mut journal = Vec::new();
/// assert_eq!(until(sleep(Duration::from_millis(1)), work(&mut journal)).await, None);
/// assert_eq!(journal, ["rolled back"]);
/// # }
/// ```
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
