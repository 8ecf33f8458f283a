//! The `worker` example, with a fault at every request and a cancellation at every moment.

#[allow(dead_code, reason = "its `main` is not called")]
#[path = "../../examples/worker.rs"]
mod example;

use crate::fixtures::{HOUR, wait};
use coop::task::until;
use example::Request::{self, *};
use example::{Order, work};
use futures_util::FutureExt as _;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex};

const SHIPPED: &[Request] = &[Lease, Reserve, Charge, Ship, Release];
const REFUNDED: &[Request] = &[Lease, Reserve, Charge, Refund, Restock, Release];
const RESTOCKED: &[Request] = &[Lease, Reserve, Restock, Release];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Ending {
    Done,
    Error,
    Panic,
    Cancelled,
}

/// A request takes effect in the middle of its 200 ms, so it can be cut off on either side of that.
#[derive(Clone)]
struct Server {
    faults: Vec<(Request, Ending)>,
    granted: Arc<Mutex<Vec<Request>>>,
}

impl Order for Server {
    async fn ask(&self, request: Request) -> io::Result<()> {
        wait(100).await;
        match self.faults.iter().find(|(at, _)| *at == request) {
            Some((_, Ending::Panic)) => panic::resume_unwind(Box::new(())),
            Some(_) => return Err(io::Error::other("planned")),
            None => self.granted.lock().unwrap().push(request),
        }
        wait(100).await;
        Ok(())
    }
}

/// How the work ends if it is cancelled after `limit` ms, and every request that is ever granted.
async fn run(faults: &[(Request, Ending)], limit: u64) -> (Ending, Vec<Request>) {
    let server = Server { faults: faults.to_vec(), granted: Arc::default() };
    let ending = match AssertUnwindSafe(until(wait(limit), work(&server))).catch_unwind().await {
        Ok(Some(Ok(()))) => Ending::Done,
        Ok(Some(Err(_))) => Ending::Error,
        Ok(None) => Ending::Cancelled,
        Err(payload) if payload.is::<()>() => Ending::Panic,
        Err(payload) => panic::resume_unwind(payload),
    };
    assert_eq!(Arc::strong_count(&server.granted), 1, "the heartbeat has outlived the work");
    (ending, server.granted.lock().unwrap().clone())
}

fn steps(granted: &[Request]) -> Vec<Request> {
    granted.iter().copied().filter(|request| *request != Renew).collect()
}

#[tokio::test(start_paused = true)]
async fn the_lease_is_renewed_during_the_work_and_its_undoing() {
    let shipped = vec![Lease, Reserve, Charge, Renew, Ship, Release];
    assert_eq!(run(&[], HOUR).await, (Ending::Done, shipped));
    let undone = vec![Lease, Reserve, Charge, Renew, Refund, Restock, Renew, Release];
    assert_eq!(run(&[(Ship, Ending::Error)], HOUR).await, (Ending::Error, undone));
}

#[tokio::test(start_paused = true)]
async fn an_error_or_a_panic_at_any_request_undoes_the_earlier_ones() {
    let cases: [(&[Request], &[Request]); 7] = [
        (&[Lease], &[]),
        (&[Reserve], &[Lease, Release]),
        (&[Charge], RESTOCKED),
        (&[Ship], REFUNDED),
        (&[Release], &[Lease, Reserve, Charge, Ship]),
        (&[Ship, Refund], &[Lease, Reserve, Charge, Restock, Release]),
        (&[Ship, Restock], &[Lease, Reserve, Charge, Refund, Release]),
    ];
    for fault in [Ending::Error, Ending::Panic] {
        for (failing, expected) in cases {
            let faults: Vec<_> = failing.iter().map(|request| (*request, fault)).collect();
            let (ending, granted) = run(&faults, HOUR).await;
            assert_eq!((ending, &steps(&granted)[..]), (fault, expected), "{faults:?}");
        }
        assert_eq!(run(&[(Renew, fault)], HOUR).await, (Ending::Error, REFUNDED.to_vec()));
    }
}

#[tokio::test(start_paused = true)]
async fn a_cancellation_at_any_moment_ships_the_order_or_undoes_it() {
    for limit in (25..1100).step_by(50) {
        let expected = match limit {
            ..200 => (Ending::Cancelled, &[Lease, Release][..]),
            200..400 => (Ending::Cancelled, RESTOCKED),
            400..600 => (Ending::Cancelled, REFUNDED),
            _ => (Ending::Done, SHIPPED),
        };
        let (ending, granted) = run(&[], limit).await;
        assert_eq!((ending, &steps(&granted)[..]), expected, "after {limit} ms");
    }
}

#[tokio::test(start_paused = true)]
async fn a_cancellation_does_not_cut_the_undoing_short() {
    for limit in (625..1400).step_by(50) {
        let (_, granted) = run(&[(Ship, Ending::Error)], limit).await;
        assert_eq!(steps(&granted), REFUNDED, "after {limit} ms");
    }
}
