//! A thousand clients that hang up at random moments. It needs a server on which it may create
//! databases: run it with `.ci/with-postgres`, or set `DATABASE_URL`.

use anyhow::{Context as _, Result};
use coop::tokio::cancel::TaskTracker;
use deadpool_postgres::Pool;
use deadpool_postgres::tokio_postgres::{Client, Config, NoTls};
use std::time::Duration;
use tokio::io::{AsyncReadExt as _, AsyncWriteExt as _};
use tokio::net::{TcpListener, TcpStream};
use tokio::{sync::oneshot, task::JoinSet, time::timeout};
use transfer_service::{ENTRIES, connect, finalising, routes};

const REQUESTS: i64 = 1000;
const CLIENTS: i64 = 4;

/// Makes each row take a while, so that many clients hang up in the middle of a transfer.
const SLOW_ROWS: &str = "
    CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql
        AS 'BEGIN PERFORM pg_sleep(0.002); RETURN NEW; END';
    CREATE TRIGGER slow BEFORE INSERT ON entries FOR EACH ROW EXECUTE FUNCTION dawdle()";

/// What the database holds once the service is quiet.
#[derive(Debug)]
struct Remains {
    locks: i64,
    idle_in_transaction: i64,
    whole_transfers: i64,
    partial_transfers: i64,
}

async fn session(config: &Config) -> Result<Client> {
    let (client, connection) = config.connect(NoTls).await?;
    tokio::spawn(connection);
    Ok(client)
}

/// An empty database: the service's pool, and a session from which to watch it.
async fn database(name: &str) -> Result<(Pool, Client)> {
    let url = std::env::var("DATABASE_URL").context("this test needs DATABASE_URL")?;
    let mut config: Config = url.parse()?;
    let server = session(&config).await?;
    server.batch_execute(&format!("DROP DATABASE IF EXISTS {name} WITH (FORCE)")).await?;
    server.batch_execute(&format!("CREATE DATABASE {name}")).await?;
    config.dbname(name);
    let (pool, watcher) = (connect(config.clone()).await?, session(&config).await?);
    watcher.batch_execute(SLOW_ROWS).await?;
    Ok((pool, watcher))
}

/// Sends one client's share of the requests. It waits for each answer only for a random time.
async fn client(port: u16, number: i64) -> Result<()> {
    let mut random = fastrand::Rng::with_seed(number.cast_unsigned());
    for transfer in (0..REQUESTS).filter(|transfer| transfer % CLIENTS == number) {
        let path = format!("/accounts/{}/transfers/{transfer}", random.u8(..16));
        let mut stream = TcpStream::connect(("127.0.0.1", port)).await?;
        stream.write_all(format!("POST {path} HTTP/1.1\r\nHost: test\r\n\r\n").as_bytes()).await?;
        // From under a millisecond to a quarter of a second, so that a machine of any speed is hit.
        let patience = Duration::from_secs_f64(0.0005 * 2_f64.powf(9.0 * random.f64().powi(2)));
        _ = timeout(patience, stream.read(&mut [0])).await;
    }
    Ok(())
}

async fn hang_up_on(name: &str, has_middleware: bool) -> Result<Remains> {
    let ((pool, watcher), tasks) = (database(name).await?, TaskTracker::new());
    let app = routes(pool.clone());
    let app = if has_middleware { finalising(app, tasks.clone()) } else { app };
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let (port, (stop, stopped)) = (listener.local_addr()?.port(), oneshot::channel::<()>());
    let server = axum::serve(listener, app).with_graceful_shutdown(async { _ = stopped.await });
    let server = tokio::spawn(server.into_future());

    let clients: JoinSet<_> = (0..CLIENTS).map(|number| client(port, number)).collect();
    clients.join_all().await.into_iter().collect::<Result<()>>()?;
    drop(stop);
    server.await??;
    tasks.close();
    timeout(Duration::from_secs(60), tasks.wait()).await.context("the finalisers hang")?;

    let transfers = |comparison| {
        format!(
            "SELECT count(*) FROM (SELECT FROM entries GROUP BY transfer HAVING count(*) {comparison} {}) AS _",
            ENTRIES.len()
        )
    };
    let count = async |query: &str| anyhow::Ok(watcher.query_one(query, &[]).await?.get(0));
    let remains = Remains {
        locks: count(
            "SELECT count(*) FROM pg_locks JOIN pg_database ON database = pg_database.oid
             WHERE locktype = 'advisory' AND datname = current_database()",
        )
        .await?,
        idle_in_transaction: count(
            "SELECT count(*) FROM pg_stat_activity
             WHERE state LIKE 'idle in transaction%' AND datname = current_database()",
        )
        .await?,
        whole_transfers: count(&transfers("=")).await?,
        partial_transfers: count(&transfers("<>")).await?,
    };
    println!("{name}: {remains:?}");
    // Closing the sessions would release what they hold, so they stay open until now.
    drop(pool);
    Ok(remains)
}

#[tokio::test]
async fn with_the_middleware_nothing_is_left_held_or_half_done() -> Result<()> {
    let remains = hang_up_on("coop_graceful", true).await?;
    assert_eq!((remains.locks, remains.idle_in_transaction, remains.partial_transfers), (0, 0, 0));
    assert!((1..REQUESTS).contains(&remains.whole_transfers), "some must end, and some be cut");
    Ok(())
}

#[tokio::test]
async fn without_it_sessions_keep_their_locks() -> Result<()> {
    // It loses hundreds of clauses, and the default hook would print each.
    coop::lost::set_hook(|_| {});
    assert!(hang_up_on("coop_control", false).await?.locks > 0);
    Ok(())
}
