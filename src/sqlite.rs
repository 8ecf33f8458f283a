//! SQLite transactions that commit when their block returns.
//!
//! ```
//! use coop::coop;
//! use coop::sqlite::{self, Transaction, execute, query, rusqlite::Connection};
//!
//! let db = Connection::open_in_memory()?;
//! let names: Vec<String> = coop! { raises sqlite::Error;
//!     using Transaction::new() @ Transaction::begin(&db)? run {
//!         execute("CREATE TABLE users (name TEXT)", ())?;
//!         execute("INSERT INTO users VALUES (?1)", ["root"])?;
//!         query("SELECT name FROM users", (), |row| row.get(0))?
//!     }
//! }?;
//! assert_eq!(names, ["root"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use rusqlite;

use crate::{coop, runner};
use core::{cell::RefCell, fmt, ptr};
use rusqlite::{Connection, Params, Row};
use std::{boxed::Box, format, string::String, vec::Vec};

coop! {
    /// SQL statements.
    pub effect Sql {
        /// Runs one statement, and tells how many rows it changed.
        fn execute<P: Params>(sql: &str, params: P) -> usize raises Error;
        /// Runs one statement, and gives what `map` makes of each row.
        fn query<T, P: Params, F: FnMut(&Row<'_>) -> rusqlite::Result<T>>(
            sql: &str, params: P, map: F,
        ) -> Vec<T> raises Error;
    }

    /// Runs a statement. One that ends the transaction sends a signal, or later ones would each
    /// commit alone.
    kernel fn statement<'c, T>(sql: &str, run: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> T
        @ Open<'c> raises Error kills Error
    {
        let connection = getenv().connection;
        let error = |cause| Error::new(connection, &format!("run `{sql}`"), cause);
        if connection.is_autocommit() { kill error(None) }
        match (run(connection), connection.is_autocommit()) {
            (Ok(value), false) => value,
            (Err(cause), false) => raise error(Some(cause)),
            (result, true) => kill error(result.err()),
        }
    }
}

runner! {
    /// Commits if the block returns, and rolls back on any other ending. A failed commit is rolled
    /// back and raised.
    ///
    /// A failed statement is an exception, and the transaction goes on. If SQLite has rolled the
    /// whole transaction back (`ON CONFLICT ROLLBACK`, a full disk), it is a signal, which the block
    /// raises. Leave `COMMIT` and `ROLLBACK` to the runner.
    pub struct Transaction<'c> @ Open<'c> kills Error {
        impl Sql {
            fn execute<P: Params>(sql: &str, params: P) -> usize raises Error {
                statement(sql, |db| db.prepare_cached(sql)?.execute(params))?
            }
            fn query<T, P: Params, F: FnMut(&Row<'_>) -> rusqlite::Result<T>>(
                sql: &str, params: P, map: F,
            ) -> Vec<T> raises Error {
                statement(sql, |db| db.prepare_cached(sql)?.query_map(params, map)?.collect())?
            }
        }
        finally raises Error {
            return _ @ open => open.commit()?,
            _ @ _ => {}
            kill error: Error => raise error,
        }
    }
}

impl<'c> Transaction<'c> {
    /// Begins a deferred transaction, or a savepoint if `connection` is already in one.
    pub fn begin(connection: &'c Connection) -> Result<Open<'c>, Error> {
        Open::new(connection, "BEGIN DEFERRED")
    }

    /// Like [`begin`](Self::begin), but a new transaction takes the write lock at once, so that a
    /// write after a read cannot find the database busy.
    pub fn begin_immediate(connection: &'c Connection) -> Result<Open<'c>, Error> {
        Open::new(connection, "BEGIN IMMEDIATE")
    }
}

std::thread_local! {
    /// The connection of each [`Open`] on this thread, which is not `Send`. SQLite forgets a
    /// transaction that it rolls back, and a block nested in that one must not begin afresh.
    static OPEN: RefCell<Vec<*const Connection>> = const { RefCell::new(Vec::new()) };
}

/// The state of [`Transaction`]. Dropping it rolls back.
#[derive(Debug)]
pub struct Open<'c> {
    connection: &'c Connection,
    savepoint: Option<String>,
    is_committed: bool,
}

impl<'c> Open<'c> {
    fn new(connection: &'c Connection, begin: &str) -> Result<Self, Error> {
        let error = |cause| Error::new(connection, "begin a transaction", cause);
        let address = ptr::from_ref(connection);
        let depth = OPEN.try_with(|open| open.borrow().iter().filter(|&&a| a == address).count());
        let savepoint = match (connection.is_autocommit(), depth.unwrap_or(0)) {
            (true, 0) => None,
            (true, _) => return Err(error(None)),
            (false, depth) => Some(format!("coop_{depth}")),
        };
        let sql =
            savepoint.as_ref().map_or_else(|| begin.into(), |name| format!("SAVEPOINT {name}"));
        connection.execute_batch(&sql).map_err(|cause| error(Some(cause)))?;
        let _ = OPEN.try_with(|open| open.borrow_mut().push(address));
        Ok(Self { connection, savepoint, is_committed: false })
    }

    /// Commits, or releases the savepoint, as the runner does on return.
    pub fn commit(mut self) -> Result<(), Error> {
        let error = |cause| Error::new(self.connection, "commit", cause);
        if self.connection.is_autocommit() {
            return Err(error(None));
        }
        let sql = self
            .savepoint
            .as_ref()
            .map_or_else(|| "COMMIT".into(), |name| format!("RELEASE {name}"));
        self.connection.execute_batch(&sql).map_err(|cause| error(Some(cause)))?;
        self.is_committed = true;
        Ok(())
    }
}

impl Drop for Open<'_> {
    fn drop(&mut self) {
        let _ = OPEN.try_with(|open| {
            let mut open = open.borrow_mut();
            let position = open.iter().position(|&address| ptr::eq(address, self.connection));
            position.map(|position| open.swap_remove(position))
        });
        if self.is_committed || self.connection.is_autocommit() {
            return;
        }
        let undo =
            |name| self.connection.execute_batch(&format!("ROLLBACK TO {name}; RELEASE {name}"));
        // If a savepoint cannot be undone, the transaction around it must not commit its work.
        if self.savepoint.as_ref().is_none_or(|name| undo(name).is_err()) {
            drop(self.connection.execute_batch("ROLLBACK"));
        }
    }
}

/// A step of a transaction failed. The message names the step, the database and the cause.
#[derive(Debug)]
pub struct Error {
    step: String,
    cause: Option<Box<rusqlite::Error>>,
}

impl Error {
    fn new(connection: &Connection, step: &str, cause: Option<rusqlite::Error>) -> Self {
        let step = match connection.path() {
            None | Some("") => step.into(),
            Some(path) => format!("{step} in {path:?}"),
        };
        Self { step, cause: cause.map(Box::new) }
    }

    /// What SQLite reported. It is `None` if the trouble is that the transaction has already ended.
    #[must_use]
    pub fn sqlite(&self) -> Option<&rusqlite::Error> {
        self.cause.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.cause {
            Some(cause) => write!(f, "cannot {}: {cause}", self.step),
            None => write!(f, "cannot {}: the transaction has ended before its block", self.step),
        }
    }
}

impl core::error::Error for Error {}
