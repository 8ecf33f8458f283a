//! SQLite transactions that commit if their block succeeds, and roll back if it fails.
//!
//! Start with [`Transaction`].
//!
//! # Which SQLite is linked
//!
//! The `sqlite` feature compiles SQLite in, which needs a C compiler. The `sqlite-unbundled`
//! feature uses the system's SQLite, or the one that another crate compiles in.
//!
//! A program can link only one SQLite. This crate accepts rusqlite 0.32 to 0.44, so that cargo can
//! pick the version that fits sqlx, diesel or your own rusqlite. Use it as
//! `coop::sqlite::rusqlite`.
//!
//! # A transaction beside a file
//!
//! Runners end from the last to the first. So under
//! `using (FileLock, AtomicFile, Transaction::new())`, the transaction commits, then the file is
//! replaced, and then the lock is released.
//!
//! | what fails | the database is | the file is |
//! |---|---|---|
//! | the body, in any way | old | old |
//! | the transaction's commit | old | old |
//! | the file's commit, or the process between the two commits | **new** | old |
//!
//! Each resource is atomic, and whoever takes the lock never sees the two commits in progress. But
//! this is not a two-phase commit. Put the source of truth last, and make the rest something that
//! can be rebuilt from it, as the package's `examples/ledger.rs` does.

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
    /// The effect of running SQL statements. [`Transaction`] implements it.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::coop;
    /// use coop::sqlite::{self, Sql, Transaction, execute, query, rusqlite::Connection};
    ///
    /// coop! {
    ///     user fn add_user(name: &str) -> Vec<String> uses Sql raises sqlite::Error {
    ///         execute("INSERT INTO users VALUES (?1)", [name])?;
    ///         query("SELECT name FROM users", (), |row| row.get(0))?
    ///     }
    /// }
    ///
    /// let db = Connection::open_in_memory()?;
    /// db.execute("CREATE TABLE users (name TEXT)", ())?;
    /// let names = coop! { raises sqlite::Error;
    ///     using Transaction::new() @ Transaction::begin(&db)? run { add_user("root")? }
    /// }?;
    /// assert_eq!(names, ["root"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub effect Sql {
        /// Runs one statement, and returns the number of rows that it has changed.
        ///
        /// # Errors
        ///
        /// Raises an error if the statement fails or [is refused](Transaction#statements). It has
        /// then changed nothing.
        fn execute<P: Params>(sql: &str, params: P) -> usize raises Error;
        /// Runs one statement, and returns what `map` makes of each row.
        ///
        /// # Errors
        ///
        /// Fails as [`execute`] does, or with the first error of `map`.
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
    /// Runs the block in an SQLite transaction, which commits only if the block succeeds.
    ///
    /// # When the block ends
    ///
    /// - **On success** it commits. If the commit fails, or Ctrl-C has been caught and not yet
    ///   raised, it rolls back and the block raises an [`Error`].
    /// - **On an error, a panic or a cancellation** it rolls back.
    /// - **If SQLite itself rolls back** after a statement, as for `ON CONFLICT ROLLBACK` or a full
    ///   disk, that is a [signal](crate#how-to-read-a-runners-page). So `try` cannot catch it, and
    ///   the block raises it.
    ///
    /// If `ROLLBACK` itself fails, the [hook](crate::lost) is told, and the next block on that
    /// connection finishes the rollback. Until then, a statement that you run directly on the
    /// connection is part of the abandoned transaction.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::sqlite::{self, Transaction, rusqlite::Connection};
    ///
    /// #[coop::scope]
    /// fn add_users(db: &Connection, names: &[&str]) -> Result<(), sqlite::Error> {
    ///     let transaction = using!(Transaction::new(), Transaction::begin(db)?);
    ///     for name in names {
    ///         transaction.execute("INSERT INTO users VALUES (?1)", [name])?;
    ///     }
    ///     Ok(())
    /// }
    ///
    /// let db = Connection::open_in_memory()?;
    /// db.execute("CREATE TABLE users (name TEXT UNIQUE)", ())?;
    /// add_users(&db, &["root"])?;
    /// assert!(add_users(&db, &["guest", "root"]).is_err());
    /// assert_eq!(db.query_row("SELECT count(*) FROM users", (), |row| row.get(0)), Ok(1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Statements
    ///
    /// A statement that fails has changed nothing, even under `OR FAIL` or with `RETURNING`. Its
    /// error is an exception, so the body can catch it and the transaction goes on.
    ///
    /// To keep that promise, the runner puts a savepoint around a statement of which SQLite might
    /// keep a part, and around the first run of a small statement in each transaction. There is one
    /// case that it cannot foresee: other code adds a `FAIL` to the schema after a statement was
    /// compiled, and the next run of that statement fails halfway. The whole transaction is then
    /// rolled back.
    ///
    /// These statements are refused with an error:
    ///
    /// - `COMMIT`, `END` and `ROLLBACK`. A block may still make and use savepoints of its own.
    /// - A pragma that SQLite would silently ignore in a transaction, so set it before you begin.
    ///   That is any change of `foreign_keys`, `fullfsync`, `checkpoint_fullfsync` or
    ///   `cache_spill`; a change of `journal_mode` after a write; and a change of a new database's
    ///   `page_size` or `auto_vacuum` after [`begin_immediate`](Self::begin_immediate).
    ///
    /// # Nested and concurrent blocks
    ///
    /// - A block inside another on the same connection is a savepoint, even across awaits.
    /// - An async block that only overlaps another, as in `join!` or a second task, is refused.
    ///   Give each block its own connection, or let them take turns.
    /// - Call [`begin`](Self::begin) in the head of the block. A transaction that waits in a
    ///   variable counts as enclosing every transaction that begins meanwhile.
    /// - A connection is not `Sync`, so a block that awaits inside a transaction is not `Send`. In
    ///   a server, run the block under `spawn_blocking`.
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
    /// Begins a deferred transaction, or a savepoint if `connection` is already in a transaction.
    ///
    /// # Errors
    ///
    /// Fails if SQLite does, if another async block is waiting inside a transaction on
    /// `connection`, or if the enclosing transaction has already been rolled back.
    pub fn begin(connection: &'c Connection) -> Result<Open<'c>, Error> {
        Open::new(connection, Locking::Deferred)
    }

    /// Begins a transaction that takes the write lock at once, so that a write after a read cannot
    /// find the database busy.
    ///
    /// If `connection` is already in a transaction, it begins a savepoint as [`begin`](Self::begin)
    /// does.
    ///
    /// # Errors
    ///
    /// Fails as `begin` does, or if the database is still locked when the connection's busy timeout
    /// has passed.
    pub fn begin_immediate(connection: &'c Connection) -> Result<Open<'c>, Error> {
        Open::new(connection, Locking::Immediate)
    }

    fn enter(&self, open: &mut Open<'c>) {
        open.level.enter();
    }
}
