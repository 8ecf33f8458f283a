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
mod plan;
mod pragma;
mod statement;
mod text;

pub use error::Error;
pub use open::Open;
pub use rusqlite;

use crate::{coop, runner};
use open::Locking;
use rusqlite::{Connection, Params, Row};
use std::vec::Vec;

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

    /// Makes a failure a signal if the transaction has ended with it.
    kernel fn vital<'c, T>(result: Result<T, Error>) -> T @ Open<'c> raises Error kills Error {
        match result {
            Ok(value) => value,
            Err(error) if getenv().ensure_sound().is_ok() => raise error,
            Err(error) => kill error,
        }
    }
}

runner! {
    /// Commits if the block returns, and rolls back on any other ending. A failed commit is rolled
    /// back and raised.
    ///
    /// A failed statement changes nothing and is an exception, and the transaction goes on. If SQLite
    /// has rolled the whole transaction back (`ON CONFLICT ROLLBACK`, a full disk), it is a signal,
    /// which the block raises.
    ///
    /// `COMMIT`, `END` and `ROLLBACK` are refused before they run. So is a pragma that the transaction
    /// would ignore, such as a change of `foreign_keys`.
    ///
    /// A block inside another on the same connection is a savepoint. One that only overlaps another,
    /// as in `join!` or a second task, is refused.
    // The released `begin` is called before the block, and may be called long before. Only this hook
    // tells the state which block has taken it.
    #[__entered(Self::enter)]
    pub struct Transaction<'c> @ Open<'c> kills Error {
        impl Sql {
            fn execute<P: Params>(sql: &str, params: P) -> usize raises Error {
                vital(getenv().execute(sql, params))?
            }
            fn query<T, P: Params, F: FnMut(&Row<'_>) -> rusqlite::Result<T>>(
                sql: &str,
                params: P,
                map: F,
            ) -> Vec<T> raises Error {
                vital(getenv().query(sql, params, map))?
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
        Open::new(connection, Locking::Deferred)
    }

    /// Like [`begin`](Self::begin), but a new transaction takes the write lock at once, so that a
    /// write after a read cannot find the database busy.
    pub fn begin_immediate(connection: &'c Connection) -> Result<Open<'c>, Error> {
        Open::new(connection, Locking::Immediate)
    }

    fn enter(&self, open: &mut Open<'c>) {
        open.level.enter();
    }
}
