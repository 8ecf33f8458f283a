//! Tasks that are cancelled, where tokio's are aborted.

use coop_core::Driven;
use core::future::poll_fn;
use core::pin::pin;
use core::task::{Poll, ready};
use core::{fmt, mem};
use tokio::task::JoinError;
use tokio_util::sync::CancellationToken;

/// A set of tasks, like [`tokio::task::JoinSet`], whose blocks end with their clauses.
///
/// Dropping the set cancels its tasks, which then end on their own. To wait for that, call
/// [`shutdown`](Self::shutdown). If a clause of a cancelled task fails, the [hook](crate::lost) hears of it.
///
/// ```
/// use coop::{coop, tokio::task::JoinSet};
/// use std::future::pending;
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let (mut tasks, (peer, mut heard)) = (JoinSet::new(), tokio::sync::mpsc::channel(1));
/// tasks.spawn(coop! { async move;
///     kernel { pending::<()>().await } @ peer finally {
///         _ | async drop @ peer => _ = peer.send("goodbye").await,
///     }
/// });
/// tasks.shutdown().await;
/// assert_eq!(heard.try_recv(), Ok("goodbye"));
/// # }
/// ```
pub struct JoinSet<T: 'static> {
    /// A task gives `None` once it has been cancelled.
    tasks: tokio::task::JoinSet<Option<T>>,
    stop: CancellationToken,
}

impl<T: 'static> JoinSet<T> {
    /// An empty set.
    #[must_use]
    pub fn new() -> Self {
        Self { tasks: tokio::task::JoinSet::new(), stop: CancellationToken::new() }
    }

    /// How many tasks have not been joined.
    #[must_use]
    pub fn len(&self) -> usize {
        self.tasks.len()
    }

    /// Whether every task has been joined.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.tasks.is_empty()
    }

    /// Starts `task` on the current runtime.
    ///
    /// # Panics
    ///
    /// Outside a tokio runtime.
    #[track_caller]
    pub fn spawn<F: Future<Output = T> + Send + 'static>(&mut self, task: F)
    where
        T: Send,
    {
        self.tasks.spawn(run(Driven::new(task), self.stop.clone()));
    }

    /// Waits for one of the tasks to end, and gives its output or its panic. It gives `None` if the set
    /// is empty. If it is dropped, no output is lost.
    pub async fn join_next(&mut self) -> Option<Result<T, JoinError>> {
        loop {
            if let Some(ended) = self.tasks.join_next().await?.transpose() {
                return Some(ended);
            }
        }
    }

    /// Cancels every task, and waits until their clauses have ended. Outputs and panics are thrown away.
    /// The set is then empty, and can be used again.
    pub async fn shutdown(&mut self) {
        mem::take(&mut self.stop).cancel();
        while self.tasks.join_next().await.is_some() {}
    }
}

/// One task's whole life.
async fn run<F: Future>(task: Driven<F>, stop: CancellationToken) -> Option<F::Output> {
    let (mut task, mut stopped) = (pin!(task), pin!(stop.cancelled()));
    let mut is_stopped = false;
    poll_fn(|context| {
        // This comes first, as a sibling that was cancelled may have cut this task's input short.
        if !is_stopped && stopped.as_mut().poll(context).is_ready() {
            is_stopped = true;
            task.as_mut().cancel();
        }
        let Some((output, failures)) = ready!(task.as_mut().poll_apart(context)) else {
            return Poll::Ready(None);
        };
        if is_stopped {
            failures.report();
        }
        Poll::Ready((!is_stopped).then_some(output))
    })
    .await
}

impl<T: 'static> Default for JoinSet<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: 'static> Drop for JoinSet<T> {
    fn drop(&mut self) {
        self.stop.cancel();
        self.tasks.detach_all();
    }
}

impl<T: 'static> fmt::Debug for JoinSet<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("JoinSet").field("len", &self.len()).finish()
    }
}
