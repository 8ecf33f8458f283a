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

mod error;
mod level;
mod open;

pub use error::Error;
pub use open::Open;
pub use rusqlite;

use crate::{coop, runner};
use open::Failure;
use rusqlite::{Connection, Params, Row, Statement};
use std::{format, vec::Vec};

coop! {
    /// SQL statements.
    pub effect Sql {
        /// Runs one statement, and tells how many rows it changed.
        fn execute<P: Params>(sql: &str, params: P) -> usize raises Error;
        /// Runs one statement, and gives what `map` makes of each row.
        fn query<T, P: Params, F: FnMut(&Row<'_>) -> rusqlite::Result<T>>(
            sql: &str,
            params: P,
            map: F,
        ) -> Vec<T> raises Error;
    }

    /// Runs a statement. One that ends the transaction sends a signal, or later ones would each
    /// commit alone.
    kernel fn statement<'c, T>(
        sql: &str,
        run: impl FnOnce(&mut Statement<'_>) -> rusqlite::Result<T>,
    ) -> T @ Open<'c> raises Error kills Error {
        let open = getenv();
        let error = |cause| Error::new(open.connection, &format!("run `{sql}`"), cause);
        match open.run(sql, run) {
            Ok(value) => value,
            Err(Failure::Statement(cause)) => raise error(cause),
            Err(Failure::Transaction(cause)) => kill error(cause),
        }
    }
}

runner! {
    /// Commits if the block returns, and rolls back on any other ending. A failed commit is rolled
    /// back and raised.
    ///
    /// A failed statement changes nothing and is an exception, and the transaction goes on. If SQLite
    /// has rolled the whole transaction back (`ON CONFLICT ROLLBACK`, a full disk), it is a signal,
    /// which the block raises. Leave `COMMIT` and `ROLLBACK` to the runner.
    ///
    /// A block inside another on the same connection is a savepoint. One that only overlaps another,
    /// as in `join!` or a second task, is refused.
    #[__entered(Self::enter)]
    pub struct Transaction<'c> @ Open<'c> kills Error {
        impl Sql {
            fn execute<P: Params>(sql: &str, params: P) -> usize raises Error {
                let connection = getenv().connection;
                let before = connection.total_changes();
                let changed = statement(sql, |statement| statement.execute(params))?;
                // After any other kind of statement, SQLite still has the count of an earlier one.
                if connection.total_changes() == before { 0 } else { changed }
            }
            fn query<T, P: Params, F: FnMut(&Row<'_>) -> rusqlite::Result<T>>(
                sql: &str,
                params: P,
                map: F,
            ) -> Vec<T> raises Error {
                statement(sql, |statement| statement.query_map(params, map)?.collect())?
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

    fn enter(&self, open: &mut Open<'c>) {
        open.level.enter();
    }
}
