//! What `join` and `join_all` share: once one call ends early, the others are cancelled.

use crate::context::Context;
use crate::context::handle::Handle;
use crate::erase::borrow::Shared;
use crate::many::shared::{Failure, Failures, InOneTask, KillOf, Sharer};
use crate::outcome::park::Parked;
use crate::outcome::{Outcome, Stop};
use crate::poll::body::{Interruptible, run_interruptible};
use crate::poll::cancel::Round;
use crate::poll::interruption::{Catches, Interruption, stay_cancelled};
use crate::poll::watch::is_cancelled;
use core::pin::Pin;
use core::task::{self, Poll, ready};

/// The context, and the handle, of a joined call.
pub type Joined<H> = Shared<Sharer<H, InOneTask>>;

/// A call that has been started.
pub(crate) type Running<F> = Interruptible<F, Catches<true>>;

pub(crate) fn running<T, E, F: Future<Output = Outcome<T, E, Parked>>>(call: F) -> Running<F> {
    run_interruptible(Catches, call)
}

/// Some calls that run in one task, and may raise `E`.
pub struct Group<H: Handle<Target: Context>, E> {
    pub(crate) sharer: Sharer<H, InOneTask>,
    failures: Failures<E>,
    /// Whether a call has ended without a value, so that no more may start.
    pub(crate) is_stopping: bool,
}

impl<H: Handle<Target: Context>, E> Group<H, E> {
    pub(crate) fn new(caller: H) -> Self {
        Self { sharer: Sharer::new(caller), failures: Failures::NONE, is_stopping: false }
    }

    /// Whether its calls are to be cancelled, for their own sake or for that of the code around them.
    pub(crate) fn is_cancelling(&self) -> bool {
        self.is_stopping || is_cancelled()
    }

    pub(crate) fn fail(&mut self, failure: Failure<E>) {
        self.failures.add(failure);
        self.is_stopping = true;
    }

    /// Polls one call. It gives `None` if the call has ended without a value.
    #[inline]
    pub(crate) fn poll<T, Raises, F: Future<Output = Outcome<T, Raises, Parked>>>(
        &mut self,
        call: Pin<&mut Running<F>>,
        context: &mut task::Context<'_>,
        embed: impl FnOnce(Raises) -> E,
    ) -> Poll<Option<T>> {
        let _round = self.is_cancelling().then(|| Round::cancelling(context.waker()));
        match ready!(call.poll(context)) {
            Ok(Outcome(Ok(value))) => return Poll::Ready(Some(value)),
            Ok(Outcome(Err(Stop::Raise(raised)))) => self.fail(Failure::Raise(embed(raised))),
            Err(Interruption::Panicked(panic)) => self.fail(Failure::Panic(panic)),
            Ok(Outcome(Err(Stop::Kill(_)))) | Err(Interruption::Cancelled) => {
                self.is_stopping = true
            }
        }
        Poll::Ready(None)
    }

    /// The outcome, once every call has ended. With neither a failure nor all the values, the
    /// cancellation came from further out, and goes on.
    pub(crate) fn finish<T>(
        &mut self,
        values: impl FnOnce() -> T,
    ) -> Poll<Outcome<T, E, KillOf<H>>> {
        match self.sharer.verdict(&mut self.failures) {
            Ok(()) if self.is_stopping => stay_cancelled(),
            verdict => Poll::Ready(Outcome(verdict.map(|()| values()))),
        }
    }
}
