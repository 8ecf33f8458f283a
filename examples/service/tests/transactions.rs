//! What a transaction leaves behind when a statement fails or time runs out. It needs a server: run it
//! with `.ci/with-postgres`, or set `DATABASE_URL`.

use anyhow::{Context as _, Result};
use coop::coop;
use coop::tokio::cancel::{Cancelled, within};
use deadpool_postgres::tokio_postgres::error::SqlState;
use deadpool_postgres::tokio_postgres::{self, Client, NoTls};
use std::time::Duration;
use transfer_service::database::{Interrupted, Progress, Sql, Transaction, execute};

const PATIENCE: Duration = Duration::from_millis(100);

/// A session with a table of its own.
async fn session() -> Result<Client> {
    let url = std::env::var("DATABASE_URL").context("this test needs DATABASE_URL")?;
    let (client, connection) = tokio_postgres::connect(&url, NoTls).await?;
    tokio::spawn(connection);
    client.batch_execute("CREATE TEMPORARY TABLE kinds (kind text UNIQUE)").await?;
    Ok(client)
}

coop! {
    async user fn insert(kind: &str) uses Sql {
        execute("INSERT INTO kinds VALUES ($1)", &[&kind]).await?;
    }

    async user fn stall(session: &Client) raises anyhow::Error {
        using Transaction { session } @ Progress::Idle run {
            insert("debit").await?;
            std::future::pending().await
        }
    }
}

/// The rows there are once a later request has used the session.
async fn after_next_request(session: &Client) -> Result<Vec<String>> {
    coop! { async raises anyhow::Error;
        using Transaction { session } @ Progress::Idle run { insert("next").await? }
    }
    .await?;
    Ok(session.query("SELECT kind FROM kinds", &[]).await?.iter().map(|row| row.get(0)).collect())
}

#[tokio::test]
async fn a_failed_statement_cannot_be_caught_and_fails_the_block() -> Result<()> {
    let session = &session().await?;
    let ended = coop! { async raises anyhow::Error;
        using Transaction { session } @ Progress::Idle run {
            insert("debit").await?;
            try {
                insert("debit").await?
            } with {
                raise tokio_postgres::Error => {}
            }
        }
    };
    let error: tokio_postgres::Error = ended.await.unwrap_err().downcast()?;
    assert_eq!(error.code(), Some(&SqlState::UNIQUE_VIOLATION));
    assert_eq!(after_next_request(session).await?, ["next"]);
    Ok(())
}

#[tokio::test]
async fn a_request_that_runs_out_of_time_is_rolled_back() -> Result<()> {
    let session = &session().await?;
    let ended = coop! { async raises anyhow::Error; within(PATIENCE, stall(session)).await? };
    assert!(ended.await.unwrap_err().is::<Cancelled>());
    assert_eq!(after_next_request(session).await?, ["next"]);
    Ok(())
}

#[tokio::test]
async fn a_statement_that_was_cancelled_is_never_taken_for_a_success() -> Result<()> {
    let session = &session().await?;
    for goes_on in [false, true] {
        let ended = coop! { async raises anyhow::Error;
            using Transaction { session } @ Progress::Idle run {
                insert("debit").await?;
                let slow = "SELECT pg_sleep(0.5)";
                try {
                    within(PATIENCE, execute(slow, &[])).await?;
                } with {
                    raise Cancelled => {}
                }
                if goes_on {
                    insert("credit").await?
                }
            }
        };
        assert!(ended.await.unwrap_err().is::<Interrupted>());
    }
    assert_eq!(after_next_request(session).await?, ["next"]);
    Ok(())
}
