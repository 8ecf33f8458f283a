//! Tasks that are cancelled, where tokio's are aborted.

use coop_core::Driven;
use core::future::poll_fn;
use core::ops::Deref;
use core::pin::pin;
use core::sync::atomic::{AtomicUsize, Ordering::AcqRel, Ordering::Acquire};
use core::task::{Poll, ready};
use core::{fmt, mem};
use std::sync::Arc;
use tokio::task::JoinError;
use tokio_util::sync::CancellationToken;

/// A set of tasks, like [`tokio::task::JoinSet`], whose blocks end with their clauses.
///
/// Dropping the set cancels its tasks, which then end on their own. To wait for that, call
/// [`shutdown`](Self::shutdown). If a clause of a cancelled task fails, the [hook](crate::lost) hears of it.
///
/// No task is cancelled while another is in the middle of a poll or has yet to start, so none takes a
/// cancelled sibling for the end of its input. A task that blocks its thread therefore delays the
/// cancellation of them all.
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
    stop: Arc<Stop>,
}

impl<T: 'static> JoinSet<T> {
    /// An empty set.
    #[must_use]
    pub fn new() -> Self {
        Self { tasks: tokio::task::JoinSet::new(), stop: Arc::default() }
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
        let unstarted = HeldOff::new(Arc::clone(&self.stop));
        self.tasks.spawn(run(Driven::new(task), Arc::clone(&self.stop), unstarted));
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
        mem::take(&mut self.stop).ask();
        while self.tasks.join_next().await.is_some() {}
    }
}

/// The request to the tasks of one set. It waits for the polls that other threads have begun.
#[derive(Default)]
struct Stop {
    /// `ASKED`, plus `POLL` for each poll that began before that and has not ended.
    state: AtomicUsize,
    /// Cancelled once only `ASKED` is left.
    token: CancellationToken,
}

impl Stop {
    const ASKED: usize = 1;
    const POLL: usize = 2;

    fn ask(&self) {
        if self.state.fetch_or(Self::ASKED, AcqRel) == 0 {
            self.token.cancel();
        }
    }
}

/// Holds the request off for one poll.
struct HeldOff<S: Deref<Target = Stop>>(S);

impl<S: Deref<Target = Stop>> HeldOff<S> {
    /// Gives `None` if the request has been made.
    fn new(stop: S) -> Option<Self> {
        let mut state = stop.state.load(Acquire);
        while state & Stop::ASKED == 0 {
            match stop.state.compare_exchange_weak(state, state + Stop::POLL, AcqRel, Acquire) {
                Ok(_) => return Some(Self(stop)),
                Err(found) => state = found,
            }
        }
        None
    }
}

impl<S: Deref<Target = Stop>> Drop for HeldOff<S> {
    fn drop(&mut self) {
        if self.0.state.fetch_sub(Stop::POLL, AcqRel) == Stop::POLL + Stop::ASKED {
            self.0.token.cancel();
        }
    }
}

/// One task's whole life. Its first poll runs until it waits, so that counts as begun from the spawn.
async fn run<F: Future>(
    task: Driven<F>,
    stop: Arc<Stop>,
    mut unstarted: Option<HeldOff<Arc<Stop>>>,
) -> Option<F::Output> {
    let (mut task, mut stopped) = (pin!(task), pin!(stop.token.cancelled()));
    let mut is_stopped = false;
    poll_fn(|context| {
        // This comes first, as a sibling that was cancelled may have cut this task's input short.
        let held_off = (unstarted.take(), HeldOff::new(&*stop));
        if !is_stopped && stopped.as_mut().poll(context).is_ready() {
            is_stopped = true;
            task.as_mut().cancel();
        }
        if !is_stopped && matches!(held_off, (None, None)) {
            return Poll::Pending;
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
        self.stop.ask();
        self.tasks.detach_all();
    }
}

impl<T: 'static> fmt::Debug for JoinSet<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("JoinSet").field("len", &self.len()).finish()
    }
}
