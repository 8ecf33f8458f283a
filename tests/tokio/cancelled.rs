//! Cancels each runner's block at each of its waits.

use crate::support::{assert_only_target, content, isolated, received, with_old_file};
use crate::{block_on, connection};
use coop::tokio::fs::{AtomicFile, FileWriter};
use coop::tokio::io::{Sink, Write, flush, write};
use coop::{coop, task::until, tokio::net::Tcp};
use std::collections::BTreeSet;
use std::io::{self, ErrorKind};
use std::{future::poll_fn, task::Poll};
use tokio::{io::BufWriter, task::yield_now};

/// More than a file takes in one call.
const FLOOD: usize = 5 << 20;

coop! {
    async user fn steps() uses Write raises io::Error {
        yield_now().await;
        write(b"a").await?;
        flush().await?;
        write(b"b").await?;
        // Several, so that a sweep meets one however often the flush has waited.
        for _ in 0..3 {
            yield_now().await
        }
        write(b"c").await?;
    }
}

/// Cancels `block` once it has been polled that often, and tells whether it ended all the same.
async fn returns(mut polls: usize, block: impl Future<Output = io::Result<()>>) -> bool {
    let stop = poll_fn(|_| {
        polls = polls.saturating_sub(1);
        if polls == 0 { Poll::Ready(()) } else { Poll::Pending }
    });
    until(stop, block).await.transpose().unwrap().is_some()
}

/// What `test` observes when it is cancelled later and later, until its block returns.
async fn sweep<T: Ord>(test: impl AsyncFn(usize) -> (bool, T)) -> Vec<(bool, T)> {
    let mut observed = BTreeSet::new();
    for polls in 0.. {
        observed.insert(test(polls).await);
        if observed.last().is_some_and(|(has_returned, _)| *has_returned) {
            break;
        }
    }
    observed.into_iter().collect()
}

#[tokio::test]
async fn an_atomic_file_is_new_only_if_its_block_returned() {
    let observed = sweep(async |polls| {
        let (_directory, path) = with_old_file();
        let staged = AtomicFile::replace(&path).await.unwrap();
        let block = coop! { async raises io::Error;
            using AtomicFile @ staged run {
                steps().await?;
                write(&vec![b'c'; FLOOD]).await?
            }
        };
        let has_returned = returns(polls, block).await;
        assert_only_target(
            &path,
            &if has_returned { "abc".to_owned() + &"c".repeat(FLOOD) } else { "old".into() },
        );
        (has_returned, ())
    });
    assert_eq!(observed.await, [(false, ()), (true, ())]);
}

#[tokio::test]
async fn a_file_and_a_sink_keep_what_was_written() {
    let file = sweep(async |polls| {
        let (_directory, path) = with_old_file();
        let file = FileWriter::create(&path).await.unwrap();
        let block = coop! { async raises io::Error;
            using FileWriter @ file run { steps().await? }
        };
        (returns(polls, block).await, content(path))
    });
    let sink = sweep(async |polls| {
        let mut output = Vec::new();
        let sink = Sink::adopt(BufWriter::new(&mut output));
        let block = coop! { async raises io::Error;
            using Sink::new() @ sink run { steps().await? }
        };
        (returns(polls, block).await, String::from_utf8(output).unwrap())
    });
    for mut observed in [file.await, sink.await] {
        // A file's flush is a wait only if its thread is slow enough.
        observed.retain(|(_, text)| text != "a");
        assert_eq!(observed, [(false, "".into()), (false, "ab".into()), (true, "abc".into())]);
    }
}

#[tokio::test]
async fn a_peer_sees_the_whole_message_or_a_reset() {
    let observed = sweep(async |polls| {
        let (stream, peer) = connection();
        let connection = Tcp::adopt(stream).unwrap();
        let block = coop! { async raises io::Error;
            using Tcp @ connection run { steps().await? }
        };
        (returns(polls, block).await, received(peer))
    });
    assert_eq!(
        observed.await,
        [(false, Err(ErrorKind::ConnectionReset)), (true, Ok("abc".into()))]
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_child_has_all_its_input_or_is_killed_and_reaped() {
    use crate::support::{has_children, shell};
    use coop::tokio::process::Process;
    isolated(|| {
        let observed = block_on(sweep(async |polls| {
            let (directory, path) = with_old_file();
            let mut command =
                tokio::process::Command::from(shell("read -r line; printf %s $line >target"));
            let child = Process::spawn(command.current_dir(&directory)).unwrap();
            let block = coop! { async raises io::Error;
                using Process @ child run { steps().await? }
            };
            let has_returned = returns(polls, block).await;
            assert!(!has_children());
            (has_returned, content(path))
        }));
        assert_eq!(observed, [(false, "old".into()), (true, "abc".into())]);
    });
}
