//! Every system call that `std` does not make portably. Nothing here knows of runners.
//!
//! `unix` and `windows` have the same items.
//!
//! A call that may block takes a [`Wait`]. It fails with [`ErrorKind::Interrupted`] if the wait's
//! bell rings or a signal handler runs. It can then be made again, and nothing is lost or done twice.
//!
//! [`ErrorKind::Interrupted`]: std::io::ErrorKind::Interrupted

mod lag;
pub(crate) mod signal;
#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod system;

use system::handler;
#[cfg(feature = "tokio")]
pub(crate) use system::tokio;
pub(crate) use system::{Access, Anchor, Background, Draft, console, fs, net, process, stream};

use core::time::Duration;
use std::{sync::Arc, time::Instant};

/// What ends a wait early.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wait<'a> {
    pub(crate) bell: Option<&'a Arc<signal::Bell>>,
    /// Past it, the call fails with `TimedOut`.
    pub(crate) deadline: Option<Instant>,
}

impl Wait<'_> {
    pub(crate) const ENDLESS: Self = Self { bell: None, deadline: None };

    /// Whether a plain blocking call will do.
    #[inline]
    pub(crate) fn is_endless(self) -> bool {
        self.bell.is_none() && self.deadline.is_none()
    }

    fn time_left(self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }
}

/// What a stream is waited for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Read,
    Write,
}

/// The streams of a child that are piped.
#[derive(Debug)]
pub(crate) struct Pipes<P> {
    pub(crate) stdin: Option<P>,
    pub(crate) stdout: Option<P>,
    pub(crate) stderr: Option<P>,
    /// Ready once the child has ended, on a system that can tell.
    pub(crate) exit: Option<P>,
}
