use crate::block_on;
use crate::support::{
    SIGINT, assert_only_target, content, deliver, entries, isolated, with_old_file,
};
#[cfg(target_os = "linux")]
use crate::support::{limit_file_size, named_pipe};
use coop::coop;
use coop::interrupt::{Interrupted, Interruptible};
use coop::tokio::fs::{AtomicFile, FileReader, FileWriter};
use coop::tokio::io::{copy, write};
use std::fs::{self, Permissions};
use std::io::{self, ErrorKind};
#[cfg(target_os = "linux")]
use std::os::unix::fs::{PermissionsExt as _, symlink};

#[cfg(target_os = "linux")]
#[tokio::test(flavor = "multi_thread")]
async fn a_spawned_copy_keeps_the_mode_and_the_link() {
    let (directory, path) = with_old_file();
    let (from, link) = (directory.path().join("from"), directory.path().join("link"));
    let text = "0123456789".repeat(30_000);
    fs::write(&from, &text).unwrap();
    fs::set_permissions(&path, Permissions::from_mode(0o755)).unwrap();
    symlink("target", &link).unwrap();
    let task = tokio::spawn(coop! { async move raises io::Error;
        using (FileReader, AtomicFile)
            @ (FileReader::open(from).await?, AtomicFile::replace(link).await?)
        run {
            copy().await?
        }
    });
    assert_eq!(task.await.unwrap().unwrap(), 300_000);
    assert!(content(&path) == text);
    assert_eq!(fs::metadata(path).unwrap().permissions().mode() & 0o777, 0o755);
}

#[tokio::test]
async fn an_exception_discards_an_atomic_file_and_flushes_a_plain_one() {
    let ((_one, atomic), (_two, plain)) = (with_old_file(), with_old_file());
    let result: io::Result<()> = coop! { async raises io::Error;
        using FileWriter @ FileWriter::create(&plain).await? run {
            write(b"kept").await?;
            using AtomicFile @ AtomicFile::replace(&atomic).await? run {
                write(&[0; 100_000]).await?;
                raise io::Error::other("original")
            }
        }
    }
    .await;
    assert_eq!(result.unwrap_err().to_string(), "original");
    assert_only_target(&atomic, "old");
    assert_only_target(&plain, "kept");
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_write_never_commits_whenever_it_is_noticed() {
    isolated(|| {
        limit_file_size();
        for writes in 1..=3 {
            let (_directory, path) = with_old_file();
            let result = block_on(coop! { async raises io::Error;
                using AtomicFile @ AtomicFile::replace(&path).await? run {
                    for _ in 0..writes {
                        try {
                            write(&[0; 100_000]).await?
                        } with {
                            raise io::Error => {}
                        }
                    }
                }
            });
            assert_eq!(result.unwrap_err().kind(), ErrorKind::FileTooLarge);
            assert_only_target(&path, "old");
        }
    });
}

#[tokio::test]
async fn an_abandoned_writer_has_written_everything_by_the_time_that_the_drop_returns() {
    for length in [1, 65_536, 5_000_000] {
        let ((_directory, path), (done, written)) =
            (with_old_file(), tokio::sync::oneshot::channel());
        let block = coop! { async raises io::Error;
            using FileWriter @ FileWriter::create(&path).await? run {
                write(&vec![b'x'; length]).await?;
                write(b"end").await?;
                done.send(()).unwrap();
                std::future::pending::<()>().await
            }
        };
        tokio::select! { _ = block => unreachable!(), _ = written => {} }
        assert!(content(path) == "x".repeat(length) + "end");
    }
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn an_abandoned_writer_does_not_block_on_a_full_pipe_and_still_delivers() {
    let (_directory, path, mut reader) = named_pipe();
    let (done, written) = tokio::sync::oneshot::channel();
    let block = coop! { async raises io::Error;
        using FileWriter @ FileWriter::create(&path).await? run {
            write(&[0; 100_000]).await?;
            write(b"end").await?;
            done.send(()).unwrap();
            std::future::pending::<()>().await
        }
    };
    tokio::select! { _ = block => unreachable!(), _ = written => {} }
    let mut all = vec![0; 100_003];
    io::Read::read_exact(&mut reader, &mut all).unwrap();
    assert!(all.ends_with(b"\0end"));
}

#[cfg(target_os = "linux")]
#[test]
fn closing_a_reader_reports_the_failure() {
    isolated(|| {
        let (_directory, path) = with_old_file();
        let is_target = |fd: &String| {
            fs::read_link(format!("/proc/self/fd/{fd}")).is_ok_and(|link| link == path)
        };
        let result = block_on(coop! { async raises io::Error;
            using FileReader @ FileReader::open(&path).await? run {
                let fd = entries("/proc/self/fd").into_iter().find(is_target).unwrap();
                // SAFETY: nothing in this process opens a descriptor before the clause closes it.
                unsafe { libc::close(fd.parse().unwrap()) };
            } finally {
                return () @ file => file.close().await?,
            }
        });
        let message = result.unwrap_err().to_string();
        assert!(message.starts_with(&format!("cannot close {path:?}: Bad file")), "{message}");
    });
}

#[test]
fn a_signal_just_before_the_commit_leaves_the_old_content() {
    isolated(|| {
        let ((_directory, path), _signals) = (with_old_file(), Interruptible::catch().unwrap());
        let result = block_on(coop! { async raises io::Error;
            using AtomicFile @ AtomicFile::replace(&path).await? run { deliver(SIGINT) }
        });
        assert!(Interrupted::of(&result.unwrap_err()).is_some());
        assert_only_target(&path, "old");
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_dropped_writer_tells_the_hook_why_its_write_failed() {
    use tokio::io::AsyncWriteExt as _;

    crate::support::isolated(|| {
        let (sender, heard) = std::sync::mpsc::channel();
        coop::lost::set_hook(move |lost| sender.send(lost.to_string()).unwrap());
        // The small write stays in the buffer, and the large one goes to a blocking thread.
        for length in [1, 100_000] {
            let runtime =
                tokio::runtime::Builder::new_current_thread().max_blocking_threads(1).build();
            runtime.unwrap().block_on(async {
                let mut file = coop::tokio::fs::FileWriter::create("/dev/full").await.unwrap();
                file.write_all(&vec![0; length]).await.unwrap();
                tokio::task::spawn_blocking(|| ()).await.unwrap();
            });
            let text = heard.recv_timeout(std::time::Duration::from_secs(20)).unwrap();
            assert!(text.contains("/dev/full") && text.ends_with("(os error 28)"), "{text}");
        }
    });
}
