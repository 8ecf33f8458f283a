//! Drops each runner's future after every possible number of polls.

use crate::support::{
    content, descriptors, entries, has_children, isolated, received, shell, wait_until,
    with_old_file,
};
use crate::{block_on, connection};
use coop::coop;
use coop::tokio::fs::{AtomicFile, FileReader, FileWriter};
use coop::tokio::io::{Sink, Source, copy, flush, read, read_line, read_to_string, write};
use coop::tokio::{net::Tcp, process::Process};
use std::collections::BTreeSet;
use std::io::{self, ErrorKind, Write as _};
use std::{future::poll_fn, pin::pin, sync::mpsc, task::Poll};
use tokio::io::{AsyncReadExt as _, AsyncWriteExt as _, duplex};
use tokio::task::{spawn_blocking, yield_now};

/// Polls `future` up to `polls` times, drops it, and tells whether it had finished.
///
/// The runtime's one blocking thread ends its earlier calls before each poll, and is held up during
/// it. So a poll gets past exactly one such call, even after a spurious wake-up.
async fn finishes<T>(polls: usize, future: impl Future<Output = io::Result<T>>) -> bool {
    let (mut future, mut left) = (pin!(future), polls);
    let poll = |cx: &mut std::task::Context<'_>| {
        if left == 0 {
            return Poll::Ready(false);
        }
        left -= 1;
        let ((_release, gate), (arrive, arrived)) = (mpsc::channel::<()>(), mpsc::channel());
        spawn_blocking(move || {
            arrive.send(()).unwrap();
            gate.recv()
        });
        arrived.recv().unwrap();
        match future.as_mut().poll(cx) {
            Poll::Pending if left == 0 => Poll::Ready(false),
            poll => poll.map(|result| result.map(|_| true).unwrap()),
        }
    };
    poll_fn(poll).await
}

/// Waits for the calls that a dropped future has left on the blocking thread.
async fn settle() {
    spawn_blocking(|| {}).await.unwrap();
}

/// Runs `test` with more and more polls until its future finishes, and gives all that it observed.
fn sweep<T: Ord>(test: impl AsyncFn(usize) -> (bool, T)) -> Vec<T> {
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    runtime.enable_all().max_blocking_threads(1).build().unwrap().block_on(async {
        let (before, mut observed) = (descriptors(), BTreeSet::new());
        for polls in 0.. {
            let (is_finished, observation) = test(polls).await;
            observed.insert(observation);
            assert!(!has_children(), "after {polls} polls");
            settle().await;
            wait_until(|| descriptors() == before);
            if is_finished {
                break;
            }
        }
        observed.into_iter().collect()
    })
}

#[test]
fn an_atomic_file_is_wholly_old_or_wholly_new_and_changes_no_more() {
    isolated(|| {
        let observed = sweep(async |polls| {
            let (directory, path) = with_old_file();
            let is_finished = finishes(
                polls,
                coop! { async raises io::Error;
                    using AtomicFile @ AtomicFile::replace(&path).await? run {
                        write(b"ne").await?;
                        flush().await?;
                        write(b"w").await?;
                    }
                },
            )
            .await;
            let at_once = content(&path);
            settle().await;
            assert_eq!(entries(&directory), ["target"]);
            assert_eq!(content(&path), at_once);
            (is_finished, (is_finished, at_once))
        });
        assert_eq!(observed, [(false, "new".into()), (false, "old".into()), (true, "new".into())]);
    });
}

#[test]
fn a_written_file_is_closed_and_holds_a_prefix() {
    isolated(|| {
        let observed = sweep(async |polls| {
            let (_directory, path) = with_old_file();
            let is_finished = finishes(
                polls,
                coop! { async raises io::Error;
                    using FileWriter @ FileWriter::append(&path).await? run {
                        write(b"a").await?;
                        flush().await?;
                        write(b"b").await?;
                    }
                },
            )
            .await;
            settle().await;
            (is_finished, content(path))
        });
        assert_eq!(observed, ["old", "olda", "oldab"]);
    });
}

#[test]
fn a_read_file_is_closed() {
    isolated(|| {
        let points = sweep(async |polls| {
            let (_directory, path) = with_old_file();
            let reader = coop! { async raises io::Error;
                using FileReader @ FileReader::open(&path).await? run {
                    assert_eq!(read_to_string().await?, "old");
                }
            };
            (finishes(polls, reader).await, polls)
        });
        assert!(points.len() > 3);
    });
}

#[test]
fn a_peer_sees_the_whole_message_or_a_reset() {
    isolated(|| {
        let observed = sweep(async |polls| {
            let (stream, mut peer) = connection();
            let stream = Tcp::adopt(stream).unwrap();
            let is_finished = finishes(
                polls,
                coop! { async raises io::Error;
                    using Tcp @ stream run {
                        write(b"who").await?;
                        flush().await?;
                        peer.write_all(b"?")?;
                        read(&mut [0]).await?;
                        write(b"le").await?;
                        yield_now().await;
                    }
                },
            )
            .await;
            (is_finished, (is_finished, received(peer)))
        });
        assert_eq!(
            observed,
            [(false, Err(ErrorKind::ConnectionReset)), (true, Ok("whole".into()))]
        );
    });
}

#[test]
fn a_child_is_reaped_by_the_time_that_the_drop_returns() {
    isolated(|| {
        // tokio opens a few descriptors for good with its first runtime.
        block_on(async {});
        for raises in [false, true] {
            let points = sweep(async |polls| {
                let talk = coop! { async raises io::Error;
                    try {
                        using Process @ Process::spawn(&mut shell("exec cat").into())? run {
                            write(b"ping\n").await?;
                            read_line(9).await?;
                            yield_now().await;
                            if raises {
                                raise std::fmt::Error
                            }
                        }
                    } with {
                        raise std::fmt::Error => {}
                    }
                };
                (finishes(polls, talk).await, polls)
            });
            assert!(points.len() > 2);
        }
    });
}

#[test]
fn adapters_release_their_streams_with_a_prefix_written() {
    isolated(|| {
        let observed = sweep(async |polls| {
            let ((source, mut feed), (sink, mut drain)) = (duplex(1), duplex(1));
            let mut text = String::new();
            let (is_finished, _, drained) = tokio::join!(
                finishes(
                    polls,
                    coop! { async raises io::Error;
                        using (Source::new(), Sink::new()) @ (source, Sink::adopt(sink)) run {
                            copy().await?
                        }
                    }
                ),
                async move { feed.write_all(b"abc").await },
                drain.read_to_string(&mut text),
            );
            drained.unwrap();
            (is_finished, text)
        });
        assert_eq!(observed, ["", "a", "ab", "abc"]);
    });
}
