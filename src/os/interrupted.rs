//! The exception that a signal becomes.

use crate::sys::signal::{self, Request};
use core::{error::Error, fmt, iter};
use std::io;

/// SIGINT, SIGTERM or SIGHUP has come.
///
/// As an [`io::Error`] its kind is `Other`, because `std` retries an error of kind `Interrupted`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interrupted {
    signal: i32,
}

impl Interrupted {
    pub(crate) fn by(request: Request) -> Self {
        Self { signal: request.signal() }
    }

    /// The interruption that `error` stands for, or that led to it.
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

    /// The number of the signal. On Windows, Ctrl-C is 2, Ctrl-Break is 21, closing the console is 1
    /// and a shutdown is 15.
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
