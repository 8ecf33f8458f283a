//! A transaction from its beginning to its commit or rollback.

use super::error::{Cause, Error};
use super::level::{self, Health, Level};
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use rusqlite::{Connection, ErrorCode};
use std::{format, rc::Rc, string::String};

/// How the names of our savepoints start.
pub(super) const OURS: &str = "coop_";
/// The savepoint that begins a transaction, and marks it as ours. If it is there while no block is, then a
/// rollback has failed, and the next block finishes it.
const ROOT: &str = "coop_root";
/// Likewise for our outermost savepoint in a transaction that other code began.
const GUEST: &str = "coop_guest";

/// The state of [`Transaction`](super::Transaction), on which ordinary code can run statements.
///
/// Dropping it rolls back. It is not `Send`.
#[derive(Debug)]
pub struct Open<'c> {
    pub(super) connection: &'c Connection,
    pub(super) level: Rc<Level>,
    /// `None` for a whole transaction.
    savepoint: Option<String>,
    is_committed: bool,
}

/// When a transaction takes the write lock.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Locking {
    Deferred,
    Immediate,
}

impl<'c> Open<'c> {
    pub(super) fn new(connection: &'c Connection, locking: Locking) -> Result<Self, Error> {
        let savepoint = start(connection, locking)
            .map_err(|cause| Error::new(connection, "begin a transaction", cause))?;
        Ok(Self { connection, level: Level::push(connection), savepoint, is_committed: false })
    }

    pub(super) fn is_nested(&self) -> bool {
        self.savepoint.is_some()
    }

    #[inline]
    pub(super) fn ensure_sound(&self) -> Result<(), Cause> {
        match self.level.health.get() {
            Health::Sound if !self.connection.is_autocommit() => Ok(()),
            Health::Refused => Err(Cause::Overlap),
            _ => Err(Cause::Ended),
        }
    }

    /// Commits the transaction or releases the savepoint, as the runner does on success.
    ///
    /// # Errors
    ///
    /// Fails if SQLite refuses the commit, if the transaction has already been rolled back, or if
    /// one inside it is still open. A whole transaction also fails to commit if Ctrl-C has been
    /// caught and not yet raised. In each case the work is rolled back, with one exception: after an
    /// I/O error, SQLite may have committed all the same. Query the database to find out.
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
        #[cfg(all(any(unix, windows), feature = "os"))]
        crate::os::watch::check_indirectly().map_err(Cause::Interrupted)?;
        Ok(control(self.connection, "COMMIT")?)
    }
}

impl Drop for Open<'_> {
    fn drop(&mut self) {
        if !self.is_committed && matches!(self.level.health.get(), Health::Sound | Health::Spoiled)
        {
            self.level.undo_inner();
            self.level.forget_plans();
            // If a savepoint cannot be undone, the transaction around it must not commit its work.
            if self.savepoint.as_ref().is_none_or(|name| undo(self.connection, name).is_err()) {
                self.level.spoil_all();
                // SQLite may have rolled back already.
                if let (Err(error), false) =
                    (self.connection.execute_batch("ROLLBACK"), self.connection.is_autocommit())
                {
                    coop_core::unraised(&error);
                }
            }
        }
        self.level.remove();
    }
}

/// Runs one of the four statements that nearly every transaction needs, and keeps it compiled.
pub(super) fn control(connection: &Connection, sql: &str) -> rusqlite::Result<()> {
    connection.prepare_cached(sql)?.execute(()).map(drop)
}

pub(super) fn undo(connection: &Connection, savepoint: &str) -> rusqlite::Result<()> {
    connection.execute_batch(&format!("ROLLBACK TO {savepoint}; RELEASE {savepoint}"))
}

/// Begins a transaction, or else a savepoint, whose name it gives.
fn start(connection: &Connection, locking: Locking) -> Result<Option<String>, Cause> {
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
        format!("{OURS}{}", SAVEPOINTS.fetch_add(1, Relaxed))
    } else if connection.is_autocommit() || finish_rollback(connection, ROOT)? {
        return begin(connection, locking).map(|()| None);
    } else if finish_rollback(connection, GUEST)? {
        return Err(Cause::Ended);
    } else {
        GUEST.into()
    };
    connection.execute_batch(&format!("SAVEPOINT {name}"))?;
    Ok(Some(name))
}

/// A savepoint that itself begins the transaction costs nothing. One after `BEGIN` would make SQLite
/// copy every page that is changed in WAL mode.
fn begin(connection: &Connection, locking: Locking) -> Result<(), Cause> {
    control(connection, &format!("SAVEPOINT {ROOT}"))?;
    if locking == Locking::Immediate {
        // This takes the locks, and only then fails, with the generic code, as a transaction has begun.
        let locked = connection.execute_batch("BEGIN IMMEDIATE").err();
        if let Some(error) = locked.filter(|e| e.sqlite_error_code() != Some(ErrorCode::Unknown)) {
            drop(connection.execute_batch("ROLLBACK"));
            return Err(error.into());
        }
    }
    Ok(())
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
