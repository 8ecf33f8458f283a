//! SIGINT and SIGTERM as an exception, so that every finaliser runs.
//!
//! ```
//! use coop::coop;
//! use coop::interrupt::{Interrupted, Interruptible, checkpoint};
//!
//! let result = coop! { raises std::io::Error;
//!     using Interruptible @ Interruptible::catch()? run {
//!         for _ in 0..1000 { checkpoint()? }
//!     }
//! };
//! if let Some(interrupted) = result.as_ref().err().and_then(Interrupted::of) {
//!     std::process::exit(128 + interrupted.signal());
//! }
//! ```

use crate::os::error::{Name, Step as _};
use crate::os::wait::{Watch, check};
use crate::{coop, runner};
use core::{error::Error, fmt};
use std::{io, rc::Rc};

coop! {
    /// Lets code that does no I/O be interrupted.
    pub effect Checkpoint {
        /// Raises [`Interrupted`] if a signal has come and has not been raised yet.
        fn checkpoint() raises io::Error;
    }
}

runner! {
    /// Turns the first SIGINT or SIGTERM into an exception. A second one ends the process.
    ///
    /// The exception is an [`io::Error`] that holds [`Interrupted`]. It is raised once on each
    /// thread that is in such a block, so finalisers can still do I/O. It comes from the first of:
    ///
    /// - [`checkpoint`];
    /// - a read, write or wait of a runner of [`fs`](crate::fs), [`net`](crate::net),
    ///   [`process`](crate::process) or [`console`](crate::console) that goes past its buffer;
    /// - the commit of an [`AtomicFile`](crate::fs::AtomicFile), before the rename;
    /// - the return of this block.
    ///
    /// The block displaces any other handler of the two signals, and puts it back when it ends.
    pub struct Interruptible @ Signals {
        impl Checkpoint {
            fn checkpoint() raises io::Error { check()? }
        }
        finally raises io::Error {
            return _ @ signals => signals.0.end()?,
            _ @ _ => {}
        }
    }
}

impl Interruptible {
    /// Starts to catch the signals for this thread.
    pub fn catch() -> io::Result<Signals> {
        Watch::begin().map(Signals).step("catch", &Name("SIGINT and SIGTERM".into()))
    }
}

/// The state of [`Interruptible`]. The signals are caught until it is dropped.
#[derive(Debug)]
pub struct Signals(Rc<Watch>);

/// SIGINT or SIGTERM has come.
///
/// As an [`io::Error`] its kind is `Other`, because `std` retries an error of kind `Interrupted`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interrupted {
    pub(crate) signal: i32,
}

impl Interrupted {
    /// The interruption that `error` stands for, if it does.
    #[must_use]
    pub fn of(error: &io::Error) -> Option<Self> {
        error.get_ref()?.downcast_ref().copied()
    }

    /// The number of the signal.
    #[must_use]
    pub fn signal(self) -> i32 {
        self.signal
    }
}

impl fmt::Display for Interrupted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = if self.signal == libc::SIGINT { "SIGINT" } else { "SIGTERM" };
        write!(f, "interrupted by {name}")
    }
}

impl Error for Interrupted {}

impl From<Interrupted> for io::Error {
    fn from(interrupted: Interrupted) -> Self {
        Self::other(interrupted)
    }
}
