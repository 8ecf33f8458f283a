//! The exception that a signal becomes.

use crate::sys::signal::{self, Request};
use core::{error::Error, fmt, iter};
use std::io;

/// The error that Ctrl-C becomes. It is raised inside an [`io::Error`].
///
/// The kind of that error is `Other` and not `Interrupted`, because `std` would retry the latter.
/// [`Interruptible`](crate::interrupt::Interruptible) has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interrupted {
    signal: i32,
}

impl Interrupted {
    pub(crate) fn by(request: Request) -> Self {
        Self { signal: request.signal() }
    }

    /// Returns the interruption that `error` holds, or that is among its sources.
    #[must_use]
    pub fn of(error: &io::Error) -> Option<Self> {
        let first: &(dyn Error + 'static) = error;
        iter::successors(Some(first), |&error| error.source()).find_map(|error| {
            error.downcast_ref().copied().or_else(|| Self::is(error.downcast_ref()?))
        })
    }

    /// The interruption that `error` is, with nothing around it.
    pub(crate) fn is(error: &io::Error) -> Option<Self> {
        error.get_ref()?.downcast_ref().copied()
    }

    /// Returns the number of the signal. [Windows has numbers
    /// too](crate::interrupt::Interruptible#on-windows).
    #[must_use]
    pub fn signal(self) -> i32 {
        self.signal
    }
}

impl fmt::Display for Interrupted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "interrupted by {}", signal::name(self.signal))
    }
}

impl Error for Interrupted {}

impl From<Interrupted> for io::Error {
    fn from(interrupted: Interrupted) -> Self {
        Self::other(interrupted)
    }
}
