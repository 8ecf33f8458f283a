//! Turns the drop of a future into its cancellation, on a task of its own.

use coop_core::{Driven, Unreceived, leaves_unfinished, left_cancelled};
use core::convert::identity;
use core::fmt;
use core::future::poll_fn;
use core::pin::Pin;
use core::task::{Context, Poll};
use core::time::Duration;
use std::boxed::Box;
use tokio::runtime::Handle;
use tokio::task::unconstrained;
use tokio::time::{Sleep, sleep};
use tokio_util::task::TaskTracker;
use tokio_util::task::task_tracker::TaskTrackerToken;

/// Wraps `future` so that its clean-up can await even if the caller drops it.
///
/// The future is boxed, and is polled in place as usual. What happens if it does not get to its end
/// depends on the cause:
///
/// - **It is dropped after its first poll.** A new task cancels it, as
///   [`until`](crate::task::until) does. That task does not have the old one's task-locals or
///   tracing span, unless they are inside the future.
/// - **It is dropped before its first poll, outside a runtime, or after it has panicked.** It is
///   simply dropped.
/// - **The code around it is cancelled.** It is cancelled in place, within its own
///   [`limit`](Graceful::limit).
///
/// The methods of [`Graceful`] bound the clean-up, let shutdown wait for it, and report how it
/// went.
///
/// A web server drops a handler's future when the client hangs up. With axum, one layer covers
/// every handler:
///
/// ```text
/// router.layer(from_fn(|request: Request, next: Next| graceful(next.run(request))))
/// ```
///
/// # Examples
///
/// ```
/// use coop::tokio::cancel::{TaskTracker, graceful};
/// use std::{future::pending, time::Duration};
/// use tokio::{sync::mpsc, time::timeout};
///
/// #[coop::scope]
/// async fn handle(peer: mpsc::Sender<&str>) {
///     always!(_ = peer.send("goodbye").await);
///     pending::<()>().await;
/// }
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let (tasks, (peer, mut heard)) = (TaskTracker::new(), mpsc::channel(1));
/// let request = graceful(handle(peer)).limit(Duration::from_secs(5)).tracked_by(&tasks);
/// assert!(timeout(Duration::from_millis(1), request).await.is_err()); // This drops it.
///
/// tasks.close();
/// tasks.wait().await;
/// assert_eq!(heard.try_recv(), Ok("goodbye"));
/// # }
/// ```
pub fn graceful<F: Future + Send + 'static>(future: F) -> Graceful<F> {
    let future = Box::pin(Driven::new(future));
    let task = Task { future, limit: None, timer: None, is_whole: true };
    Graceful {
        task: Some(task),
        has_started: false,
        report: Report { observer: None, token: None },
    }
}

/// How a [`graceful`] future ended after it was dropped or cancelled. [`Graceful::observe`] reports
/// it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Aftermath<T> {
    /// It was cancelled, and all of its clean-up ran to the end.
    Cancelled,
    /// It returned this output in spite of the cancellation, because its clean-up raised an error
    /// or a commit was already under way.
    Finished(T),
    /// Its [`limit`](Graceful::limit) ran out, so it was dropped.
    TimedOut,
    /// Some of its clean-up did not run to the end. There was no runtime, the runtime shut down,
    /// the clean-up panicked, or code inside the future dropped a block and the [hook](crate::lost)
    /// was told of the loss.
    Dropped,
}

type Observer<T> = Box<dyn FnOnce(Aftermath<T>) + Send>;

/// The future of [`graceful`].
#[must_use = "futures do nothing unless they are awaited"]
pub struct Graceful<F: Future + Send + 'static> {
    /// `None` after its end, and during a poll, so that a panic leaves nothing to resume.
    task: Option<Task<F>>,
    /// Whether its last poll was pending. With no task, it has then been cancelled in place.
    has_started: bool,
    report: Report<F::Output>,
}

impl<F: Future + Send + 'static> Graceful<F> {
    /// Gives the clean-up a time limit, which counts from the drop or the cancellation.
    ///
    /// When it runs out, the future is dropped where it waits. The blocks that are left then run
    /// only the clean-up that does not await.
    ///
    /// # Panics
    ///
    /// The clean-up panics when it first waits, if the runtime does not have time enabled.
    pub fn limit(mut self, limit: Duration) -> Self {
        self.task.iter_mut().for_each(|task| task.limit = Some(limit));
        self
    }

    /// Counts the future as one of `tracker`'s tasks, from now until it and its clean-up have
    /// ended.
    ///
    /// At shutdown, close the tracker and wait for it.
    pub fn tracked_by(mut self, tracker: &TaskTracker) -> Self {
        self.report.token = Some(tracker.token());
        self
    }

    /// Calls `observer` with the [`Aftermath`], if the future is dropped or cancelled after its
    /// first poll and before its end.
    ///
    /// An error that the clean-up raises is in [`Aftermath::Finished`]. With no observer, the
    /// [hook](crate::lost) is told of it.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::tokio::cancel::{Aftermath, graceful};
    /// use std::{future::pending, time::Duration};
    /// use tokio::{sync::oneshot, time::timeout};
    ///
    /// # #[tokio::main(flavor = "current_thread")] async fn main() {
    /// let (report, reported) = oneshot::channel();
    /// let request = graceful(pending::<()>()).observe(|aftermath| _ = report.send(aftermath));
    /// assert!(timeout(Duration::from_millis(1), request).await.is_err());
    /// assert_eq!(reported.await, Ok(Aftermath::Cancelled));
    /// # }
    /// ```
    pub fn observe(mut self, observer: impl FnOnce(Aftermath<F::Output>) + Send + 'static) -> Self {
        self.report.observer = Some(Box::new(observer));
        self
    }
}

impl<F: Future + Send + 'static> Future for Graceful<F> {
    type Output = F::Output;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<F::Output> {
        let Some(mut task) = self.task.take() else {
            assert!(self.has_started, "`graceful` was polled after its end");
            return left_cancelled(context.waker());
        };
        let Poll::Ready(ended) = task.poll(context) else {
            (self.task, self.has_started) = (Some(task), true);
            return Poll::Pending;
        };
        drop(task);
        self.has_started = ended.is_err();
        match ended {
            Ok((output, failures)) => {
                failures.pass_on();
                self.report.token = None;
                Poll::Ready(output)
            }
            Err(aftermath) => {
                self.report.make(aftermath);
                left_cancelled(context.waker())
            }
        }
    }
}

impl<F: Future + Send + 'static> Drop for Graceful<F> {
    fn drop(&mut self) {
        let Some(task) = self.task.take_if(|_| self.has_started) else { return };
        let report =
            Report { observer: self.report.observer.take(), token: self.report.token.take() };
        let orphan = Orphan { task, report: LastWord(report) };
        if let Ok(runtime) = Handle::try_current() {
            runtime.spawn(orphan.cancel());
        }
    }
}

impl<F: Future + Send + 'static> fmt::Debug for Graceful<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let limit = self.task.as_ref().and_then(|task| task.limit);
        f.debug_struct("Graceful").field("limit", &limit).finish_non_exhaustive()
    }
}

/// The future, and how its cancellation is going.
struct Task<F> {
    future: Pin<Box<Driven<F>>>,
    limit: Option<Duration>,
    /// Runs from the start of the cancellation.
    timer: Option<Pin<Box<Sleep>>>,
    /// Whether no clean-up has been lost since then.
    is_whole: bool,
}

/// The output of a future and the failures of clean-up that it may hold, or why there is none.
type Ended<T> = Result<(T, Unreceived), Aftermath<T>>;

impl<F: Future> Task<F> {
    #[inline]
    fn poll(&mut self, context: &mut Context<'_>) -> Poll<Ended<F::Output>> {
        let (poll, has_lost) = leaves_unfinished(|| self.future.as_mut().poll_apart(context));
        match poll {
            Poll::Ready(Some(output)) => Poll::Ready(Ok(output)),
            Poll::Ready(None) if self.is_whole && !has_lost => {
                Poll::Ready(Err(Aftermath::Cancelled))
            }
            Poll::Ready(None) => Poll::Ready(Err(Aftermath::Dropped)),
            Poll::Pending if self.future.is_cancelling() => {
                self.is_whole &= !has_lost;
                let Some(limit) = self.limit else { return Poll::Pending };
                let timer = self.timer.get_or_insert_with(|| Box::pin(sleep(limit)));
                // A clause that uses up the task's budget must not keep the timer from being set.
                Pin::new(&mut unconstrained(timer)).poll(context).map(|()| Err(Aftermath::TimedOut))
            }
            Poll::Pending => Poll::Pending,
        }
    }
}

/// A future whose caller has gone. However this ends, the future is dropped before the report is made.
struct Orphan<F: Future> {
    task: Task<F>,
    report: LastWord<F::Output>,
}

impl<F: Future> Orphan<F> {
    async fn cancel(self) {
        let mut report = self.report;
        let mut task = self.task;
        task.future.as_mut().cancel();
        let ended = poll_fn(|context| task.poll(context)).await;
        drop(task);
        let aftermath = ended.map_or_else(identity, |(output, failures)| {
            if report.0.observer.is_none() {
                failures.report();
            }
            Aftermath::Finished(output)
        });
        report.0.make(aftermath);
    }
}

/// Tells the observer at most once, and only then lets the tracker go.
struct Report<T> {
    observer: Option<Observer<T>>,
    token: Option<TaskTrackerToken>,
}

impl<T> Report<T> {
    fn make(&mut self, aftermath: Aftermath<T>) {
        if let Some(observer) = self.observer.take() {
            observer(aftermath);
        }
        self.token = None;
    }
}

/// A report that is made even if it is dropped.
struct LastWord<T>(Report<T>);

impl<T> Drop for LastWord<T> {
    fn drop(&mut self) {
        self.0.make(Aftermath::Dropped);
    }
}
