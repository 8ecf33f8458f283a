//! Errors that name the resource and the step that failed.

use crate::coop;
use crate::interrupt::Interrupted;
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
    pub(crate) fn blame(&self, step: &str, error: io::Error) -> io::Error {
        if Interrupted::of(&error).is_some() {
            return error;
        }
        io::Error::new(error.kind(), format!("cannot {step} {}: {error}", self.0))
    }

    /// Fails if the stream is torn: an unknown part of an earlier write is missing.
    pub(crate) fn intact(&self, is_torn: bool) -> io::Result<()> {
        if is_torn {
            return Err(self.blame("write to", io::Error::other("an earlier write was cut short")));
        }
        Ok(())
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

/// The error of a write after `end_write`.
pub(crate) fn ended() -> io::Error {
    io::Error::new(io::ErrorKind::BrokenPipe, "it is not open for writing")
}

coop! {
    /// Makes a failure a signal. An interruption stays an exception, so that inner finalisers run.
    #[inline]
    pub(crate) kernel fn vital<S, T>(step: impl FnOnce(&mut S) -> io::Result<T>) -> T
        @ S raises io::Error kills io::Error
    {
        match step(getenv()) {
            Ok(value) => value,
            Err(error) if Interrupted::of(&error).is_some() => raise error,
            Err(error) => kill error,
        }
    }
}
