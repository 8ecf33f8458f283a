//! Many calls that share a counter, and handlers that may be cancelled.

use crate::{Comparison, Job, Program, block_on};
use coop::future::try_for_each_concurrent;
use coop::state::{Count, Counter, count};
use coop::task::{join_all, parallel, until};
use coop::{coop, tokio::cancel::graceful};
use futures_util::stream::{self, FuturesUnordered};
use futures_util::{StreamExt as _, TryStreamExt as _};
use std::cell::Cell;
use std::future::{pending, ready};
use std::hint::black_box;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;
use std::{io, thread};
use tokio::sync::Notify;
use tokio::task::{JoinSet, yield_now};

const AT_ONCE: usize = 64;
const MINUTE: Duration = Duration::from_secs(60);

const fn calls(name: &'static str, programs: [Program; 2]) -> Comparison {
    Comparison { name, size: 200_000, has_input: false, programs, target: 1.2 }
}

pub(crate) const ALL: &[Comparison] = &[
    calls("join_all", [joined, buffered]),
    calls("parallel", [in_parallel, on_scoped_threads]),
    calls("graceful", [|job| serve(job, |n| graceful(handler(n))), |job| serve(job, handler)]),
    calls("for_each", [each_cancelling, each_dropping]),
    calls(
        "timeout",
        [
            |job| in_turn(job, async |n| coop::tokio::time::timeout(MINUTE, pause(n)).await.ok()),
            |job| in_turn(job, async |n| tokio::time::timeout(MINUTE, pause(n)).await.ok()),
        ],
    ),
    // Its baseline is there to scale it by. The target is that the time is linear.
    Comparison { size: 20_000, target: f64::INFINITY, ..calls("cancel", [cancelled, flagged]) },
];

/// About a microsecond of work.
fn crunch(n: u64) -> u64 {
    (0..500).fold(n, |n, _| black_box(n).wrapping_mul(0x9e37_79b9).rotate_left(7)) % 1000
}

coop! {
    async user fn fetch(n: u64) -> u64 uses Count {
        yield_now().await;
        count()?;
        n
    }

    user fn compute(n: u64) -> u64 uses Count {
        count()?;
        crunch(n)
    }
}

fn digest(values: &[u64], calls: u64) -> io::Result<u64> {
    Ok(values.iter().fold(calls, |all, value| all.wrapping_mul(31).wrapping_add(*value)))
}

fn joined(job: &Job<'_>) -> io::Result<u64> {
    block_on(coop! { async;
        using Counter @ 0 run {
            join_all((0..job.size).map(fetch)).limit(AT_ONCE).await?
        } finally {
            return values @ calls => digest(&values, calls),
        }
    })
}

fn buffered(job: &Job<'_>) -> io::Result<u64> {
    let calls = &Cell::new(0);
    let fetch = |n| async move {
        yield_now().await;
        calls.set(calls.get() + 1);
        n
    };
    let values: Vec<_> = block_on(stream::iter(0..job.size).map(fetch).buffered(AT_ONCE).collect());
    digest(&values, calls.get())
}

fn in_parallel(job: &Job<'_>) -> io::Result<u64> {
    coop! {
        using Counter @ 0 run {
            parallel((0..job.size).map(compute))?
        } finally {
            return values @ calls => digest(&values, calls),
        }
    }
}

/// Each thread takes the next number that is free, and puts its value in that place.
fn on_scoped_threads(job: &Job<'_>) -> io::Result<u64> {
    let (next, calls) = (AtomicU64::new(0), Mutex::new(0));
    let values: Vec<_> = (0..job.size).map(|_| AtomicU64::new(0)).collect();
    let work = || {
        while let n = next.fetch_add(1, Relaxed)
            && let Some(value) = values.get(n as usize)
        {
            *calls.lock().unwrap() += 1;
            value.store(crunch(n), Relaxed);
        }
    };
    let threads = thread::available_parallelism()?.get();
    thread::scope(|scope| (0..threads).for_each(|_| drop(scope.spawn(work))));
    let values: Vec<_> = values.into_iter().map(AtomicU64::into_inner).collect();
    digest(&values, calls.into_inner().unwrap())
}

/// A request that waits once inside a block.
fn handler(n: u64) -> impl Future<Output = u64> + Send {
    coop! { async move;
        using Counter @ n run {
            fetch(n).await?
        } finally {
            return n @ next => n + next,
        }
    }
}

/// Gives each request a task, as a server does.
fn serve<F: Future<Output = u64> + Send + 'static>(
    job: &Job<'_>,
    handle: fn(u64) -> F,
) -> io::Result<u64> {
    block_on(async {
        let (mut tasks, mut total) = (JoinSet::new(), 0);
        for n in 0..job.size {
            tasks.spawn(handle(n));
            if tasks.len() == AT_ONCE {
                total += tasks.join_next().await.transpose()?.unwrap_or(0);
            }
        }
        Ok(total + tasks.join_all().await.iter().sum::<u64>())
    })
}

async fn pause(n: u64) -> u64 {
    yield_now().await;
    n
}

async fn add(n: u64, total: &Cell<u64>) -> io::Result<()> {
    let n = pause(n).await;
    total.set(total.get() + n);
    Ok(())
}

fn each_cancelling(job: &Job<'_>) -> io::Result<u64> {
    let (total, items) = (Cell::new(0), stream::iter((0..job.size).map(Ok)));
    block_on(try_for_each_concurrent(items, AT_ONCE, |n| add(n, &total)))?;
    Ok(total.get())
}

fn each_dropping(job: &Job<'_>) -> io::Result<u64> {
    let (total, items) = (Cell::new(0), stream::iter((0..job.size).map(Ok)));
    block_on(items.try_for_each_concurrent(AT_ONCE, |n| add(n, &total)))?;
    Ok(total.get())
}

/// Awaits one limited future after another, in each of 64 loops that share a task.
fn in_turn(job: &Job<'_>, limited: impl AsyncFn(u64) -> Option<u64>) -> io::Result<u64> {
    let share = async |first| {
        let mut total = 0;
        for n in (first..job.size).step_by(AT_ONCE) {
            total += limited(n).await.unwrap_or(0);
        }
        total
    };
    let shares = FuturesUnordered::from_iter((0..AT_ONCE as u64).map(share));
    Ok(block_on(shares.fold(0, |all, total| ready(all + total))))
}

/// Cancels blocks that wait under `FuturesUnordered`. Each clause waits once.
fn cancelled(job: &Job<'_>) -> io::Result<u64> {
    let (started, total) = (&Cell::new(0), &Cell::new(0));
    let block = |n| {
        coop! { async move;
            kernel {
                started.set(started.get() + 1);
                pending::<()>().await
            } @ n finally {
                _ | async drop @ n => _ = add(n, total).await,
            }
        }
    };
    let blocks = FuturesUnordered::from_iter((0..job.size).map(block));
    block_on(until(all_started(started, job.size), blocks.count()));
    Ok(total.get())
}

/// The same clean-up in plain Rust, where each future waits to be notified.
fn flagged(job: &Job<'_>) -> io::Result<u64> {
    let (started, total, stop) = (&Cell::new(0), &Cell::new(0), &Notify::new());
    let block = |n| async move {
        started.set(started.get() + 1);
        stop.notified().await;
        _ = add(n, total).await;
    };
    let blocks = FuturesUnordered::from_iter((0..job.size).map(block));
    let stop = async {
        all_started(started, job.size).await;
        stop.notify_waiters();
    };
    block_on(async { tokio::join!(blocks.count(), stop) });
    Ok(total.get())
}

async fn all_started(started: &Cell<u64>, size: u64) {
    while started.get() < size {
        yield_now().await;
    }
}
