use super::{Tx, slowly, wait};
use crate::fixtures::{Clock, Full, Noisy, note, notes, tick};
use coop::coop;
use coop::task::until;
use std::future::{pending, ready};
use std::pin::pin;
use std::rc::Rc;
use tokio::time::{Duration, Instant, timeout};

async fn transaction<T>(name: &'static str, body: impl Future<Output = T>) -> Result<T, Full> {
    coop! { async move raises Full; using Tx @ name run { body.await } }.await
}

#[tokio::test(start_paused = true)]
async fn blocks_end_from_the_inside_out_through_plain_futures() {
    let inner = transaction("inner", async {
        let _local = Noisy("local");
        wait(1000).await;
    });
    let both = async { tokio::join!(biased; inner, transaction("sibling", wait(1000))) };
    assert_eq!(until(wait(5), transaction("outer", both)).await, None);
    assert_eq!(notes(), "-local rollback:inner rollback:sibling rollback:outer");
}

#[tokio::test(start_paused = true)]
async fn code_runs_on_until_it_would_wait() {
    assert_eq!(until(ready(()), ready(1)).await, Some(1));
    assert_eq!(until(ready(()), transaction("quick", ready(2))).await, Some(Ok(2)));
    assert_eq!(until(pending::<()>(), transaction("slow", wait(9))).await, Some(Ok(())));
    assert_eq!(notes(), "commit:quick commit:slow");
}

#[tokio::test(start_paused = true)]
async fn a_block_runs_its_wildcard_or_else_async_drop_or_else_drop() {
    let blocks = coop! { async;
        using Clock @ 0 run {
            kernel {
                user {
                    kernel {
                        user {
                            kernel {
                                wait(1000).await
                            } @ "first" finally {
                                _ @ name => {
                                    wait(10).await;
                                    note(format!("{name}:{}", tick()?))
                                }
                                async drop @ _ => note("wrong"),
                                drop @ _ => note("wrong"),
                            }
                        } with {}
                    } @ "second" finally {
                        return () @ _ => note("wrong"),
                        async drop @ name => slowly("abandon", name).await,
                        drop @ _ => note("wrong"),
                    }
                } with {}
            } @ "third" finally {
                return () @ _ => note("wrong"),
                drop @ name => note(name),
            }
        }
    };
    assert_eq!(until(wait(5), blocks).await, None);
    assert_eq!(notes(), "first:1 abandon:second third");
}

#[tokio::test(start_paused = true)]
async fn a_clause_that_has_started_finishes_and_so_do_the_blocks_in_it() {
    let work = coop! { async raises Full;
        kernel {
        } @ () finally {
            return () @ () => {
                using Tx @ "inline" run {
                    wait(20).await
                }
                tokio::join!(transaction("joined", wait(20))).0?;
            }
        }
        wait(1).await;
        note("wrong");
    };
    assert_eq!(until(wait(5), work).await, None);
    assert_eq!(notes(), "commit:inline commit:joined");
}

#[tokio::test(start_paused = true)]
async fn an_exception_of_a_clause_goes_on_and_a_handler_is_cancelled_in_turn() {
    assert_eq!(until(wait(5), transaction("full", wait(1000))).await, Some(Err(Full)));
    let caught = coop! { async;
        try {
            using Tx @ "full" run { wait(1000).await }
        } with {
            raise Full => {
                note("caught");
                wait(1).await;
                note("wrong")
            }
        }
    };
    assert_eq!(until(wait(5), caught).await, None);
    assert_eq!(notes(), "rollback:full rollback:full caught");
}

#[tokio::test(start_paused = true)]
async fn a_branch_stops_at_once_while_its_sibling_is_still_in_a_clause() {
    let branch = coop! { async;
        let _local = Noisy("local");
        wait(8).await;
        note("wrong")
    };
    let both = async { tokio::join!(transaction("slow", wait(1000)), branch) };
    assert_eq!(until(wait(5), both).await, None);
    assert_eq!(notes(), "-local rollback:slow");
}

#[tokio::test(start_paused = true)]
async fn cancellations_nest() {
    let inner = until(pending::<()>(), transaction("passed", wait(1000)));
    assert_eq!(until(wait(5), inner).await, None);
    let inner = async { note(until(wait(2), transaction("begun", wait(1000))).await.is_none()) };
    assert_eq!(until(wait(5), inner).await, Some(()));
    let in_a_clause = coop! { async;
        kernel {
            wait(1000).await
        } @ () finally {
            _ @ () => note(until(wait(1), transaction("shielded", wait(1000))).await.is_none()),
        }
    };
    assert_eq!(until(wait(5), in_a_clause).await, None);
    assert_eq!(notes(), "rollback:passed rollback:begun true rollback:shielded true");
}

#[tokio::test(start_paused = true)]
async fn a_timeout_bounds_the_clauses_and_leaves_no_trace_on_the_thread() {
    let nested = until(wait(5), transaction("outer", transaction("inner", wait(1000))));
    assert!(timeout(Duration::from_millis(8), nested).await.is_err());
    assert_eq!(until(wait(5), transaction("next", wait(1000))).await, None);
    assert_eq!(notes(), "drop:outer rollback:next");
}

#[tokio::test(start_paused = true)]
async fn a_clause_that_select_drops_does_not_hold_the_cancellation_up() {
    let start = Instant::now();
    let work = async {
        tokio::select! { biased; _ = transaction("lost", ready(())) => {}, () = ready(()) => {} }
        wait(1000).await;
    };
    assert_eq!(until(ready(()), work).await, None);
    assert_eq!(start.elapsed(), Duration::ZERO);
}

#[test]
fn a_nested_executor_is_not_cancelled() {
    use futures_executor::block_on;
    use std::task::{Context, Poll, Waker};
    let mut polls = [Poll::Pending, Poll::Pending, Poll::Ready(7)].into_iter();
    let slow = std::future::poll_fn(|context| {
        context.waker().wake_by_ref();
        polls.next().unwrap()
    });
    let outer = pin!(until(ready(()), async { block_on(coop! { async; slow.await }) }));
    assert_eq!(outer.poll(&mut Context::from_waker(Waker::noop())), Poll::Ready(Some(7)));
}

#[tokio::test(start_paused = true)]
async fn a_panic_during_a_cancellation_does_not_cancel_what_runs_next() {
    let panics = until(
        ready(()),
        coop! { async;
            kernel {
            } @ () finally {
                _ @ () => panic!(),
            }
        },
    );
    assert!(tokio::spawn(panics).await.unwrap_err().is_panic());
    assert_eq!(transaction("next", wait(1)).await, Ok(()));
}

#[tokio::test(start_paused = true)]
#[should_panic = "polled again after it had been cancelled"]
async fn a_cancelled_block_says_so_rather_than_hang() {
    let mut block = pin!(transaction("kept", wait(1000)));
    assert_eq!(until(wait(5), &mut block).await, None);
    _ = block.await;
}

#[test]
fn a_block_that_can_be_cancelled_is_send_although_its_exception_is_not() {
    fn is_send_and_sync(_: impl Future + Send + Sync) {}
    is_send_and_sync(coop! { async;
        kernel {
            std::future::ready(()).await;
            if true {
                raise Rc::new(1)
            }
        } @ () finally {
            raise Rc<i32> @ () => {}
            _ @ () => {}
        }
    });
}
