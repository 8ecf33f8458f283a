//! A worker that fulfils orders. It takes a lease on each, and renews that with a heartbeat. After an
//! error, a panic, Ctrl-C or the loss of the lease, it undoes the steps that it has taken.
//!
//! ```text
//! cargo run --example worker --features tokio
//! ```

use coop::{future::shield, task::until, tokio::cancel::CtrlC};
use std::{io, time::Duration};
use tokio::{task::JoinSet, time::sleep};

const HEARTBEAT: Duration = Duration::from_millis(250);

/// What a worker can ask about an order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Request {
    /// Keeps other workers away for a while.
    Lease,
    /// Extends the lease.
    Renew,
    /// Ends the lease.
    Release,
    /// Sets the goods aside.
    Reserve,
    /// Undoes `Reserve`.
    Restock,
    /// Takes the money.
    Charge,
    /// Undoes `Charge`.
    Refund,
    /// Sends the goods, which cannot be undone.
    Ship,
}

/// An order on a server.
pub trait Order: Clone + Send + 'static {
    /// Makes a request. One that fails has had no effect.
    fn ask(&self, request: Request) -> impl Future<Output = io::Result<()>> + Send;
}

/// Fulfils an order under a lease.
#[coop::scope]
pub async fn work(order: &impl Order) -> io::Result<()> {
    // Without `shield`, a cancellation could come between the server's grant and its reply.
    shield(order.ask(Request::Lease)).await?;
    always!(order.ask(Request::Release).await?);

    // As a task of its own, the heartbeat goes on while the steps are being undone.
    let mut heartbeat = JoinSet::new();
    heartbeat.spawn(renew(order.clone()));
    always!(heartbeat.shutdown().await);

    let mut why = io::Error::other("the heartbeat panicked");
    let lost = async {
        if let Some(Ok(error)) = heartbeat.join_next().await {
            why = error;
        }
    };
    until(lost, fulfil(order)).await.unwrap_or(Err(why))
}

/// Renews the lease until that fails.
async fn renew(order: impl Order) -> io::Error {
    loop {
        sleep(HEARTBEAT).await;
        if let Err(error) = order.ask(Request::Renew).await {
            return error;
        }
    }
}

#[coop::scope]
async fn fulfil(order: &impl Order) -> io::Result<()> {
    shield(order.ask(Request::Reserve)).await?;
    on_failure!(order.ask(Request::Restock).await?);
    shield(order.ask(Request::Charge)).await?;
    on_failure!(order.ask(Request::Refund).await?);
    shield(order.ask(Request::Ship)).await
}

/// Stands in for a server. It prints each request, and cannot ship order 2.
#[derive(Clone)]
struct Printed(u32);

impl Order for Printed {
    async fn ask(&self, request: Request) -> io::Result<()> {
        println!("order {}: {request:?}", self.0);
        sleep(Duration::from_millis(100)).await;
        match (self.0, request) {
            (2, Request::Ship) => Err(io::Error::other("no such address")),
            _ => Ok(()),
        }
    }
}

#[tokio::main]
async fn main() -> io::Result<()> {
    let ctrl_c = CtrlC::catch()?;
    let orders = async {
        for number in 1..=2 {
            match work(&Printed(number)).await {
                Ok(()) => println!("order {number} is done"),
                Err(error) => println!("order {number} failed: {error}"),
            }
        }
    };
    until(ctrl_c.token().cancelled(), orders).await.ok_or(io::ErrorKind::Interrupted.into())
}
