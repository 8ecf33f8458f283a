//! A set of tasks that are cancelled where tokio's would be aborted, so that their clean-up can
//! await.

use coop_core::{Driven, Unreceived};
use core::future::poll_fn;
use core::ops::Deref;
use core::pin::pin;
use core::sync::atomic::{AtomicUsize, Ordering::AcqRel, Ordering::Acquire};
use core::task::{Poll, ready};
use core::{fmt, mem};
use std::sync::Arc;
use tokio::task::JoinError;
use tokio_util::sync::CancellationToken;

/// A set of tasks, like [`tokio::task::JoinSet`], whose clean-up can await when they are stopped.
///
/// [`shutdown`](Self::shutdown) cancels the tasks and waits for their clean-up. Dropping the set
/// cancels them too, and they then end on their own. If the clean-up of a cancelled task fails, the
/// [hook](crate::lost) is told.
///
/// A spawned task is not part of the future that spawned it, so cancelling that future does not
/// wait for the task. Keep it in a `JoinSet`, and await `shutdown` in the future's own clean-up.
///
/// # Limits
///
/// - No task is cancelled while another is in the middle of a poll or has yet to start, so that
///   none takes a cancelled sibling for the end of its input. A task that blocks its thread
///   therefore delays the cancellation of them all. Use `spawn_blocking` for such work.
/// - If a task has ended and is never joined, its output is thrown away. The hook is told only of a
///   failure of its clean-up.
///
/// # Examples
///
/// ```
/// use coop::tokio::task::JoinSet;
/// use std::future::pending;
/// use tokio::sync::mpsc;
///
/// #[coop::scope]
/// async fn session(peer: mpsc::Sender<&str>) {
///     always!(_ = peer.send("goodbye").await);
///     pending::<()>().await;
/// }
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let (mut tasks, (peer, mut heard)) = (JoinSet::new(), mpsc::channel(1));
/// tasks.spawn(session(peer));
/// tasks.shutdown().await;
/// assert_eq!(heard.try_recv(), Ok("goodbye"));
/// # }
/// ```
pub struct JoinSet<T: 'static> {
    /// A task gives `None` once it has been cancelled.
    tasks: tokio::task::JoinSet<Option<(T, Unjoined)>>,
    stop: Arc<Stop>,
}

impl<T: 'static> JoinSet<T> {
    /// Creates an empty set.
    #[must_use]
    pub fn new() -> Self {
        Self { tasks: tokio::task::JoinSet::new(), stop: Arc::default() }
    }

    /// Returns the number of tasks that have not been joined.
    #[must_use]
    pub fn len(&self) -> usize {
        self.tasks.len()
    }

    /// Tells whether every task has been joined.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.tasks.is_empty()
    }

    /// Starts `task` on the current runtime.
    ///
    /// # Panics
    ///
    /// Panics outside a tokio runtime.
    #[track_caller]
    pub fn spawn<F: Future<Output = T> + Send + 'static>(&mut self, task: F)
    where
        T: Send,
    {
        let unstarted = HeldOff::new(Arc::clone(&self.stop));
        self.tasks.spawn(run(Driven::detached(task), Arc::clone(&self.stop), unstarted));
    }

    /// Waits for one of the tasks to end, and returns its output. It returns `None` if the set is
    /// empty.
    ///
    /// It is safe to drop this future, as `select!` does: no output is lost.
    ///
    /// # Errors
    ///
    /// Returns a [`JoinError`] for a task that has panicked, or whose runtime has shut down.
    pub async fn join_next(&mut self) -> Option<Result<T, JoinError>> {
        loop {
            if let Some(ended) = self.tasks.join_next().await?.transpose() {
                return Some(ended.map(|(output, unjoined)| {
                    unjoined.join();
                    output
                }));
            }
        }
    }

    /// Cancels every task, and waits until their clean-up has ended.
    ///
    /// Their outputs and panics are thrown away. The set is then empty, and can be used again.
    pub async fn shutdown(&mut self) {
        mem::take(&mut self.stop).ask();
        while self.tasks.join_next().await.is_some() {}
    }
}

/// The failures of clean-up that a task's output may hold. The hook hears of them unless it is joined.
struct Unjoined(Unreceived);

impl Unjoined {
    fn join(mut self) {
        mem::take(&mut self.0).pass_on();
    }
}

impl Drop for Unjoined {
    fn drop(&mut self) {
        mem::take(&mut self.0).report();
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
) -> Option<(F::Output, Unjoined)> {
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
        Poll::Ready((!is_stopped).then_some((output, Unjoined(failures))))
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
