//! Why a step of a transaction failed.

use core::fmt;
use rusqlite::Connection;
use std::{boxed::Box, format, string::String};

/// The error of a step of a transaction. Its message names the step, the database and the cause.
#[derive(Debug)]
pub struct Error {
    step: String,
    cause: Cause,
}

#[derive(Debug)]
pub(super) enum Cause {
    Sqlite(Box<rusqlite::Error>),
    Ended,
    Overlap,
    InnerIsOpen,
    Ending,
    ForeignSavepoint,
    Ignored,
    #[cfg(all(any(unix, windows), feature = "os"))]
    Interrupted(crate::interrupt::Interrupted),
}

impl From<rusqlite::Error> for Cause {
    fn from(error: rusqlite::Error) -> Self {
        Self::Sqlite(Box::new(error))
    }
}

impl Error {
    pub(super) fn new(connection: &Connection, step: &str, cause: Cause) -> Self {
        let step = match connection.path() {
            None | Some("") => step.into(),
            Some(path) => format!("{step} in {path:?}"),
        };
        Self { step, cause }
    }

    /// Returns the error that SQLite reported.
    ///
    /// It returns `None` if the runner itself refused the step: the transaction had already ended,
    /// another overlapped it, the statement is not allowed in it, or Ctrl-C had been caught.
    #[must_use]
    pub fn sqlite(&self) -> Option<&rusqlite::Error> {
        match &self.cause {
            Cause::Sqlite(error) => Some(error),
            _ => None,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot {}: ", self.step)?;
        match &self.cause {
            Cause::Sqlite(error) => error.fmt(f),
            Cause::Ended => f.write_str("the transaction has ended before its block"),
            Cause::Overlap => f.write_str(
                "another block is waiting inside its own transaction on this connection; \
                 give each concurrent block a connection, or let them take turns",
            ),
            Cause::InnerIsOpen => f.write_str("a transaction inside this one is still open"),
            Cause::Ending => f.write_str(
                "the block commits when it returns, and rolls back when it raises; \
                 no statement may do that for it",
            ),
            Cause::ForeignSavepoint => f.write_str("this block has made no such savepoint"),
            Cause::Ignored => f.write_str(
                "SQLite ignores this setting inside a transaction; make it before the transaction begins",
            ),
            #[cfg(all(any(unix, windows), feature = "os"))]
            Cause::Interrupted(interrupted) => interrupted.fmt(f),
        }
    }
}

impl core::error::Error for Error {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        match &self.cause {
            Cause::Sqlite(error) => Some(&**error),
            #[cfg(all(any(unix, windows), feature = "os"))]
            Cause::Interrupted(interrupted) => Some(interrupted),
            _ => None,
        }
    }
}
