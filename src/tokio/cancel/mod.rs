//! Cancellation that lets finalisers await.
//!
//! Dropping a future abandons its blocks: only their `drop` clauses run. Wrap it in [`graceful`], and
//! its blocks end as on an exception instead.
//!
//! Where the code should go on, use a [`Cancel`]. It cancels one pending operation, and raises
//! [`Cancelled`] in its place.
//!
//! ```
//! use coop::coop;
//! use coop::tokio::cancel::{Cancel, CancelRead, Cancelled};
//! use coop::tokio::io::{Source, read_to_end};
//! use std::time::Duration;
//!
//! # #[tokio::main(flavor = "current_thread")] async fn main() {
//! let (stream, _silent_peer) = tokio::io::duplex(64);
//! let cancel = Cancel::new().after(Duration::from_millis(10));
//! let result = coop! { async raises std::io::Error;
//!     using Source::new() @ stream run {
//!         using CancelRead::new() @ &cancel run { read_to_end().await? }
//!     }
//! }.await;
//! assert_eq!(Cancelled::of(&result.unwrap_err()), Some(Cancelled::Deadline));
//! # }
//! ```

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

/// When to give up on a pending operation. One that is ready always completes.
///
/// The token and the deadline strike once between them, so the finalisers that then run can still
/// perform operations, for as long as [`grace`](Self::grace) allows. So give each task a `Cancel`
/// of its own, and share the token.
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
    /// Never gives up.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives up when `token` is cancelled. [`CtrlC`] has such a token.
    #[must_use]
    pub fn token(self, token: CancellationToken) -> Self {
        Self { token: Some(token), ..self }
    }

    /// Gives up at `deadline`.
    #[must_use]
    pub fn deadline(self, deadline: Instant) -> Self {
        Self { deadline: Some(deadline), ..self }
    }

    /// Sets the deadline to `duration` from now.
    #[must_use]
    pub fn after(self, duration: Duration) -> Self {
        Self { deadline: Instant::now().checked_add(duration), ..self }
    }

    /// Gives up on each operation that stays pending for `limit`.
    #[must_use]
    pub fn idle(self, limit: Duration) -> Self {
        Self { idle: Some(limit), ..self }
    }

    /// Gives up on every operation that is pending `limit` after the token or deadline has struck.
    #[must_use]
    pub fn grace(self, limit: Duration) -> Self {
        Self { grace: Some(limit), ..self }
    }

    /// Makes one async operation cancellable: `cancel.perform(fetch(url)).await?` raises what
    /// `fetch` does, or [`Cancelled`].
    ///
    /// It takes a call of an async user function too, and then cancels the blocks inside that call and waits
    /// for their clauses. If the call gives its value all the same, the next operation is struck instead.
    #[coop_macros::sketched_as(
        pub async fn perform<T, E, Either>(&self, operation: impl Future<Output = Result<T, E>>)
            -> Result<T, Either>;
    )]
    pub fn perform<M>(&self, operation: M) -> Cancellable<'_, M> {
        Cancellable { operation, cancel: Some(self), limit: None }
    }

    /// Awaits an ordinary future, or cancels it.
    pub async fn wait<F: IntoFuture>(&self, future: F) -> Result<F::Output, Cancelled> {
        let mut race = pin!(Race::new(future.into_future(), Some(self), None));
        poll_fn(|cx| race.as_mut().poll(cx, |_| true)).await
    }

    /// Lets the token or the deadline strike code that never waits.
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

/// Gives one async operation or user function a time limit, past which it raises
/// [`Cancelled::TimeLimit`]. In a finaliser: `within(limit, say_goodbye()).await?`.
///
/// Any block inside the call is cancelled, and its clauses are waited for. For an ordinary future, use
/// [`timeout`](super::time::timeout).
#[coop_macros::sketched_as(
    pub async fn within<T, E, Either>(limit: Duration, operation: impl Future<Output = Result<T, E>>)
        -> Result<T, Either>;
)]
pub fn within<M>(limit: Duration, operation: M) -> Cancellable<'static, M> {
    Cancellable { operation, cancel: None, limit: Some(limit) }
}

runner! {
    /// Passes [`Read`] outward, and makes each read cancellable.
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

    /// Passes [`Write`] outward, and makes each write and flush cancellable.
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

/// Why an operation was given up.
///
/// It converts to an [`io::Error`], of kind `Other` for the token and `TimedOut` for the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cancelled {
    /// The token was cancelled.
    Token,
    /// The deadline passed.
    Deadline,
    /// It stayed pending for the idle limit.
    Idle,
    /// The limit of [`within`], of [`timeout`](super::time::timeout) or of [`Cancel::grace`] ran out.
    TimeLimit,
}

impl Cancelled {
    /// The cancellation that `error` stands for, if it does.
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
