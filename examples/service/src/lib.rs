//! A service that books transfers. Each request holds an advisory lock and a transaction.
//!
//! When a client disconnects, axum drops its handler's future. Without [`finalising`], the pooled
//! session would go back still holding its lock, and in the middle of its transaction.

pub mod database;

use axum::extract::{Path, Request, State};
use axum::http::StatusCode;
use axum::middleware::{Next, from_fn};
use axum::{Router, routing::post};
use coop::coop;
use coop::tokio::cancel::{TaskTracker, graceful};
use database::{AdvisoryLocks, Lock, Progress, Sql, Transaction, execute, lock};
use deadpool_postgres::tokio_postgres::{Config, Error, NoTls};
use deadpool_postgres::{Manager, Pool};

/// The rows of one transfer.
pub const ENTRIES: [&str; 3] = ["debit", "credit", "fee"];

coop! {
    async user fn book(account: i64, transfer: i64) uses Lock, Sql raises Error {
        lock(account).await?;
        for kind in ENTRIES {
            execute("INSERT INTO entries VALUES ($1, $2, $3)", &[&account, &transfer, &kind])
                .await?;
        }
    }
}

async fn transfer(
    State(pool): State<Pool>,
    Path((account, transfer)): Path<(i64, i64)>,
) -> Result<StatusCode, (StatusCode, String)> {
    let booking = coop! { async raises anyhow::Error;
        let session = &pool.get().await?;
        using (AdvisoryLocks { session }, Transaction { session })
            @ (Vec::new(), Progress::Idle)
        run {
            book(account, transfer).await?
        }
    };
    booking.await.map_err(|error| (StatusCode::INTERNAL_SERVER_ERROR, format!("{error:#}")))?;
    Ok(StatusCode::CREATED)
}

/// The service's handlers.
pub fn routes(pool: Pool) -> Router {
    Router::new().route("/accounts/{account}/transfers/{transfer}", post(transfer)).with_state(pool)
}

/// Lets the finalisers of every handler await, even if the client goes away. `tasks` counts them.
pub fn finalising(routes: Router, tasks: TaskTracker) -> Router {
    routes.layer(from_fn(move |it: Request, next: Next| graceful(next.run(it)).tracked_by(&tasks)))
}

/// Makes a pool of sessions, and the table if there is none.
pub async fn connect(config: Config) -> anyhow::Result<Pool> {
    let pool = Pool::builder(Manager::new(config, NoTls)).max_size(8).build()?;
    let table = "CREATE TABLE IF NOT EXISTS entries (account bigint, transfer bigint, kind text)";
    pool.get().await?.batch_execute(table).await?;
    Ok(pool)
}
