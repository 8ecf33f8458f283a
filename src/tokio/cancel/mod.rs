//! Cancellation of a whole future, or of a single operation.
//!
//! - [`graceful`] lets a future's clean-up await even if the caller drops it.
//! - [`Cancel`] and [`within`] are for code that should go on. They give up on one pending
//!   operation, and raise [`Cancelled`] in its place.
//! - [`CtrlC`] turns Ctrl-C into a token, which can drive either kind.

mod ctrl_c;
mod graceful;
mod race;

pub use ctrl_c::CtrlC;
pub use graceful::{Aftermath, Graceful, graceful};
pub use race::Cancellable;
pub use tokio_util::sync::CancellationToken;
pub use tokio_util::task::TaskTracker;

use super::io::{Read, Write, fill_line, flush, read, write};
use crate::runner;
use core::future::poll_fn;
use core::pin::pin;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
use core::{error::Error, fmt, time::Duration};
use race::Race;
use std::{io, sync::OnceLock, vec::Vec};
use tokio::time::Instant;

/// Says when to give up on a pending operation, which then raises [`Cancelled`].
///
/// The code can catch that like any other exception, and go on. Build a `Cancel` with
/// [`token`](Self::token), [`deadline`](Self::deadline), [`after`](Self::after),
/// [`idle`](Self::idle) and [`grace`](Self::grace), and then apply it:
///
/// | to cancel | use |
/// |---|---|
/// | every read or write in a block | [`CancelRead`], [`CancelWrite`] |
/// | one operation or user function | [`perform`](Self::perform) |
/// | an ordinary future | [`wait`](Self::wait) |
/// | code that never waits | [`check`](Self::check) |
/// | every operation of your own effect | a runner like `CancelRead`, whose operations call `perform` |
///
/// **The token and the deadline cancel only one operation between them,** so that clean-up can
/// still use the same effects afterwards. Give each task its own `Cancel`, and share the token.
/// Without `grace`, code that catches the exception can go on for ever.
///
/// An operation that is ready always completes. A busy tokio stream is still cancelled, because
/// tokio makes it yield from time to time.
///
/// # Examples
///
/// ```
/// use coop::tokio::cancel::{Cancel, CancellationToken, Cancelled};
/// use std::{future::pending, time::Duration};
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let shutdown = CancellationToken::new();
/// let cancel = Cancel::new().token(shutdown.clone()).grace(Duration::from_millis(10));
/// shutdown.cancel();
/// assert_eq!(cancel.wait(pending::<()>()).await, Err(Cancelled::Token));
///
/// // Clean-up may still wait, until the grace has run out.
/// assert_eq!(cancel.wait(pending::<()>()).await, Err(Cancelled::TimeLimit));
/// # }
/// ```
#[derive(Debug, Default)]
pub struct Cancel {
    token: Option<CancellationToken>,
    deadline: Option<Instant>,
    idle: Option<Duration>,
    grace: Option<Duration>,
    struck: OnceLock<Instant>,
    /// Whether the call that was struck gave its value all the same, so that the next is to be struck.
    is_owed: AtomicBool,
}

impl Cancel {
    /// Creates a `Cancel` that never gives up.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives up with [`Cancelled::Token`] when `token` is cancelled. [`CtrlC`] has such a token.
    #[must_use]
    pub fn token(self, token: CancellationToken) -> Self {
        Self { token: Some(token), ..self }
    }

    /// Gives up with [`Cancelled::Deadline`] at `deadline`.
    #[must_use]
    pub fn deadline(self, deadline: Instant) -> Self {
        Self { deadline: Some(deadline), ..self }
    }

    /// Sets the [`deadline`](Self::deadline) to `duration` from now.
    #[must_use]
    pub fn after(self, duration: Duration) -> Self {
        Self { deadline: Instant::now().checked_add(duration), ..self }
    }

    /// Gives up with [`Cancelled::Idle`] on every operation that stays pending for `limit`.
    #[must_use]
    pub fn idle(self, limit: Duration) -> Self {
        Self { idle: Some(limit), ..self }
    }

    /// Bounds the clean-up. Once `limit` has passed since the token or the deadline cancelled an
    /// operation, every pending operation gives up with [`Cancelled::TimeLimit`].
    #[must_use]
    pub fn grace(self, limit: Duration) -> Self {
        Self { grace: Some(limit), ..self }
    }

    /// Makes one call of an async operation or user function cancellable. Write
    /// `cancel.perform(call).await?`.
    ///
    /// To give up on a user function, it cancels the blocks inside the call and waits for their
    /// clean-up. If the call returns its value all the same, the token or the deadline cancels the
    /// next operation instead.
    ///
    /// # Errors
    ///
    /// Raises what the call does, or [`Cancelled`].
    ///
    /// # Panics
    ///
    /// Panics as [`wait`](Self::wait) does.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::coop;
    /// use coop::tokio::cancel::{Cancel, Cancelled};
    /// use std::{future::pending, time::Duration};
    ///
    /// coop! { async user fn fetch() -> u32 { pending().await } }
    ///
    /// # #[tokio::main(flavor = "current_thread")] async fn main() {
    /// let cancel = Cancel::new().after(Duration::from_millis(1));
    /// let result = coop! { async raises Cancelled; cancel.perform(fetch()).await? };
    /// assert_eq!(result.await, Err(Cancelled::Deadline));
    /// # }
    /// ```
    #[coop_macros::sketched_as(
        pub async fn perform<T, E, Either>(&self, operation: impl Future<Output = Result<T, E>>)
            -> Result<T, Either>;
    )]
    pub fn perform<M>(&self, operation: M) -> Cancellable<'_, M> {
        Cancellable { operation, cancel: Some(self), limit: None }
    }

    /// Awaits an ordinary future, or gives up on it. [`Cancel`] has an example.
    ///
    /// To give up, it cancels the blocks inside the future and waits for their clean-up.
    ///
    /// # Errors
    ///
    /// Returns the reason for which it gave up.
    ///
    /// # Panics
    ///
    /// Panics if it has to wait for a deadline or a limit outside a tokio runtime that has time
    /// enabled.
    pub async fn wait<F: IntoFuture>(&self, future: F) -> Result<F::Output, Cancelled> {
        let mut race = pin!(Race::new(future.into_future(), Some(self), None));
        poll_fn(|cx| race.as_mut().poll(cx, |_| true)).await
    }

    /// Checks the token and the deadline, in code that never waits or just before a commit.
    ///
    /// It notices a signal for a [`CtrlC`] token even if no other task has had a turn since the
    /// signal came.
    ///
    /// # Errors
    ///
    /// Returns [`Cancelled::Token`] or [`Cancelled::Deadline`], unless one of them has already
    /// cancelled an operation or been returned here.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::tokio::cancel::{Cancel, CancellationToken, Cancelled};
    ///
    /// let token = CancellationToken::new();
    /// let cancel = Cancel::new().token(token.clone());
    /// token.cancel();
    /// assert_eq!([cancel.check(), cancel.check()], [Err(Cancelled::Token), Ok(())]);
    /// ```
    pub fn check(&self) -> Result<(), Cancelled> {
        ctrl_c::deliver();
        let now = Instant::now();
        let cause = if self.token.as_ref().is_some_and(CancellationToken::is_cancelled) {
            Cancelled::Token
        } else if self.deadline.is_some_and(|deadline| deadline <= now) {
            Cancelled::Deadline
        } else {
            return Ok(());
        };
        let strikes = self.struck.set(now).is_ok() || self.is_owed.swap(false, Relaxed);
        if strikes { Err(cause) } else { Ok(()) }
    }
}

/// Gives one call of an async operation or user function a time limit. Write
/// `within(limit, call).await?`.
///
/// It needs no [`Cancel`], which makes it handy in a `finally` clause. When time runs out, it
/// cancels the blocks inside the call and waits for their clean-up. For an ordinary future, use
/// [`timeout`](super::time::timeout).
///
/// # Errors
///
/// Raises what the call does, or [`Cancelled::TimeLimit`].
///
/// # Panics
///
/// Panics if the call has to wait outside a tokio runtime that has time enabled.
///
/// # Examples
///
/// ```
/// use coop::coop;
/// use coop::tokio::cancel::{Cancelled, within};
/// use coop::tokio::io::{Sink, write};
/// use std::{io, time::Duration};
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let (stream, _stalled_peer) = tokio::io::duplex(1);
/// let result = coop! { async raises io::Error;
///     using Sink::new() @ Sink::adopt(stream) run {
///         within(Duration::from_millis(1), write(b"goodbye")).await?
///     }
/// }.await;
/// assert_eq!(Cancelled::of(&result.unwrap_err()), Some(Cancelled::TimeLimit));
/// # }
/// ```
#[coop_macros::sketched_as(
    pub async fn within<T, E, Either>(limit: Duration, operation: impl Future<Output = Result<T, E>>)
        -> Result<T, Either>;
)]
pub fn within<M>(limit: Duration, operation: M) -> Cancellable<'static, M> {
    Cancellable { operation, cancel: None, limit: Some(limit) }
}

runner! {
    /// Passes each [`Read`] operation to the runner outside it, and gives up on it when the
    /// [`Cancel`] says so.
    ///
    /// The read then raises an [`io::Error`], in which [`Cancelled::of`] finds the reason. A
    /// cancelled `read` or `read_line` loses no input. This runner does nothing when the block
    /// ends.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::coop;
    /// use coop::tokio::cancel::{Cancel, CancelRead, Cancelled};
    /// use coop::tokio::io::{Source, read_to_end};
    /// use std::time::Duration;
    ///
    /// # #[tokio::main(flavor = "current_thread")] async fn main() {
    /// let (stream, _silent_peer) = tokio::io::duplex(64);
    /// let cancel = Cancel::new().idle(Duration::from_millis(1));
    /// let result = coop! { async raises std::io::Error;
    ///     using Source::new() @ stream run {
    ///         using CancelRead::new() @ &cancel run { read_to_end().await? }
    ///     }
    /// }.await;
    /// assert_eq!(Cancelled::of(&result.unwrap_err()), Some(Cancelled::Idle));
    /// # }
    /// ```
    pub struct CancelRead<'a> @ &'a Cancel uses Read {
        impl Read {
            async fn read(buffer: &mut [u8]) -> usize raises io::Error {
                getenv().perform(read(buffer)).await?
            }
            async fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
                getenv().perform(fill_line(line, limit)).await?
            }
        }
    }

    /// Passes each [`Write`] operation to the runner outside it, and gives up on it when the
    /// [`Cancel`] says so.
    ///
    /// The write or flush then raises an [`io::Error`], in which [`Cancelled::of`] finds the
    /// reason. After a cancelled write, the outer runner [cannot end
    /// cleanly](super::io#rules-for-the-async-streams). This runner does nothing when the block
    /// ends.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::coop;
    /// use coop::tokio::cancel::{Cancel, CancelWrite};
    /// use coop::tokio::io::{Sink, write};
    /// use std::{io, time::Duration};
    ///
    /// # #[tokio::main(flavor = "current_thread")] async fn main() {
    /// let (stream, _stalled_peer) = tokio::io::duplex(1);
    /// let cancel = Cancel::new().idle(Duration::from_millis(1));
    /// let result = coop! { async raises io::Error;
    ///     using Sink::new() @ Sink::adopt(stream) run {
    ///         using CancelWrite::new() @ &cancel run { write(b"hello").await? }
    ///     }
    /// }.await;
    /// assert_eq!(result.unwrap_err().kind(), io::ErrorKind::TimedOut);
    /// # }
    /// ```
    pub struct CancelWrite<'a> @ &'a Cancel uses Write {
        impl Write {
            async fn write(bytes: &[u8]) raises io::Error {
                getenv().perform(write(bytes)).await?
            }
            async fn flush() raises io::Error {
                getenv().perform(flush()).await?
            }
        }
    }
}

/// The error of an operation or a future that was given up, with the reason.
///
/// It converts to an [`io::Error`], whose kind is `Other` for the token and `TimedOut` for the
/// rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cancelled {
    /// The token was cancelled.
    Token,
    /// The deadline passed.
    Deadline,
    /// The operation stayed pending for the limit of [`Cancel::idle`].
    Idle,
    /// The limit of [`within`], of [`timeout`](super::time::timeout) or of [`Cancel::grace`] ran out.
    TimeLimit,
}

impl Cancelled {
    /// Returns the cancellation that `error` holds, or `None` for any other error.
    #[must_use]
    pub fn of(error: &io::Error) -> Option<Self> {
        error.get_ref()?.downcast_ref().copied()
    }
}

impl fmt::Display for Cancelled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Token => "cancelled",
            Self::Deadline => "the deadline passed",
            Self::Idle => "idle for too long",
            Self::TimeLimit => "the time limit ran out",
        })
    }
}

impl Error for Cancelled {}

impl From<Cancelled> for io::Error {
    fn from(cancelled: Cancelled) -> Self {
        match cancelled {
            Cancelled::Token => Self::other(cancelled),
            _ => Self::new(io::ErrorKind::TimedOut, cancelled),
        }
    }
}
