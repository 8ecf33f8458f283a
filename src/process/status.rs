//! How a child failed.

use crate::os::error::Name;
use core::{error::Error, fmt};
use std::borrow::ToOwned as _;
use std::process::ExitStatus;
use std::{io, string::String};

/// How much of a child's standard error goes into [`Failed`].
pub(super) const TAIL: usize = 4096;

/// A child ended with a bad status. It is raised inside an [`io::Error`].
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

    /// The failure that `error` stands for, if it does.
    #[must_use]
    pub fn of(error: &io::Error) -> Option<&Self> {
        error.get_ref()?.downcast_ref()
    }

    /// How the child ended.
    #[must_use]
    pub fn status(&self) -> ExitStatus {
        self.status
    }

    /// The last 4 KiB of standard error that the block had not read, trimmed.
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
