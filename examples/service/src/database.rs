//! An advisory lock and a transaction, as runners over one PostgreSQL session.
//!
//! Both acquire inside their block, and record that they have asked before they wait for the answer. A
//! request can be cancelled at any wait, and by then the server may have acted. The session answers in
//! order, so a clause's statement runs after whatever was left pending.

use coop::{coop, runner};
use deadpool_postgres::tokio_postgres::types::ToSql;
use deadpool_postgres::tokio_postgres::{Client, Error};
use std::fmt;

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
        /// Runs a statement, and tells how many rows it changed. If it fails, so does the whole block.
        async fn execute(statement: &str, parameters: &Parameters<'_>) -> u64;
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

    /// A transaction, which begins with its first statement.
    ///
    /// Once a statement has failed, PostgreSQL refuses the rest and answers `COMMIT` by rolling back,
    /// with no error. So that failure is a signal, which no code in the block can catch and go on from.
    pub struct Transaction<'a> {
        pub session: &'a Client,
    } @ Progress kills Error, Interrupted {
        impl Sql {
            async fn execute(statement: &str, parameters: &Parameters<'_>) -> u64 {
                let progress = std::mem::replace(getenv(), Progress::Waiting);
                if progress == Progress::Waiting {
                    kill Interrupted
                }
                let changed = async {
                    if progress == Progress::Idle {
                        self.session.batch_execute("BEGIN").await?;
                    }
                    self.session.execute(statement, parameters).await
                };
                match changed.await {
                    Ok(rows) => {
                        setenv(Progress::Open);
                        rows
                    }
                    Err(error) => kill error,
                }
            }
        }

        async finally raises anyhow::Error {
            try return _ @ progress => match progress {
                Progress::Idle => {}
                Progress::Open => self.session.batch_execute("COMMIT").await?,
                Progress::Waiting => raise Interrupted,
            },
            _ | async drop @ progress => {
                if progress != Progress::Idle {
                    roll_back(self.session).await
                }
            }
            kill error: Error => {
                roll_back(self.session).await;
                raise error
            }
            kill Interrupted => {
                roll_back(self.session).await;
                raise Interrupted
            }
        }
    }
}

/// The state of a [`Transaction`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Progress {
    /// No statement has been sent.
    Idle,
    /// Every statement has succeeded.
    Open,
    /// A statement has been sent and not answered. It stays so if that call is cancelled.
    Waiting,
}

/// The block went on after one of its statements was cancelled, as by `within`. Nobody knows whether
/// that statement took effect, so the transaction was rolled back.
#[derive(Debug)]
pub struct Interrupted;

impl fmt::Display for Interrupted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a statement was cancelled, so its transaction was rolled back")
    }
}

impl std::error::Error for Interrupted {}

async fn roll_back(session: &Client) {
    if let Err(error) = session.batch_execute("ROLLBACK").await {
        eprintln!("cannot roll back: {:#}", anyhow::Error::new(error));
    }
}
