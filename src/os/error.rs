//! Errors that name the resource and the step that failed.

use super::interrupted::Interrupted;
use core::{error::Error, fmt};
use std::{format, io, path::Path, string::String};

/// How messages refer to a resource.
#[derive(Clone, Debug)]
pub(crate) struct Name(pub(crate) String);

impl Name {
    pub(crate) fn of(path: &Path) -> Self {
        Self(format!("{path:?}"))
    }

    /// Says which step failed, and keeps the kind. An interruption is no fault of the resource, so
    /// it passes unchanged.
    #[cold]
    pub(crate) fn blame(&self, step: &str, cause: io::Error) -> io::Error {
        if Interrupted::is(&cause).is_some() {
            return cause;
        }
        io::Error::new(cause.kind(), Blamed { step: format!("{step} {}", self.0), cause })
    }
}

/// A failed step. Its source is the system's error, with its code.
#[derive(Debug)]
struct Blamed {
    step: String,
    cause: io::Error,
}

impl fmt::Display for Blamed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot {}: {}", self.step, self.cause)
    }
}

impl Error for Blamed {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(&self.cause)
    }
}

/// [`Name::blame`], on a result.
pub(crate) trait Step<T> {
    fn step(self, step: &str, name: &Name) -> io::Result<T>;
}

impl<T, E: Into<io::Error>> Step<T> for Result<T, E> {
    #[inline]
    fn step(self, step: &str, name: &Name) -> io::Result<T> {
        self.map_err(|error| name.blame(step, error.into()))
    }
}

/// Tells the hook if a destructor could not remove a file, and that may still be there.
#[track_caller]
pub(crate) fn report_leftover(path: &Path, removal: io::Result<()>) {
    if let Err(error) = removal
        && error.kind() != io::ErrorKind::NotFound
    {
        coop_core::unraised(&Name::of(path).blame("remove", error));
    }
}
