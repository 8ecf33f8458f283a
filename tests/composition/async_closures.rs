//! Async user closures.

use coop::task::until;
use coop::{coop, runner};
use std::future::pending;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use tokio::task::yield_now;

#[derive(Debug, PartialEq)]
struct Busy;
struct Lost;

coop! {
    effect Db {
        async fn send(statement: &str) -> usize raises Busy;
    }

    async user fn retry<T>(
        action: impl async user Fn(u32) -> T raises Busy,
    ) -> T uses Db raises Busy {
        for attempt in 1..3 {
            try {
                return action(attempt).await?;
            } with {
                raise Busy => {
                    send("again").await?;
                }
            }
        }
        action(3).await?
    }

    async user fn with_transaction<T>(
        body: impl async user FnOnce() -> T raises Busy,
    ) -> T uses Db raises Busy {
        send("begin").await?;
        kernel {
            body().await?
        } @ () finally {
            return value @ () => {
                send("commit").await?;
                value
            }
            _ @ () => {
                send("rollback").await?;
            }
        }
    }

    async user fn for_words(
        text: &str,
        mut action: impl async user FnMut(&str) raises Busy,
    ) raises Busy {
        for word in text.split(' ') {
            action(word).await?;
        }
    }

    /// Applies its closure inside one of its own, and passes it on as well.
    async user fn twice(action: impl async user Fn(u32) raises Busy) uses Db raises Busy {
        with_transaction(async user fn() raises Busy { action(0).await? }).await?;
        retry(action).await?
    }

    async user fn save(name: String) -> usize uses Db raises Busy {
        with_transaction(async move user fn() -> usize raises Busy {
            send(&name.into_boxed_str()).await?
        })
        .await?
    }
}

runner! {
    struct Server @ Vec<String> kills Lost {
        impl Db {
            async fn send(statement: &str) -> usize raises Busy {
                yield_now().await;
                getenv().push(statement.to_owned());
                match statement {
                    "busy" => raise Busy,
                    "lost" => kill Lost,
                    _ => statement.len(),
                }
            }
        }
    }
}

/// Async code under a `Server`, which gives its ending and what was sent.
macro_rules! served {
    ($($code:tt)*) => {
        coop! { async;
            using Server @ Vec::new() run { $($code)* } finally {
                return value @ sent => format!("{value:?}: {}", sent.join(" ")),
                raise Busy @ sent => format!("busy: {}", sent.join(" ")),
                kill Lost => "lost".to_owned(),
            }
        }
    };
}

#[tokio::test]
async fn retry_and_with_transaction_nest_and_stay_send() {
    let task = tokio::spawn(served! {
        let (statements, calls) = (["", "busy", "insert"].map(String::from), AtomicU32::new(0));
        let length = retry(async user fn(attempt: u32) -> usize raises Busy {
            calls.fetch_add(1, SeqCst);
            save(statements[attempt as usize].clone()).await?
        }).await?;
        (length, calls.into_inner())
    });
    assert_eq!(task.await.unwrap(), "(6, 2): begin busy rollback again begin insert commit");
}

#[tokio::test]
async fn a_closure_may_change_what_it_captures_and_take_a_borrow() {
    let words = served! {
        let mut total = 0;
        for_words("a bc", async user fn(word: &str) raises Busy { total += send(word).await? }).await?;
        total
    };
    assert_eq!(words.await, "3: a bc");
}

#[tokio::test]
async fn a_signal_leaves_the_closure_and_its_callee() {
    assert_eq!(served!(save("lost".into()).await?).await, "lost");
}

#[tokio::test]
async fn a_closure_may_raise_less_than_its_type_and_be_passed_on() {
    assert_eq!(served!(retry(async user fn(attempt: u32) -> u32 { attempt }).await?).await, "1: ");
    let passed = served!(twice(async user fn(n: u32) uses Db raises Busy { send(&n.to_string()).await?; }).await?);
    assert_eq!(tokio::spawn(passed).await.unwrap(), "(): begin 0 commit 1");
}

#[tokio::test]
async fn one_that_let_defines_is_applied_and_passed_any_number_of_times() {
    let task = tokio::spawn(served! {
        let number = async user fn(n: u32) -> usize raises Busy { send(&n.to_string()).await? };
        number(number(777).await? as u32).await?;
        retry(number).await? + kernel { retry(number).await? + number(9).await? } @ () finally { _ @ () => {} }
    });
    assert_eq!(task.await.unwrap(), "3: 777 3 1 1 9");
}

#[tokio::test]
async fn a_cancelled_closure_gives_the_runners_back_to_its_callees_clause() {
    let (started, stop) = tokio::sync::oneshot::channel();
    let mut sent = Vec::new();
    let work = coop! { async raises Busy;
        using Server @ Vec::new() run {
            with_transaction(async user fn() {
                _ = started.send(());
                pending().await
            })
            .await?
        } finally {
            _ @ all => sent = all,
            kill Lost => {}
        }
    };
    assert_eq!(until(stop, work).await, None);
    assert_eq!(sent, ["begin", "rollback"]);
}
