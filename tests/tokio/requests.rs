//! What goes on and what starts after a request, under the combinators of other crates too.

use crate::fixtures::{HOUR, block, lost, ms, note, notes, wait};
use coop::future::shield;
use coop::task::{each, join_all, until};
use coop::tokio::cancel::{Aftermath, Cancel, CancellationToken, Cancelled, graceful, within};
use coop::{coop, runner};
use futures_util::future::{self, FutureExt as _};
use futures_util::stream::{self, FuturesUnordered, StreamExt as _};
use std::cell::Cell;
use std::future::{pending, poll_fn};
use tokio::sync::mpsc;
use tokio::time::Instant;

coop! {
    async user fn call<T>(future: impl Future<Output = T>) -> T {
        future.await
    }
}

runner! {
    struct Stubborn {
        async finally raises &'static str {
            _ @ () => raise "own",
            drop @ () => {}
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_value_does_not_count_after_a_block_was_left_cancelled() {
    let (sender, mut receiver) = mpsc::channel::<()>(1);
    let producer = block("producer", async move { (pending::<()>().await, sender) });
    let body = async move {
        tokio::select! { biased; _ = producer => {}, _ = receiver.recv() => {} }
    };
    assert_eq!(until(wait(5), block("file", body)).await, None);
    assert_eq!(notes(), "undo:file");
}

#[tokio::test(start_paused = true)]
async fn a_commit_that_has_finished_is_not_undone_by_the_block_around_it() {
    assert_eq!(until(wait(5), block("outer", block("inner", async {}))).await, Some(Ok(())));
    let calls = coop! { async; each([block("last", async {})].map(call)).await? };
    assert_eq!(until(wait(5), block("each", calls)).await, Some(Ok(())));
    assert_eq!(notes(), "commit:inner commit:outer commit:last commit:each");
}

#[tokio::test(start_paused = true)]
async fn after_a_shield_a_block_gets_its_clause_and_nothing_else_starts() {
    let lease = async {
        shield(async { (wait(10).await, note("acquired")) }).await;
        block("lease", async { note("wrong") }).await
    };
    assert_eq!(until(wait(5), lease).await, None);
    let twice = async { (shield(wait(10)).await, shield(async { note("wrong") }).await) };
    assert_eq!(until(wait(5), twice).await, None);
    let calls = coop! { async;
        shield(wait(10)).await;
        kernel {
            note("sync")
        } @ () finally {
            _ | drop @ () => {}
        }
        each([async { note("wrong") }].map(call)).await?
    };
    assert_eq!(until(wait(5), calls).await, None);
    assert_eq!(notes(), "acquired undo:lease sync");
}

#[tokio::test(start_paused = true)]
async fn a_loop_cannot_spin_on_a_clause_that_raises_or_jumps() {
    lost();
    let catching = coop! { async;
        loop {
            try {
                using Stubborn run { wait(HOUR).await }
            } with {
                raise &'static str => note("caught"),
            }
        }
    };
    assert_eq!(
        (until(wait(5), catching).await, notes(), lost()),
        (None::<()>, "caught".into(), vec!["own".into()])
    );
    let jumping = coop! { async;
        loop {
            kernel {
                wait(HOUR).await
            } @ () finally {
                return () @ () => break,
                _ @ () => {
                    note("again");
                    continue;
                }
                drop @ () => note("dropped"),
            }
        }
    };
    assert_eq!((until(wait(5), jumping).await, notes()), (None, "again again dropped".into()));
}

#[tokio::test(start_paused = true)]
async fn a_concurrent_loop_over_an_endless_stream_stops() {
    let jobs = stream::repeat(())
        .for_each_concurrent(2, |()| block("job", async { note("body") }).map(drop));
    assert_eq!(until(wait(5), jobs).await, None);
    assert_eq!(notes(), "body body commit:job commit:job undo:job undo:job");
}

#[tokio::test(start_paused = true)]
async fn a_block_that_is_never_polled_is_dropped_at_once() {
    lost();
    let start = Instant::now();
    let behind_a_borrow = async {
        let mut parked = block("parked", wait(HOUR));
        tokio::select! { _ = &mut parked => {}, () = wait(1) => wait(HOUR).await }
    };
    let in_a_buffer = stream::iter([block("quick", async {}), block("slow", wait(HOUR))])
        .buffer_unordered(2)
        .for_each(|_| wait(HOUR));
    assert_eq!(until(wait(20), future::join(behind_a_borrow, in_a_buffer)).await, None);
    assert_eq!((start.elapsed(), notes()), (ms(20), "commit:quick".into()));
    assert_eq!(lost(), ["skipped", "skipped"]);
}

#[tokio::test(start_paused = true)]
async fn a_clause_can_use_a_combinator_that_has_its_own_wakers() {
    let work = coop! { async;
        kernel {
            wait(HOUR).await
        } @ () finally {
            _ @ () => {
                let steps = coop! { async;
                    _ = block("step", wait(1)).await;
                    wait(1).await;
                    note("after")
                };
                FuturesUnordered::from_iter([steps]).count().await;
            }
        }
    };
    assert_eq!((until(wait(5), work).await, notes()), (None, "commit:step after".into()));
}

/// Each clause ends at a time of its own, so a roll call after each would be quadratic.
#[tokio::test(start_paused = true)]
async fn the_polls_of_a_cancellation_are_linear_in_the_number_of_blocks() {
    const BLOCKS: u64 = 500;
    let (polls, undone) = (&Cell::new(0), &Cell::new(0));
    let counted = |number| {
        let mut block = Box::pin(coop! { async move;
            kernel {
                wait(HOUR).await
            } @ () finally {
                _ @ () => {
                    wait(1 + number).await;
                    undone.set(undone.get() + 1)
                }
            }
        });
        poll_fn(move |context| {
            polls.set(polls.get() + 1);
            block.poll_unpin(context)
        })
    };
    until(wait(5), FuturesUnordered::from_iter((0..BLOCKS).map(counted)).count()).await;
    assert_eq!(undone.get(), BLOCKS);
    assert!(polls.get() <= 5 * BLOCKS, "{} polls", polls.get());
}

#[tokio::test(start_paused = true)]
async fn a_nested_executor_may_start_after_the_request() {
    let work = async {
        shield(wait(10)).await;
        futures_executor::block_on(coop! { async;
            kernel {
                shield(async { note("body") }).await
            } @ () finally {
                _ | drop @ () => note("end"),
            }
        })
    };
    assert_eq!((until(wait(5), work).await, notes()), (Some(()), "body end".into()));
}

#[tokio::test(start_paused = true)]
async fn a_nested_graceful_ends_before_the_block_around_it_or_at_its_limit() {
    for (limit, expected) in [(50, "undo:inner Cancelled undo:outer"), (3, "TimedOut undo:outer")] {
        let inner = graceful(block("inner", wait(HOUR))).limit(ms(limit));
        let inner = inner.observe(|it: Aftermath<_>| note(format!("{it:?}")));
        assert_eq!((until(wait(5), block("outer", inner)).await, notes()), (None, expected.into()));
    }
}

#[tokio::test(start_paused = true)]
async fn a_strike_that_a_commit_outlasts_goes_to_the_next_operation() {
    let token = CancellationToken::new();
    let cancel = Cancel::new().token(token.clone());
    let work = async {
        (cancel.wait(block("a", async {})).await, cancel.wait(block("b", wait(HOUR))).await)
    };
    let (ended, ()) = tokio::join!(work, wait(5).map(|()| token.cancel()));
    assert_eq!((ended, notes()), ((Ok(Ok(())), Err(Cancelled::Token)), "commit:a undo:b".into()));
}

#[tokio::test(start_paused = true)]
async fn new_calls_start_however_many_others_are_runnable() {
    let started = &Cell::new(0);
    let meet = |_| async move {
        started.set(started.get() + 1);
        for _ in 0..50 {
            tokio::task::yield_now().await;
        }
        started.get()
    };
    let seen = coop! { async; join_all((0..1000).map(meet).map(call)).await? }.await;
    assert_eq!(seen, [1000; 1000]);
}

coop! {
    effect Tally {
        fn tally(amount: u64);
    }

    async user fn limited(action: impl async user Fn(u64)) uses Tally raises Cancelled {
        tally(100)?;
        each((1..3).map(|time| action(time))).await?;
        within(ms(50), action(HOUR)).await?
    }
}

runner! {
    struct Sum @ u64 {
        impl Tally {
            fn tally(amount: u64) {
                *getenv() += amount
            }
        }
    }
}

#[tokio::test(start_paused = true)]
async fn the_call_of_an_async_closure_can_be_handed_on() {
    let task = tokio::spawn(coop! { async;
        using Sum @ 0 run {
            limited(async user fn(time: u64) {
                _ = block("it", wait(time)).await;
                tally(time)?
            })
            .await?
        } finally {
            return () @ _ => 0,
            raise Cancelled @ sum => sum,
        }
    });
    assert_eq!((task.await.unwrap(), notes()), (103, "commit:it commit:it undo:it".into()));
    let start = Instant::now();
    let task = tokio::spawn(coop! { async;
        using Sum @ 0 run {
            let action = async user fn(time: u64) {
                wait(time).await;
                tally(time)?
            };
            join_all((1..4).map(|time| action(time))).await?;
        } finally {
            return () @ sum => sum,
        }
    });
    assert_eq!((task.await.unwrap(), start.elapsed()), (6, ms(3)));
}
