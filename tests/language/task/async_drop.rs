use super::{Idle, Tx, slowly, wait};
use crate::fixtures::{Broken, Disk, Full, Write, note, notes, write};
use coop::task::until;
use coop::{coop, runner};
use tokio::time::{Duration, timeout};

struct Name;

runner! {
    struct Lease {
        verb: &'static str,
    } @ &'static str {
        async finally {
            _ | async drop @ name => slowly(self.verb, name).await,
        }
    }

    struct Faulty kills Broken {
        impl Write {
            fn write(_: &str) {
                kill Broken(2)
            }
        }
        finally raises Full {
            _ @ () => panic!("in a clause"),
            kill Broken => {
                note("killed");
                raise Full
            }
        }
    }
}

coop! {
    async user fn crash_under(
        runner: impl runner Idle @ &'static str finally raises Full,
    ) raises Full {
        using runner @ "argument" run { panic!("in the body") }
    }
}

async fn panic_of(future: impl Future<Output: Send> + Send + 'static) -> &'static str {
    let error = tokio::spawn(async { _ = future.await }).await.unwrap_err();
    *error.into_panic().downcast().unwrap()
}

#[tokio::test(start_paused = true)]
async fn an_outer_signal_lets_each_block_await() {
    let blocks = coop! { async raises Full;
        using Disk @ String::new() run {
            using (Tx, &Tx as Name) @ ("left", "right") forward Write run {
                kernel {
                    write("boom")?
                } @ "site" finally {
                    _ @ _ => note("wrong"),
                    async drop @ name => slowly("abandon", name).await,
                }
            }
        } finally {
            _ @ _ => {}
            kill Broken => note("killed"),
        }
    };
    assert_eq!(blocks.await, Ok(()));
    assert_eq!(notes(), "abandon:site abandon:right abandon:left killed");
}

#[tokio::test(start_paused = true)]
async fn a_panic_lets_each_block_await_and_then_goes_on() {
    let blocks = coop! { async raises Full;
        using Lease { verb: "return" } @ "lease" run {
            kernel {
                wait(1).await;
                crash_under(Tx).await?
            } @ "site" finally {
                _ | async drop @ name => slowly("end", name).await,
            }
        }
    };
    assert_eq!(panic_of(blocks).await, "in the body");
    assert_eq!(notes(), "abandon:argument end:site return:lease");
}

#[tokio::test(start_paused = true)]
async fn paired_runners_await_when_a_sibling_sends_a_signal_or_panics() {
    let signalled = coop! { async raises Full;
        using (Tx, Faulty, Tx) @ ("left", (), "right") run { write("")? }
    };
    assert_eq!(signalled.await, Err(Full));
    assert_eq!(notes(), "abandon:right abandon:left killed");
    let panicked =
        coop! { async raises Full; using (Tx, Faulty, Tx) @ ("left", (), "right") run {} };
    assert_eq!(panic_of(panicked).await, "in a clause");
    assert_eq!(notes(), "commit:right abandon:left");
}

#[tokio::test(start_paused = true)]
async fn a_destructor_runs_only_a_plain_drop_clause() {
    let blocks = coop! { async raises Full;
        using (Tx, Lease { verb: "wrong" }) @ ("own", "") run {
            kernel {
                wait(1000).await
            } @ "site" finally {
                _ | async drop @ _ => note("wrong"),
                drop @ name => note(name),
            }
        }
    };
    assert!(timeout(Duration::from_millis(5), blocks).await.is_err());
    assert_eq!(notes(), "site drop:own");
}

#[tokio::test(start_paused = true)]
async fn one_body_serves_a_value_an_exception_and_a_cancellation_once_each() {
    let mut endings = Vec::new();
    for ending in ["value", "exception", "cancellation"] {
        let block = coop! { async raises Full;
            kernel {
                if ending == "exception" {
                    raise Full
                } else if ending != "value" {
                    wait(1000).await
                }
            } @ ending finally {
                _ | async drop @ name => {
                    wait(10).await;
                    endings.push(name)
                }
            }
        };
        note(format!("{:?}", until(wait(5), block).await));
    }
    assert_eq!(endings, ["value", "exception", "cancellation"]);
    assert_eq!(notes(), "Some(Ok(())) Some(Err(Full)) None");
}
