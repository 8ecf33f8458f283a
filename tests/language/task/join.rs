use super::{Tx, wait};
use crate::fixtures::{Broken, Clock, Disk, Full, Tick, Write, note, notes, tick, write};
use coop::task::{join, join_all, until};
use coop::{coop, runner};
use std::cell::Cell;
use std::future::{poll_fn, ready};
use std::task::Poll;
use tokio::time::Instant;

struct Spare;

coop! {
    /// Writes `text` after a delay, in a transaction of that name.
    async user fn later(delay: u64, text: &'static str) -> u64 uses Write raises Full {
        using Tx @ text forward Write run {
            wait(delay).await;
            assert_ne!(text, "panic");
            write(text)?;
            delay
        }
    }

    async user fn parting(word: &'static str) uses Write raises Full {
        kernel {
            wait(1000).await
        } @ () finally {
            _ @ () => write(word)?,
            drop @ () => note("wrong"),
        }
    }

    async user fn all(
        calls: &[(u64, &'static str)],
        limit: usize,
    ) -> Vec<u64> uses Write raises Full {
        join_all(calls.iter().map(|(delay, text)| later(*delay, text))).limit(limit).await?
    }

    async user fn plain<T>(future: impl Future<Output = T>) -> T {
        future.await
    }
}

/// Performs async code on a `Disk`, in a task of its own, and describes how it ended.
macro_rules! on_disk {
    ($($code:tt)*) => {
        tokio::spawn(coop! { async;
            using Disk @ String::new() run { $($code)* } finally {
                return value @ text => format!("{value:?} {text}"),
                raise Full @ text => format!("full {text}"),
                kill Broken => "broken".to_owned(),
            }
        })
    };
}

#[tokio::test(start_paused = true)]
async fn calls_overlap_share_a_runner_and_give_their_values_in_order() {
    let start = Instant::now();
    let nested = on_disk!(join(later(30, "a"), join(later(10, "b"), all(&[(20, "c")], 1))).await?);
    assert_eq!(nested.await.unwrap(), "(30, (10, [20])) bca");
    assert_eq!(start.elapsed().as_millis(), 40);
    assert_eq!(on_disk!(all(&[], 1).await?).await.unwrap(), "[] ");
}

#[tokio::test(start_paused = true)]
async fn a_limit_starts_a_call_as_soon_as_any_other_has_ended() {
    let start = Instant::now();
    let calls = on_disk!(all(&[(100, "a"), (10, "b"), (10, "c"), (10, "d")], 2).await?);
    assert_eq!(calls.await.unwrap(), "[100, 10, 10, 10] bcda");
    assert_eq!(start.elapsed().as_millis(), 110);
}

#[tokio::test]
#[should_panic = "the limit must be at least 1"]
async fn a_limit_of_zero_is_refused() {
    coop! { async; join_all([plain(ready(()))]).limit(0).await? }.await;
}

#[tokio::test(start_paused = true)]
async fn the_first_exception_goes_on_once_the_others_have_been_cancelled() {
    let calls = on_disk!(all(&[(1000, "a"), (5, "full"), (1, "never")], 2).await?);
    assert_eq!(calls.await.unwrap(), "full ");
    assert_eq!(notes(), "rollback:full rollback:a");
    let caught =
        on_disk!(try { join(parting("bye"), later(5, "full")).await?; 0 } with { raise Full => 1 });
    assert_eq!(caught.await.unwrap(), "1 bye");
    let three = on_disk!(try { join(parting("a"), join(parting("b"), later(5, "full"))).await?; 0 } with { raise Full => 1 });
    assert_eq!(three.await.unwrap(), "1 ba");
}

#[tokio::test]
async fn a_call_that_fails_at_once_keeps_the_next_from_starting() {
    coop! {
        async user fn now(text: &str) uses Write raises Full {
            write(text)?
        }
    }
    assert_eq!(on_disk!(join(now("full"), now("never")).await?).await.unwrap(), "full ");
}

#[tokio::test(start_paused = true)]
async fn a_runner_that_has_sent_a_signal_is_never_used_again() {
    let uses = &Cell::new(0);
    let fragile = runner! {
        kills &'static str {
            impl Write {
                fn write(_: &str) {
                    uses.set(uses.get() + 1);
                    kill "gone"
                }
            }
        }
    };
    let calls = coop! { async raises Full;
        using fragile run {
            join(parting("late"), later(5, "first")).await?;
            ""
        } finally {
            _ @ () => {}
            kill why: &str => why,
        }
    };
    assert_eq!((calls.await, uses.get(), notes()), (Ok("gone"), 1, "abandon:first".into()));
}

#[tokio::test(start_paused = true)]
async fn a_signal_during_the_cancellation_replaces_the_exception() {
    assert_eq!(on_disk!(join(parting("boom"), later(5, "full")).await?).await.unwrap(), "broken");
}

#[tokio::test(start_paused = true)]
async fn a_panic_of_a_call_or_of_the_iterator_goes_on_after_the_others() {
    assert!(
        on_disk!(join(later(1000, "a"), later(5, "panic")).await?).await.unwrap_err().is_panic()
    );
    assert_eq!(notes(), "abandon:panic rollback:a");
    let calls = on_disk!(join_all((0..2).map(|index| later(1000, ["b"][index]))).await?);
    assert!(calls.await.unwrap_err().is_panic());
    assert_eq!(notes(), "rollback:b");
}

#[tokio::test(start_paused = true)]
async fn a_cancellation_from_outside_reaches_every_call_and_starts_no_more() {
    let calls = coop! { async raises Full;
        using Disk @ String::new() run {
            join(later(1, "begun"), all(&[(1000, "a"), (1000, "b"), (1, "never")], 2)).await?;
        } finally {
            _ @ text => note(text),
            kill Broken => {}
        }
    };
    assert_eq!(until(wait(5), calls).await, None);
    assert_eq!(notes(), "commit:begun rollback:a rollback:b begun");
}

#[tokio::test]
async fn calls_reach_named_erased_and_generic_effects_under_a_runner_whose_signal_borrows() {
    coop! {
        effect Show {
            fn show(value: impl ToString) -> String;
        }
        user fn erased() -> u32 uses dyn Tick {
            tick()?
        }
        async user fn first() -> String uses Tick, Show {
            show(erased()?)?
        }
        async user fn second() -> u32 uses Tick as Spare {
            tick().on(Spare)?
        }
    }
    runner! {
        struct Plain kills &'static str {
            impl Show {
                fn show(value: impl ToString) -> String {
                    value.to_string()
                }
            }
        }
    }
    let task = tokio::spawn(coop! { async;
        using (Clock, Clock as Spare, Plain) @ (0, 10, ()) run {
            Some(join(first(), second()).await?)
        } finally {
            _ @ _ => {}
            kill &'static str => None,
        }
    });
    assert_eq!(task.await.unwrap(), Some(("1".to_owned(), 11)));
}

/// Each call spends tokio's budget, which makes the rest pending however ready they are.
#[tokio::test]
async fn the_number_of_polls_is_linear_in_the_number_of_calls() {
    const CALLS: usize = 50_000;
    let polls = &Cell::new(0);
    let call = |_| {
        let mut work = Box::pin(async {
            tokio::task::yield_now().await;
            tokio::task::consume_budget().await;
        });
        poll_fn(move |context| -> Poll<()> {
            polls.set(polls.get() + 1);
            work.as_mut().poll(context)
        })
    };
    let values = coop! { async; join_all((0..CALLS).map(call).map(|it| plain(it))).await? }.await;
    assert_eq!(values.len(), CALLS);
    assert!(polls.get() <= 4 * CALLS, "{} polls", polls.get());
}

#[tokio::test(start_paused = true)]
async fn more_calls_than_one_poll_takes_are_all_cancelled() {
    let calls = vec![(1000, "x"); 1000];
    let block = coop! { async raises Full;
        using Disk @ String::new() run {
            all(&calls, 1000).await?;
        } finally {
            _ @ _ => {}
            kill Broken => {}
        }
    };
    assert_eq!(until(wait(5), block).await, None);
    assert_eq!(notes(), vec!["rollback:x"; 1000].join(" "));
}
