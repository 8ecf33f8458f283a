//! Turns the drop of a future into its cancellation, on a task of its own.

use crate::task::until;
use core::fmt;
use core::future::ready;
use core::pin::Pin;
use core::task::{Context, Poll};
use core::time::Duration;
use std::boxed::Box;
use tokio::runtime::Handle;
use tokio_util::task::TaskTracker;
use tokio_util::task::task_tracker::TaskTrackerToken;

/// The same future, whose finalisers can await even if it is dropped.
///
/// It is polled in place. If it is dropped after its first poll and before its end, a new task cancels
/// it as [`until`] does. Dropped outside a runtime, or after it has panicked, it is just dropped.
///
/// ```
/// use coop::coop;
/// use coop::tokio::cancel::{TaskTracker, graceful};
/// use std::{future::pending, time::Duration};
/// use tokio::{sync::mpsc, time::timeout};
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let (tasks, (peer, mut heard)) = (TaskTracker::new(), mpsc::channel(1));
/// let request = graceful(coop! { async move;
///     kernel { pending::<()>().await } @ peer finally {
///         _ @ peer => _ = peer.send("goodbye").await,
///     }
/// });
/// let request = request.limit(Duration::from_secs(5)).tracked_by(&tasks);
/// assert!(timeout(Duration::from_millis(1), request).await.is_err());
///
/// tasks.close();
/// tasks.wait().await;
/// assert_eq!(heard.try_recv(), Ok("goodbye"));
/// # }
/// ```
pub fn graceful<F: Future + Send + 'static>(future: F) -> Graceful<F> {
    Graceful {
        future: Some(Box::pin(future)),
        has_started: false,
        limit: None,
        observer: None,
        token: None,
    }
}

/// How a [`graceful`] future ended after its caller had dropped it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Aftermath<T> {
    /// It was cancelled, and each of its clauses ran to its end.
    Cancelled,
    /// It gave this output all the same: a clause raised, or a commit was already under way.
    Finished(T),
    /// Its [`limit`](Graceful::limit) ran out, so it was dropped.
    TimedOut,
    /// It was dropped: there was no runtime, the runtime shut down, or a clause panicked.
    Dropped,
}

type Observer<T> = Box<dyn FnOnce(Aftermath<T>) + Send>;

/// The future of [`graceful`].
#[must_use = "futures do nothing unless they are awaited"]
pub struct Graceful<F: Future + Send + 'static> {
    /// `None` after its end, and during a poll, so that a panic leaves nothing to resume.
    future: Option<Pin<Box<F>>>,
    has_started: bool,
    limit: Option<Duration>,
    observer: Option<Observer<F::Output>>,
    token: Option<TaskTrackerToken>,
}

impl<F: Future + Send + 'static> Graceful<F> {
    /// Gives the finalisers `limit` from the drop. After that the future is dropped where it waits, so
    /// the blocks that are left run only their `drop` clauses. The runtime must have time enabled.
    pub fn limit(mut self, limit: Duration) -> Self {
        self.limit = Some(limit);
        self
    }

    /// Counts as one of `tracker`'s tasks from now until the future has ended, in place or on its own
    /// task. At shutdown, close the tracker and wait for it.
    pub fn tracked_by(mut self, tracker: &TaskTracker) -> Self {
        self.token = Some(tracker.token());
        self
    }

    /// Calls `observer` with how the future ended, if it was dropped after its first poll and before its
    /// end. That is the only way to learn what a finaliser raised, since the caller has gone.
    pub fn observe(mut self, observer: impl FnOnce(Aftermath<F::Output>) + Send + 'static) -> Self {
        self.observer = Some(Box::new(observer));
        self
    }
}

impl<F: Future + Send + 'static> Future for Graceful<F> {
    type Output = F::Output;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<F::Output> {
        let mut future = self.future.take().expect("`graceful` was polled after its end");
        let poll = future.as_mut().poll(context);
        if poll.is_pending() {
            (self.future, self.has_started) = (Some(future), true);
        } else {
            drop(future);
            self.token = None;
        }
        poll
    }
}

impl<F: Future + Send + 'static> Drop for Graceful<F> {
    fn drop(&mut self) {
        let Some(future) = self.future.take_if(|_| self.has_started) else { return };
        let report = Report { observer: self.observer.take(), _token: self.token.take() };
        let orphan = Orphan { future, report };
        if let Ok(runtime) = Handle::try_current() {
            runtime.spawn(orphan.cancel(self.limit));
        }
    }
}

impl<F: Future + Send + 'static> fmt::Debug for Graceful<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Graceful").field("limit", &self.limit).finish_non_exhaustive()
    }
}

/// A future whose caller has gone. However this ends, the future is dropped before the report is made.
struct Orphan<F: Future> {
    future: Pin<Box<F>>,
    report: Report<F::Output>,
}

impl<F: Future> Orphan<F> {
    async fn cancel(mut self, limit: Option<Duration>) {
        let cancelling = until(ready(()), self.future);
        let ended = match limit {
            Some(limit) => tokio::time::timeout(limit, cancelling).await,
            None => Ok(cancelling.await),
        };
        self.report.make(match ended {
            Ok(Some(output)) => Aftermath::Finished(output),
            Ok(None) => Aftermath::Cancelled,
            Err(_) => Aftermath::TimedOut,
        });
    }
}

/// Tells the observer exactly once, and only then lets the tracker go.
struct Report<T> {
    observer: Option<Observer<T>>,
    _token: Option<TaskTrackerToken>,
}

impl<T> Report<T> {
    fn make(&mut self, aftermath: Aftermath<T>) {
        if let Some(observer) = self.observer.take() {
            observer(aftermath);
        }
    }
}

impl<T> Drop for Report<T> {
    fn drop(&mut self) {
        self.make(Aftermath::Dropped);
    }
}
