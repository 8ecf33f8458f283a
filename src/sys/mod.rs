//! Every system call that `std` does not make portably. Nothing here knows of runners.
//!
//! A call that may block takes a [`Wait`]. It fails with [`ErrorKind::Interrupted`] if the wait's
//! bell rings or a signal handler runs, and has then done nothing, so it can be made again.
//!
//! [`ErrorKind::Interrupted`]: std::io::ErrorKind::Interrupted

mod unix;

pub(crate) use unix::*;

use core::time::Duration;
use std::time::Instant;

/// What ends a wait early.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wait<'a> {
    pub(crate) bell: Option<&'a signal::Bell>,
    /// Past it, the call fails with `TimedOut`.
    pub(crate) deadline: Option<Instant>,
}

impl Wait<'_> {
    /// Whether a plain blocking call will do.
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
