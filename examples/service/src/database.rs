//! An advisory lock and a transaction, as runners over one PostgreSQL session.
//!
//! Both acquire inside their block, and record that they have asked before they wait for the answer. A
//! request can be cancelled at any wait, and by then the server may have acted. The session answers in
//! order, so a clause's statement runs after whatever was left pending.

use coop::{coop, runner};
use deadpool_postgres::tokio_postgres::types::ToSql;
use deadpool_postgres::tokio_postgres::{Client, Error};

/// The values of a statement's `$1`, `$2` and so on.
pub type Parameters<'a> = [&'a (dyn ToSql + Sync)];

coop! {
    /// Locks that last until the end of the block.
    pub effect Lock {
        /// Waits until no other session has `key`.
        async fn lock(key: i64) raises Error;
    }

    /// Statements that take effect together, or not at all.
    pub effect Sql {
        /// Runs a statement, and tells how many rows it changed.
        async fn execute(statement: &str, parameters: &Parameters<'_>) -> u64 raises Error;
    }
}

runner! {
    /// Session advisory locks. Its state is the keys that it has asked for.
    pub struct AdvisoryLocks<'a> {
        pub session: &'a Client,
    } @ Vec<i64> {
        impl Lock {
            async fn lock(key: i64) raises Error {
                getenv().push(key);
                self.session.execute("SELECT pg_advisory_lock($1)", &[&key]).await?;
            }
        }

        async finally {
            _ | async drop @ keys => {
                let unlock = "SELECT pg_advisory_unlock(key) FROM unnest($1::bigint[]) AS key";
                if let Err(error) = self.session.execute(unlock, &[&keys]).await {
                    eprintln!("cannot release the locks {keys:?}: {:#}", anyhow::Error::new(error));
                }
            }
        }
    }

    /// A transaction, which begins with its first statement. Its state is whether it has.
    pub struct Transaction<'a> {
        pub session: &'a Client,
    } @ bool {
        impl Sql {
            async fn execute(statement: &str, parameters: &Parameters<'_>) -> u64 raises Error {
                if !std::mem::replace(getenv(), true) {
                    self.session.batch_execute("BEGIN").await?;
                }
                self.session.execute(statement, parameters).await?
            }
        }

        async finally raises Error {
            return _ @ has_begun => {
                if has_begun {
                    self.session.batch_execute("COMMIT").await?
                }
            }
            _ | async drop @ has_begun => {
                if has_begun && let Err(error) = self.session.batch_execute("ROLLBACK").await {
                    eprintln!("cannot roll back: {:#}", anyhow::Error::new(error));
                }
            }
        }
    }
}
