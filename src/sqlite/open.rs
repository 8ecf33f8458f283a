//! A transaction from its beginning to its commit or rollback.

use super::error::{Cause, Error};
use super::level::{self, Health, Level};
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use rusqlite::{Connection, ErrorCode, Statement};
use std::{format, rc::Rc, string::String};

/// The savepoint that marks a transaction as ours. If it is there while no block is, then a
/// rollback has failed, and the next block finishes it.
const ROOT: &str = "coop_root";
/// Likewise for our outermost savepoint in a transaction that other code began.
const GUEST: &str = "coop_guest";

/// The state of [`Transaction`](super::Transaction). Dropping it rolls back.
#[derive(Debug)]
pub struct Open<'c> {
    pub(super) connection: &'c Connection,
    pub(super) level: Rc<Level>,
    /// `None` for a whole transaction.
    savepoint: Option<String>,
    is_committed: bool,
}

/// How a statement failed.
pub(super) enum Failure {
    /// It has changed nothing, and the transaction goes on.
    Statement(Cause),
    Transaction(Cause),
}

impl<'c> Open<'c> {
    pub(super) fn new(connection: &'c Connection, begin: &str) -> Result<Self, Error> {
        let savepoint = start(connection, begin)
            .map_err(|cause| Error::new(connection, "begin a transaction", cause))?;
        Ok(Self { connection, level: Level::push(connection), savepoint, is_committed: false })
    }

    fn ensure_sound(&self) -> Result<(), Cause> {
        match self.level.health.get() {
            Health::Sound if !self.connection.is_autocommit() => Ok(()),
            Health::Refused => Err(Cause::Overlap),
            _ => Err(Cause::Ended),
        }
    }

    /// Runs one statement wholly or not at all.
    pub(super) fn run<T>(
        &self,
        sql: &str,
        run: impl FnOnce(&mut Statement<'_>) -> rusqlite::Result<T>,
    ) -> Result<T, Failure> {
        self.ensure_sound().map_err(Failure::Transaction)?;
        if self.level.any_inner(Level::is_away) {
            // It would land in that block's savepoint, and share its fate.
            return Err(Failure::Statement(Cause::Overlap));
        }
        let result = self.connection.prepare_cached(sql).and_then(|mut statement| {
            if statement.readonly() {
                run(&mut statement)
            } else {
                self.atomically(|| run(&mut statement))
            }
        });
        match (result, self.ensure_sound()) {
            (Ok(value), Ok(())) => Ok(value),
            (Ok(_), Err(cause)) => Err(Failure::Transaction(cause)),
            (Err(error), Ok(())) => Err(Failure::Statement(error.into())),
            (Err(error), Err(_)) => Err(Failure::Transaction(error.into())),
        }
    }

    /// SQLite keeps the changes of a statement that fails under `OR FAIL`, and of one with
    /// `RETURNING` whose rows are refused.
    fn atomically<T>(&self, change: impl FnOnce() -> rusqlite::Result<T>) -> rusqlite::Result<T> {
        let control = |sql| self.connection.prepare_cached(sql)?.execute(());
        control("SAVEPOINT coop_statement")?;
        let result = change().and_then(|value| control("RELEASE coop_statement").map(|_| value));
        if result.is_err() && undo(self.connection, "coop_statement").is_err() {
            self.level.spoil_all();
        }
        result
    }

    /// Commits, or releases the savepoint, as the runner does on return.
    pub fn commit(mut self) -> Result<(), Error> {
        self.try_commit().map_err(|cause| Error::new(self.connection, "commit", cause))?;
        self.is_committed = true;
        Ok(())
    }

    fn try_commit(&self) -> Result<(), Cause> {
        self.ensure_sound()?;
        if self.level.any_inner(|inner| inner.health.get() != Health::Undone) {
            return Err(Cause::InnerIsOpen);
        }
        if let Some(name) = &self.savepoint {
            return Ok(self.connection.execute_batch(&format!("RELEASE {name}"))?);
        }
        // Ctrl-C ends a whole pipeline, so input that seemed complete may have been cut short.
        #[cfg(all(any(unix, windows), feature = "os"))]
        crate::os::watch::check_indirectly().map_err(Cause::Interrupted)?;
        Ok(self.connection.execute_batch("COMMIT")?)
    }
}

impl Drop for Open<'_> {
    fn drop(&mut self) {
        if !self.is_committed && matches!(self.level.health.get(), Health::Sound | Health::Spoiled)
        {
            self.level.undo_inner();
            // If a savepoint cannot be undone, the transaction around it must not commit its work.
            if self.savepoint.as_ref().is_none_or(|name| undo(self.connection, name).is_err()) {
                self.level.spoil_all();
                drop(self.connection.execute_batch("ROLLBACK"));
            }
        }
        self.level.remove();
    }
}

fn undo(connection: &Connection, savepoint: &str) -> rusqlite::Result<()> {
    connection.execute_batch(&format!("ROLLBACK TO {savepoint}; RELEASE {savepoint}"))
}

/// Begins a transaction, or else a savepoint, whose name it gives.
fn start(connection: &Connection, begin: &str) -> Result<Option<String>, Cause> {
    static SAVEPOINTS: AtomicUsize = AtomicUsize::new(0);

    let any = |test: fn(&Level) -> bool| {
        level::of(connection, |mut levels| Iterator::any(&mut levels, test)) == Some(true)
    };
    let name = if any(Level::is_away) {
        return Err(Cause::Overlap);
    } else if any(|_| true) {
        if connection.is_autocommit() || any(|level| level.health.get() != Health::Sound) {
            return Err(Cause::Ended);
        }
        format!("coop_{}", SAVEPOINTS.fetch_add(1, Relaxed))
    } else if connection.is_autocommit() || finish_rollback(connection, ROOT)? {
        connection.execute_batch(begin)?;
        let marked = connection.execute_batch(&format!("SAVEPOINT {ROOT}"));
        marked.inspect_err(|_| drop(connection.execute_batch("ROLLBACK")))?;
        return Ok(None);
    } else if finish_rollback(connection, GUEST)? {
        return Err(Cause::Ended);
    } else {
        GUEST.into()
    };
    connection.execute_batch(&format!("SAVEPOINT {name}"))?;
    Ok(Some(name))
}

/// Rolls the transaction back if it holds the savepoint `mark`, and tells whether it did.
fn finish_rollback(connection: &Connection, mark: &str) -> rusqlite::Result<bool> {
    match connection.execute_batch(&format!("ROLLBACK TO {mark}")) {
        Ok(()) => connection.execute_batch("ROLLBACK").map(|()| true),
        // "No such savepoint" has the generic code.
        Err(error) if error.sqlite_error_code() == Some(ErrorCode::Unknown) => Ok(false),
        Err(error) => Err(error),
    }
}
