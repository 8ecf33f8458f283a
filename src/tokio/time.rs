//! A timeout that cancels its future where tokio's would drop it, so that clean-up can await.

use super::cancel::Cancelled;
use coop_core::Driven;
use core::fmt;
use core::pin::{Pin, pin};
use core::task::{Context, Poll};
use core::time::Duration;
use pin_project_lite::pin_project;
use tokio::task::coop::{has_budget_remaining, unconstrained};
use tokio::time::{Instant, Sleep, sleep_until};

/// Runs `future`, and cancels it if it has not ended `duration` after this call.
///
/// It then waits for the future's clean-up, however long that takes. It returns `Ok(output)` if the
/// future ends first, or ends in spite of the cancellation: its clean-up may raise an error, and a
/// commit that has started runs to its end.
///
/// To wait for one item of a stream and keep the stream, use tokio's `timeout`, which drops only
/// the `next()`. This one cancels the blocks that the stream holds.
///
/// # Errors
///
/// Returns [`Cancelled::TimeLimit`] once the future has been cancelled and its clean-up has ended.
///
/// # Panics
///
/// Panics if the future has to wait outside a tokio runtime that has time enabled. A borrowed
/// future or stream whose blocks it has cancelled panics when it is polled again.
///
/// # Examples
///
/// ```
/// use coop::tokio::time::timeout;
/// use std::{future::pending, time::Duration};
/// use tokio::sync::mpsc;
///
/// #[coop::scope]
/// async fn session(peer: mpsc::Sender<&str>) {
///     always!(_ = peer.send("goodbye").await);
///     pending::<()>().await;
/// }
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let (peer, mut heard) = mpsc::channel(1);
/// assert!(timeout(Duration::from_millis(1), session(peer)).await.is_err());
/// assert_eq!(heard.try_recv(), Ok("goodbye"));
/// # }
/// ```
#[inline]
pub fn timeout<F: IntoFuture>(duration: Duration, future: F) -> Timeout<F::IntoFuture> {
    let deadline = Instant::now().checked_add(duration);
    Timeout { future: Driven::new(future.into_future()), deadline, timer: None }
}

pin_project! {
    /// The future of [`timeout`].
    #[must_use = "futures do nothing unless they are awaited"]
    pub struct Timeout<F> {
        #[pin]
        future: Driven<F>,
        // `None` if it is too far off to be reached.
        deadline: Option<Instant>,
        // It is set only once the future has waited.
        #[pin]
        timer: Option<Sleep>,
    }
}

impl<F: Future> Future for Timeout<F> {
    type Output = Result<F::Output, Cancelled>;

    #[inline]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let mut this = self.project();
        // A future that is ready completes, as under tokio's. A block must not: the same deadline may
        // already have cut its input short.
        let mut is_late =
            this.future.is_busy() && (*this.timer).as_ref().is_some_and(Sleep::is_elapsed);
        loop {
            if is_late && this.future.is_undisturbed() {
                this.future.as_mut().cancel();
            }
            let poll = this.future.as_mut().poll_in_place(context, |_| true);
            if poll.is_ready() || !this.future.is_undisturbed() {
                return poll.map(|output| output.ok_or(Cancelled::TimeLimit));
            }
            if this.timer.is_none() {
                this.timer.set(this.deadline.map(sleep_until));
            }
            let Some(timer) = this.timer.as_mut().as_pin_mut() else { return Poll::Pending };
            // A future that uses up the task's budget must not keep the timer from being set.
            is_late = match has_budget_remaining() {
                true => timer.poll(context).is_ready(),
                false => pin!(unconstrained(timer)).poll(context).is_ready(),
            };
            if !is_late {
                return Poll::Pending;
            }
        }
    }
}

impl<F> fmt::Debug for Timeout<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Timeout").field("deadline", &self.deadline).finish_non_exhaustive()
    }
}
