//! Graceful cancellation. Most of these tests run on a paused clock.

use crate::block_on;
#[cfg(target_os = "linux")]
use crate::support::send;
use crate::support::{SIGINT, deliver, isolated, subprocess};
use coop::tokio::cancel::{
    Cancel, CancelRead, CancelWrite, CancellationToken, Cancelled, CtrlC, within,
};
use coop::tokio::io::{Read, Sink, Source, read, read_to_end, write};
use coop::{coop, runner};
#[cfg(target_os = "linux")]
use rustix::process::Signal;
use std::io::{self, ErrorKind};
#[cfg(target_os = "linux")]
use std::os::unix::process::ExitStatusExt as _;
use std::{future::pending, process, time::Duration};
use tokio::io::{AsyncReadExt as _, AsyncWriteExt as _, duplex};
use tokio::time::{Instant, sleep};

const SECOND: Duration = Duration::from_secs(1);

#[derive(Debug, PartialEq)]
struct Refused;
struct Broken;
struct Named;

coop! {
    effect Nap {
        async fn nap(seconds: u32) -> u32 raises Refused;
    }

    async user fn try_nap(cancel: &Cancel, seconds: u32) -> String uses Nap {
        try {
            cancel.perform(nap(seconds)).await?.to_string()
        } with {
            raise Refused => "refused".to_owned(),
            raise cancelled: Cancelled => cancelled.to_string(),
        }
    }
}

runner! {
    struct Bed kills Broken {
        impl Nap {
            async fn nap(seconds: u32) -> u32 raises Refused {
                match seconds {
                    13 => raise Refused,
                    99 => kill Broken,
                    0 => {}
                    _ => sleep(SECOND * seconds).await,
                }
                seconds
            }
        }
    }
}

/// How each nap ends, and the seconds that they take in all.
async fn naps(cancel: Cancel, lengths: &'static [u32]) -> (Vec<String>, u64) {
    let start = Instant::now();
    let task = tokio::spawn(coop! { async move;
        let mut log = Vec::new();
        using Bed run {
            for &seconds in lengths {
                log.push(try_nap(&cancel, seconds).await?)
            }
        } finally {
            return () @ () => {}
            kill Broken => log.push("broken".to_owned()),
        }
        log
    });
    (task.await.unwrap(), start.elapsed().as_secs())
}

#[tokio::test(start_paused = true)]
async fn values_exceptions_and_signals_pass_through() {
    let (log, _) =
        naps(Cancel::new().after(Duration::MAX).idle(Duration::MAX), &[5, 13, 99, 1]).await;
    assert_eq!(log, ["5", "refused", "broken"]);
}

#[tokio::test(start_paused = true)]
async fn a_deadline_strikes_once_and_grace_bounds_what_follows() {
    let cancel = Cancel::new().deadline(Instant::now() + 3 * SECOND).grace(5 * SECOND);
    let (log, seconds) = naps(cancel, &[2, 2, 4, 4, 4, 0]).await;
    let late = "the time limit ran out";
    assert_eq!(log, ["2", "the deadline passed", "4", late, late, "0"]);
    assert_eq!(seconds, 8);
}

#[tokio::test(start_paused = true)]
async fn a_token_wakes_a_pending_operation() {
    let token = CancellationToken::new();
    let ((log, seconds), ()) =
        tokio::join!(naps(Cancel::new().token(token.clone()), &[50, 7]), async {
            sleep(2 * SECOND).await;
            token.cancel();
        });
    assert_eq!((log, seconds), (vec!["cancelled".into(), "7".into()], 9));
}

#[tokio::test(start_paused = true)]
async fn the_idle_limit_applies_to_each_operation() {
    let (log, seconds) = naps(Cancel::new().idle(3 * SECOND), &[2, 2, 9, 9]).await;
    assert_eq!(log, ["2", "2", "idle for too long", "idle for too long"]);
    assert_eq!(seconds, 10);
}

#[tokio::test(start_paused = true)]
async fn code_that_never_waits_is_cancelled_only_if_it_checks() {
    let cancel = Cancel::new().after(Duration::ZERO);
    assert_eq!(cancel.wait(async { 1 }).await, Ok(1));
    assert_eq!([cancel.check(), cancel.check()], [Err(Cancelled::Deadline), Ok(())]);
}

#[tokio::test]
async fn a_stream_that_is_always_ready_is_still_cancelled() {
    let cancel = Cancel::new().after(Duration::from_millis(5));
    let result: io::Result<()> = coop! { async raises io::Error;
        using Source::new() @ tokio::io::repeat(0) run {
            using CancelRead::new() @ &cancel run {
                loop {
                    read(&mut [0]).await?;
                }
            }
        }
    }
    .await;
    assert_eq!(result.unwrap_err().kind(), ErrorKind::TimedOut);
}

#[tokio::test(start_paused = true)]
async fn an_inner_finaliser_awaits_the_cancelled_effects_to_its_end() {
    let (stream, mut peer) = duplex(1);
    let task = tokio::spawn(coop! { async move raises io::Error;
        let ((reader, writer), cancel) = (tokio::io::split(stream), Cancel::new().after(SECOND));
        using (Source::new(), Sink::new()) @ (reader, Sink::adopt(writer)) run {
            using (CancelRead::new(), CancelWrite::new()) @ (&cancel, &cancel) run {
                using Bed forward Read run {
                    read_to_end().await?
                } finally {
                    _ @ () => write(b"goodbye").await?,
                    kill Broken => Vec::new(),
                }
            }
        }
    });
    sleep(10 * SECOND).await;
    let mut heard = String::new();
    peer.read_to_string(&mut heard).await.unwrap();
    assert_eq!(heard, "goodbye");
    assert_eq!(Cancelled::of(&task.await.unwrap().unwrap_err()), Some(Cancelled::Deadline));
}

#[tokio::test(start_paused = true)]
async fn a_cancelled_read_loses_nothing() {
    let (stream, mut peer) = duplex(8);
    let result = coop! { async raises io::Error;
        using Source::new() as Named @ stream run {
            try {
                within(SECOND, read(&mut [0]).on(Named)).await?;
            } with {
                raise Cancelled => {
                    peer.write_all(b"late").await?;
                    peer.shutdown().await?
                }
            }
            read_to_end().on(Named).await?
        }
    }
    .await;
    assert_eq!(result.unwrap(), b"late");
}

#[tokio::test(start_paused = true)]
async fn a_finaliser_has_a_time_limit_of_its_own() {
    let ((stream, _stalled), start) = (duplex(1), Instant::now());
    let result = coop! { async raises io::Error;
        using Sink::new() @ Sink::adopt(stream) run {
            using Source::new() @ tokio::io::empty() run {} finally {
                _ @ _ => within(2 * SECOND, write(b"goodbye")).await?,
            }
        }
    }
    .await;
    assert_eq!(Cancelled::of(&result.unwrap_err()), Some(Cancelled::TimeLimit));
    assert_eq!(start.elapsed().as_secs(), 2);
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_cancels_the_token_and_dropping_the_catcher_does_not() {
    isolated(|| {
        block_on(async {
            let spared = CtrlC::catch().unwrap().token();
            for signal in [Signal::INT, Signal::TERM] {
                let ctrl_c = CtrlC::catch().unwrap();
                send(process::id(), signal);
                let cancel = Cancel::new().token(ctrl_c.token()).after(60 * SECOND);
                assert_eq!(cancel.wait(pending::<()>()).await, Err(Cancelled::Token));
            }
            assert!(!spared.is_cancelled());
        })
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_second_signal_ends_the_process() {
    let Some(mut command) = subprocess(|| {
        block_on(async {
            let ctrl_c = CtrlC::catch().unwrap();
            send(process::id(), Signal::TERM);
            ctrl_c.token().cancelled().await;
            send(process::id(), Signal::INT);
            sleep(60 * SECOND).await;
        })
    }) else {
        return;
    };
    assert_eq!(command.output().unwrap().status.signal(), Some(SIGINT));
}

#[tokio::test(start_paused = true)]
async fn limits_nest() {
    let cancel = Cancel::new().after(5 * SECOND);
    for expected in [Cancelled::TimeLimit, Cancelled::Deadline] {
        let (stream, _silent) = duplex(1);
        let result = coop! { async raises io::Error;
            using Source::new() @ stream run {
                cancel.perform(within(3 * SECOND, read_to_end())).await?
            }
        };
        assert_eq!(Cancelled::of(&result.await.unwrap_err()), Some(expected));
    }
}

#[test]
fn a_check_sees_a_signal_though_no_other_task_runs() {
    isolated(|| {
        block_on(async {
            let ctrl_c = CtrlC::catch().unwrap();
            let cancel = Cancel::new().token(ctrl_c.token());
            assert_eq!(cancel.check(), Ok(()));
            deliver(SIGINT);
            assert_eq!(cancel.check(), Err(Cancelled::Token));
        })
    });
}

#[test]
fn a_signal_just_before_the_catcher_is_dropped_still_cancels() {
    isolated(|| {
        block_on(async {
            let ctrl_c = CtrlC::catch().unwrap();
            let token = ctrl_c.token();
            deliver(SIGINT);
            drop(ctrl_c);
            assert!(token.is_cancelled() && !CtrlC::catch().unwrap().token().is_cancelled());
        })
    });
}
