//! `graceful`: what becomes of a future that is dropped.

use coop::coop;
use coop::tokio::cancel::{Aftermath, Graceful, TaskTracker, graceful};
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Waker};
use std::time::Duration;
use tokio::time::{Instant, sleep, timeout};

type Log = Arc<Mutex<Vec<String>>>;

fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}

fn note(log: &Log, line: impl ToString) {
    log.lock().unwrap().push(line.to_string());
}

fn notes(log: &Log) -> String {
    std::mem::take(&mut *log.lock().unwrap()).join(" ")
}

/// Two blocks. The body works for 100 ms, and the inner clause for 10 before it ends as `fate` says.
fn request(
    log: &Log,
    fate: &'static str,
) -> Graceful<impl Future<Output = Result<(), &'static str>> + use<>> {
    let (inner, observer) = (log.clone(), log.clone());
    let blocks = coop! { async move raises &'static str;
        kernel {
            user {
                kernel {
                    assert_ne!(fate, "crash");
                    sleep(ms(100)).await
                } @ () finally {
                    _ @ () => {
                        sleep(ms(10)).await;
                        assert_ne!(fate, "panic");
                        if fate == "raise" {
                            raise fate
                        }
                        note(&inner, "inner");
                    }
                }
            } with {}
        } @ () finally {
            _ @ () => note(&inner, "outer"),
            drop @ () => note(&inner, "dropped"),
        }
    };
    graceful(blocks).observe(move |it: Aftermath<_>| note(&observer, format!("{it:?}")))
}

fn poll_once(future: &mut (impl Future + Unpin)) {
    assert!(Pin::new(future).poll(&mut Context::from_waker(Waker::noop())).is_pending());
}

#[tokio::test(start_paused = true)]
async fn it_spawns_nothing_unless_it_is_dropped_half_way() {
    let (log, tasks) = (Log::default(), TaskTracker::new());
    let mut finished = request(&log, "").tracked_by(&tasks);
    assert_eq!((tasks.len(), (&mut finished).await, tasks.len()), (1, Ok(()), 0));
    drop((finished, request(&log, "").tracked_by(&tasks)));
    assert_eq!(tokio::runtime::Handle::current().metrics().num_alive_tasks(), 0);
    assert_eq!((notes(&log), tasks.len()), ("inner outer".into(), 0));
}

#[tokio::test(start_paused = true)]
async fn shutdown_waits_for_the_finalisers_and_the_observer_hears_how_they_ended() {
    for (fate, limit, elapsed, expected) in [
        ("", 50, 15, "inner outer Cancelled"),
        ("raise", 50, 15, r#"outer Finished(Err("raise"))"#),
        ("panic", 50, 15, "dropped Dropped"),
        ("", 3, 8, "dropped TimedOut"),
    ] {
        let (log, tasks, start) = (Log::default(), TaskTracker::new(), Instant::now());
        assert!(
            timeout(ms(5), request(&log, fate).limit(ms(limit)).tracked_by(&tasks)).await.is_err()
        );
        tasks.close();
        tasks.wait().await;
        assert_eq!((notes(&log).as_str(), start.elapsed()), (expected, ms(elapsed)));
    }
}

#[tokio::test(start_paused = true)]
async fn an_aborted_task_is_cancelled_but_one_that_panicked_is_not_resumed() {
    let log = Log::default();
    let task = tokio::spawn(request(&log, ""));
    sleep(ms(5)).await;
    task.abort();
    sleep(ms(50)).await;
    assert_eq!(notes(&log), "inner outer Cancelled");
    assert!(tokio::spawn(request(&log, "crash")).await.unwrap_err().is_panic());
    sleep(ms(50)).await;
    assert_eq!(notes(&log), "dropped");
}

#[test]
fn without_a_runtime_to_cancel_it_it_is_just_dropped() {
    let log = Log::default();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap();
    let [mut outside, mut inside] = [(); 2].map(|()| request(&log, ""));
    runtime.block_on(async { [&mut outside, &mut inside].into_iter().for_each(poll_once) });
    drop(outside);
    assert_eq!(notes(&log), "dropped Dropped");
    runtime.spawn(inside);
    drop(runtime);
    assert_eq!(notes(&log), "dropped Dropped");
}
