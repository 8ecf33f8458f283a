//! Sockets and child processes.

use crate::support::{content, isolated, received};
#[cfg(target_os = "linux")]
use crate::support::{has_children, send, shell};
use crate::{block_on, connection};
use coop::coop;
use coop::process::Failed;
use coop::tokio::cancel::{Cancelled, within};
use coop::tokio::io::{Sink, end_write, flush, read_line, read_to_end, read_to_string, write};
use coop::tokio::net::Tcp;
use coop::tokio::process::{Process, read_stderr};
#[cfg(target_os = "linux")]
use rustix::process::Signal;
use std::io::{self, ErrorKind};
use std::time::Duration;
use tokio::io::{BufWriter, duplex};
use tokio::net::TcpListener;

#[tokio::test(flavor = "multi_thread")]
async fn a_read_sends_the_request_and_the_writing_half_can_end_first() {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    let client = tokio::spawn(coop! { async move raises io::Error;
        using Tcp @ Tcp::connect(address).await? run {
            write(b"one\n").await?;
            let first = read_line(9).await?.unwrap();
            write(b"two").await?;
            end_write().await?;
            let late = try {
                write(b"!").await?;
                None
            } with {
                raise error: io::Error => Some(error.kind()),
            };
            (first, late, read_to_string().await?)
        }
    });
    let (mut reader, mut writer) = listener.accept().await.unwrap().0.into_split();
    tokio::io::copy(&mut reader, &mut writer).await.unwrap();
    drop(writer);
    let expected = ("one".into(), Some(ErrorKind::BrokenPipe), "two".into());
    assert_eq!(client.await.unwrap().unwrap(), expected);
}

#[cfg(target_os = "linux")]
#[test]
fn after_a_cancelled_write_neither_a_socket_nor_a_child_ends_cleanly() {
    isolated(|| {
        block_on(async {
            let ((stream, peer), flood) = (connection(), vec![b'x'; 32 << 20]);
            let socket = coop! { async raises io::Error;
                using Tcp @ Tcp::adopt(stream)? run {
                    try {
                        within(Duration::ZERO, write(&flood)).await?
                    } with {
                        raise Cancelled => {}
                    }
                }
            };
            let child = coop! { async raises io::Error;
                using Process @ Process::spawn(&mut shell("exec sleep 100").into())? run {
                    try {
                        within(Duration::ZERO, write(&flood)).await?
                    } with {
                        raise Cancelled => {}
                    }
                }
            };
            for result in [socket.await, child.await] {
                assert!(
                    result.unwrap_err().to_string().ends_with("an earlier write was cut short")
                );
            }
            assert_eq!(received(peer), Err(ErrorKind::ConnectionReset));
            assert!(!has_children());
        })
    });
}

#[cfg(target_os = "linux")]
#[tokio::test(flavor = "multi_thread")]
async fn a_child_that_fills_its_pipes_does_not_deadlock() {
    let task = tokio::spawn(coop! { async raises io::Error;
        let mut command = shell("head -c 300000 /dev/zero >&2; cat").into();
        using Process @ Process::spawn(&mut command)? run {
            write(&vec![b'x'; 1 << 20]).await?;
            end_write().await?;
            let (mut stderr, mut chunk) = (0, [0; 4096]);
            while let length @ 1.. = read_stderr(&mut chunk).await? {
                stderr += length
            }
            (read_to_end().await?.len(), stderr)
        }
    });
    assert_eq!(task.await.unwrap().unwrap(), (1 << 20, 300_000));
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_bad_status_is_raised_without_waiting_for_a_grandchild() {
    let script = "sleep 100 & seq 100000; seq 100000 >&2; echo $! >&2; exit 3";
    let result = coop! { async raises io::Error;
        using Process @ Process::spawn(&mut shell(script).into())? run {}
    }
    .await;
    let error = result.unwrap_err();
    let failed = Failed::of(&error).unwrap();
    assert_eq!(failed.status().code(), Some(3));
    let (_, grandchild) = failed.stderr().split_once("\n100000\n").unwrap();
    assert!(!content(format!("/proc/{grandchild}/status")).contains("zombie"));
    send(grandchild.parse().unwrap(), Signal::KILL);
}

#[tokio::test(start_paused = true)]
async fn a_sink_that_was_given_up_on_does_not_hold_its_exception_up() {
    let (sink, _stalled) = duplex(1);
    let result = coop! { async raises io::Error;
        using Sink::new() @ Sink::adopt(BufWriter::new(sink)) run {
            write(b"too long").await?;
            within(Duration::from_secs(1), flush()).await?
        }
    };
    let result = tokio::time::timeout(Duration::from_secs(60), result).await.unwrap();
    assert_eq!(Cancelled::of(&result.unwrap_err()), Some(Cancelled::TimeLimit));
}

#[tokio::test(start_paused = true)]
async fn a_copy_flushes_a_sinks_writer_before_it_waits() {
    use coop::tokio::io::{Source, copy};
    use tokio::io::{AsyncReadExt as _, AsyncWriteExt as _};

    let ((source, mut feed), (target, mut peer)) = (duplex(8), duplex(8));
    let relay = coop! { async raises io::Error;
        using (Source::new(), Sink::new()) @ (source, Sink::adopt(BufWriter::new(target))) run {
            copy().await?
        }
    };
    let first_byte = async move {
        feed.write_u8(7).await.unwrap();
        tokio::time::timeout(Duration::from_secs(1), peer.read_u8()).await
    };
    let (copied, byte) = tokio::join!(relay, first_byte);
    assert_eq!((byte.unwrap().unwrap(), copied.unwrap()), (7, 1));
}
