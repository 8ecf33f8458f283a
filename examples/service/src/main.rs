//! Serves on port 3000 of this machine until Ctrl-C. `DATABASE_URL` names the database.

use anyhow::Context as _;
use coop::tokio::cancel::TaskTracker;
use tokio::{net::TcpListener, signal::ctrl_c};
use transfer_service::{connect, finalising, routes};

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    let url = std::env::var("DATABASE_URL").context("set DATABASE_URL to a PostgreSQL database")?;
    let (pool, tasks) = (connect(url.parse()?).await?, TaskTracker::new());
    let listener =
        TcpListener::bind("127.0.0.1:3000").await.context("cannot listen on port 3000")?;
    println!("try: curl -i -X POST http://{}/accounts/1/transfers/1", listener.local_addr()?);
    axum::serve(listener, finalising(routes(pool), tasks.clone()))
        .with_graceful_shutdown(async { _ = ctrl_c().await })
        .await?;

    // Requests whose clients have gone may still be rolling back.
    tasks.close();
    tasks.wait().await;
    Ok(())
}
