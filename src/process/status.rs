//! How a child failed.

use crate::os::error::Name;
use core::{error::Error, fmt};
use std::borrow::ToOwned as _;
use std::process::ExitStatus;
use std::{io, string::String};

/// How much of a child's standard error goes into [`Failed`].
pub(super) const TAIL: usize = 4096;

/// The error of a child that has ended with a bad status.
///
/// Both the sync and the tokio runners raise it inside an [`io::Error`], where [`Failed::of`] finds
/// it.
///
/// # Examples
///
/// ```
/// use coop::process::{Failed, Producer};
/// use std::process::Command;
///
/// # if cfg!(windows) { return Ok(()) }
/// let child = Producer::spawn(Command::new("sh").args(["-c", "echo no input >&2; exit 3"]))?;
/// let error = child.wait().unwrap_err();
/// let failed = Failed::of(&error).unwrap();
/// assert_eq!((failed.status().code(), failed.stderr()), (Some(3), "no input"));
/// # std::io::Result::Ok(())
/// ```
#[derive(Clone, Debug)]
pub struct Failed {
    name: Name,
    status: ExitStatus,
    stderr: String,
}

impl Failed {
    pub(super) fn new(name: Name, status: ExitStatus, stderr: &[u8]) -> Self {
        Self { name, status, stderr: String::from_utf8_lossy(stderr).trim().to_owned() }
    }

    /// Returns the child's failure that `error` holds, or `None` for any other error.
    #[must_use]
    pub fn of(error: &io::Error) -> Option<&Self> {
        error.get_ref()?.downcast_ref()
    }

    /// Returns the child's exit status.
    #[must_use]
    pub fn status(&self) -> ExitStatus {
        self.status
    }

    /// Returns the last 4 KiB of standard error that the block had not read, without white space at
    /// either end.
    #[must_use]
    pub fn stderr(&self) -> &str {
        &self.stderr
    }
}

impl fmt::Display for Failed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} failed ({})", self.name.0, self.status)?;
        if self.stderr.is_empty() { Ok(()) } else { write!(f, ": {}", self.stderr) }
    }
}

impl Error for Failed {}
