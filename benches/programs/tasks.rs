//! Many calls that share a counter, and handlers that may be cancelled.

use crate::{Comparison, Job, Program, block_on};
use coop::state::{Count, Counter, count};
use coop::task::{join_all, parallel};
use coop::{coop, tokio::cancel::graceful};
use futures_util::{StreamExt as _, stream};
use std::cell::Cell;
use std::hint::black_box;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::{io, thread};
use tokio::task::{JoinSet, yield_now};

const AT_ONCE: usize = 64;

const fn calls(name: &'static str, programs: [Program; 2]) -> Comparison {
    Comparison { name, size: 200_000, has_input: false, programs, target: 1.2 }
}

pub(crate) const ALL: &[Comparison] = &[
    calls("join_all", [joined, buffered]),
    calls("parallel", [in_parallel, on_scoped_threads]),
    calls("graceful", [|job| serve(job, |n| graceful(handler(n))), |job| serve(job, handler)]),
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
