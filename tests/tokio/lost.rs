//! What the hook hears of, and what it does not.

use crate::fixtures::{HOUR, block, failure, lost, ms, note, notes, places_lost, wait};
use crate::support::{SIGINT, deliver, isolated, subprocess};
use coop::defer::{Actions, Deferred, always};
use coop::future::try_join;
use coop::interrupt::Interruptible;
use coop::task::{join, parallel, until};
use coop::tokio::cancel::{Aftermath, graceful};
use coop::{coop, runner};
use futures_util::FutureExt as _;
use std::future::pending;
use std::io;
use std::sync::{Barrier, mpsc};
use tokio::time::timeout;

struct Mute;

const LEASE: u32 = line!() + 4;
runner! {
    struct Lease {
        async finally {
            _ | async drop @ () => wait(10).await,
        }
    }
}

fn lines() -> Vec<u32> {
    places_lost().into_iter().map(|(_, line, _)| line).collect()
}

#[tokio::test(start_paused = true)]
async fn a_clause_that_is_skipped_or_cut_off_is_named_once() {
    lost();
    for (time, line, word) in [(5, 6, "skipped"), (15, 5, "cut off")] {
        let first = line!();
        let work = coop! { async;
            kernel {
                wait(10).await
            } @ () finally {
                return () @ () => wait(10).await,
                _ @ () => wait(10).await,
            }
        };
        assert!(timeout(ms(time), work).await.is_err());
        let [(file, found, text)] = &places_lost()[..] else { panic!("not one report") };
        assert!(
            file == file!() && *found == first + line && text.contains(word),
            "{found}: {text}"
        );
    }
    for time in [5, 15] {
        let pair = coop! { async; using (Lease, Lease) run { wait(10).await } };
        assert!(timeout(ms(time), pair).await.is_err());
        assert_eq!(lines(), [LEASE, LEASE]);
    }
}

#[tokio::test(start_paused = true)]
async fn nothing_is_lost_where_no_clause_would_have_awaited_or_drop_stands_in() {
    lost();
    let blocks = coop! { async;
        kernel {
            user {
                kernel {
                    pending::<()>().await
                } @ () finally {
                    _ @ () => wait(1).await,
                    drop @ () => {}
                }
            } with {}
        } @ () finally {
            return () @ () => wait(1).await,
            _ @ () => drop(tokio::spawn(async { wait(1).await })),
        }
    };
    assert!(timeout(ms(5), blocks).await.is_err());
    drop(block("unpolled", wait(1)));
    assert!(tokio::spawn(block("panics", wait(1).map(|()| panic!()))).await.is_err());
    assert_eq!(lost(), [""; 0]);
}

#[tokio::test(start_paused = true)]
async fn a_failure_is_heard_of_only_if_nobody_receives_it() {
    lost();
    assert_eq!(try_join(block("bad", wait(HOUR)), failure(5)).await, Err("first"));
    assert_eq!(try_join(block("bad commit", async {}), failure(5)).await, Err("first"));
    let joined =
        async { tokio::join!(block("bad sibling", wait(HOUR)), block("good", wait(HOUR))) };
    assert_eq!(until(wait(5), joined).await, None);
    assert_eq!(lost(), ["bad", "bad commit", "bad sibling"]);

    assert_eq!(try_join(block("bad", async {}), block("good", wait(HOUR))).await, Err("bad"));
    assert_eq!(until(wait(5), block("bad", wait(HOUR))).await, Some(Err("bad")));
    let caught = async { (note(block("bad", wait(HOUR)).await.is_err()), wait(HOUR).await) };
    assert_eq!(until(wait(5), caught).await, None);
    assert_eq!(lost(), [""; 0]);
}

coop! {
    async user fn doomed(is_mute: bool) raises Mute, io::Error {
        kernel {
            pending::<()>().await
        } @ () finally {
            _ @ () => {
                if is_mute {
                    raise Mute
                } else {
                    raise io::Error::other("two\nlines")
                }
            }
            drop @ () => {}
        }
    }

    async user fn fails() raises Mute {
        raise Mute
    }

    user fn commit(is_first: bool, meeting: &Barrier) raises io::Error {
        kernel {
        } @ () finally {
            return () @ () => {
                meeting.wait();
                raise io::Error::other(if is_first { "first" } else { "second" })
            }
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_failure_has_its_own_text_or_else_the_name_of_its_type() {
    lost();
    for is_mute in [false, true] {
        let both = coop! { async;
            try {
                join(doomed(is_mute), fails()).await?;
            } with {
                raise Mute => {}
                raise io::Error => {}
            }
        };
        both.await;
    }
    assert_eq!(lost(), ["two lines", "an exception of type `tokio::lost::Mute`"]);
}

#[test]
fn a_failure_on_another_thread_is_heard_of() {
    isolated(|| {
        let (sender, heard) = mpsc::channel();
        coop::lost::set_hook(move |lost| sender.send(lost.to_string()).unwrap());
        let meeting = Barrier::new(2);
        let ended = coop! { raises io::Error;
            parallel([true, false].map(|it| commit(it, &meeting))).limit(2)?
        };
        let other = if ended.unwrap_err().to_string() == "first" { "second" } else { "first" };
        let [text] = &heard.try_iter().collect::<Vec<_>>()[..] else { panic!("not one report") };
        assert!(text.ends_with(other), "{text}");
    });
}

#[test]
fn so_is_one_behind_another_under_lend() {
    isolated(|| {
        let (sender, heard) = mpsc::channel();
        coop::lost::set_hook(move |lost| sender.send(lost.to_string()).unwrap());
        let meeting = Barrier::new(2);
        let ended = coop! { raises io::Error;
            coop::lend(|runners| {
                std::thread::scope(|scope| {
                    scope.spawn(|| runners.perform(commit(true, &meeting)));
                    _ = runners.perform(commit(false, &meeting));
                })
            })?
        };
        let other = if ended.unwrap_err().to_string() == "first" { "second" } else { "first" };
        let [text] = &heard.try_iter().collect::<Vec<_>>()[..] else { panic!("not one report") };
        assert!(text.ends_with(other), "{text}");
    });
}

#[tokio::test(start_paused = true)]
async fn an_aftermath_is_not_cancelled_if_clean_up_was_lost() {
    lost();
    let observe = |it: Aftermath<_>| note(format!("{it:?}"));
    let impatient = timeout(ms(8), block("cut", wait(HOUR))).then(|_| wait(HOUR));
    assert!(timeout(ms(5), graceful(impatient).observe(observe)).await.is_err());
    assert!(timeout(ms(5), graceful(block("bad", wait(HOUR)))).await.is_err());
    wait(50).await;
    assert_eq!(
        (notes(), lost()),
        ("Dropped undo:bad".into(), vec!["cut off".into(), "bad".into()])
    );
}

#[test]
fn a_deferred_action_that_fails_behind_a_failure_is_heard_of() {
    lost();
    let (actions, line) = (Actions::new(), line!());
    let ended = coop! { raises io::Error;
        using Deferred::new() @ actions run {
            always(|| Err::<(), _>("second"))?;
            Err::<(), _>(io::Error::other("first"))?
        }
    };
    assert_eq!(ended.unwrap_err().to_string(), "first");
    assert!(
        matches!(&places_lost()[..], [(_, found, text)] if *found == line && text.ends_with("second"))
    );
}

#[test]
fn a_signal_is_heard_of_if_its_last_catcher_never_raises_it() {
    isolated(|| {
        lost();
        let raised = coop! { raises io::Error;
            using Interruptible @ Interruptible::catch()? run { deliver(SIGINT) }
        };
        assert!(raised.is_err() && lost().is_empty());
        let (signals, line) = (Interruptible::catch().unwrap(), line!());
        deliver(SIGINT);
        drop(signals);
        assert_eq!(lines(), [line]);
    });
}

#[test]
fn the_default_hook_prints_one_line_and_a_hook_that_panics_stops_nothing() {
    let Some(mut command) = subprocess(|| {
        let lose = || coop! { async; using Lease run { pending::<()>().await } }.now_or_never();
        lose();
        coop::lost::set_hook(|_| std::panic::resume_unwind(Box::new(())));
        lose();
    }) else {
        return;
    };
    let output = command.output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success() && said.lines().count() == 1, "{said}");
    assert!(said.contains(&format!("lost.rs:{LEASE}:")) && said.contains("skipped"), "{said}");
}

#[test]
fn what_the_hook_itself_loses_is_printed() {
    let Some(mut command) = subprocess(|| {
        let lose = || coop! { async; using Lease run { pending::<()>().await } }.now_or_never();
        let (calls, heard) = mpsc::channel();
        coop::lost::set_hook(move |_| calls.send(lose()).unwrap());
        lose();
        lose();
        assert_eq!(heard.try_iter().count(), 2);
    }) else {
        return;
    };
    let output = command.output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success() && said.lines().count() == 2, "{said}");
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_flush_that_fails_after_its_block_has_is_named_once() {
    use coop::{fs, io::write, tokio::fs as twin};
    lost();
    let plain = coop! { raises io::Error;
        using fs::FileWriter @ fs::FileWriter::create("/dev/full")? run {
            write(b"held")?;
            raise io::Error::other("the body");
        }
    };
    let awaited = coop! { async raises io::Error;
        using twin::FileWriter @ twin::FileWriter::create("/dev/full").await? run {
            coop::tokio::io::write(b"held").await?;
            raise io::Error::other("the body");
        }
    };
    let endings: [io::Result<()>; 2] = [plain, awaited.await];
    assert_eq!(endings.map(|it| it.unwrap_err().to_string()), ["the body"; 2]);
    let heard = places_lost();
    assert!(heard.len() == 2 && heard.iter().all(|it| it.2.contains("/dev/full")), "{heard:?}");
}

#[tokio::test(start_paused = true)]
async fn a_commit_that_is_cut_off_is_named_unless_drop_takes_its_state() {
    lost();
    let line = line!() + 4;
    let named = coop! { async;
        kernel {
        } @ () finally {
            try return () @ () => wait(10).await,
            _ | async drop @ () => wait(10).await,
        }
    };
    assert!(timeout(ms(5), named).await.is_err());
    assert_eq!(lines(), [line]);
    let covered = coop! { async;
        kernel {
        } @ () finally {
            try return () @ () => wait(10).await,
            _ | drop @ () => note("rolled back"),
        }
    };
    notes();
    assert!(timeout(ms(5), covered).await.is_err());
    assert!(notes().contains("rolled back") && lines().is_empty());
}

#[tokio::test(start_paused = true)]
async fn a_cancellation_waits_for_a_commit_and_for_its_rollback() {
    runner! {
        struct Refusing {
            async finally raises io::Error {
                try return _ @ () => {
                    wait(10).await;
                    raise io::Error::other("refused")
                }
                _ | async drop @ () => {
                    wait(10).await;
                    note("rolled back")
                }
            }
        }
    }
    lost();
    let own = coop! { async raises io::Error; using Refusing run {} };
    let site = coop! { async raises io::Error;
        kernel {
        } @ () finally {
            try return () @ () => {
                wait(10).await;
                raise io::Error::other("refused")
            }
            _ | async drop @ () => {
                wait(10).await;
                note("rolled back")
            }
        }
    };
    for work in [own.boxed(), site.boxed()] {
        let ended = until(wait(5), work).await.expect("it ends without another wait");
        assert_eq!(ended.unwrap_err().to_string(), "refused");
        assert!(notes().contains("rolled back") && lines().is_empty());
    }
}
