//! Ends each runner's block in every way, at every step.

use crate::connection;
use crate::support::{assert_only_target, content, isolated, received, wait_until, with_old_file};
#[cfg(target_os = "linux")]
use crate::support::{descriptors, shell};
use crate::sweep::{Ending, Plan, sweep};
use coop::tokio::fs::{AtomicFile, FileReader, FileWriter};
use coop::tokio::io::{Sink, Source, flush, read, read_line, read_to_end, write};
use coop::tokio::net::Tcp;
use coop::tokio::process::{Process, Producer};
use std::io::ErrorKind;
use tokio::io::BufWriter;
use tokio::process::Command;
use tokio::runtime::{Builder, Runtime};

fn sweep_on_a_runtime(length: usize, test: impl Fn(Plan, &Runtime)) {
    let runtime = Builder::new_current_thread().enable_all().build().unwrap();
    let _inside = runtime.enter();
    #[cfg(target_os = "linux")]
    let before = descriptors();
    sweep(length, |plan| {
        test(plan, &runtime);
        // A blocking thread may still hold the file of a call that has been answered.
        #[cfg(target_os = "linux")]
        wait_until(|| descriptors() == before);
    });
}

#[test]
fn files() {
    isolated(|| {
        sweep_on_a_runtime(3, |plan, runtime| {
            let ((_directory, path), new) = (with_old_file(), ["", "a", "a", "ab"][plan.steps]);
            follow!(runtime => plan, FileReader, FileReader::open(&path).await?, [
                read(&mut [0]).await?, assert_eq!(read_to_end().await?, b"ld"), read(&mut [0]).await?
            ]);
            follow!(runtime => plan, AtomicFile, AtomicFile::replace(&path).await?, [
                write(b"a").await?, flush().await?, write(b"b").await?
            ]);
            assert_only_target(&path, if plan.returns() { new } else { "old" });
            follow!(runtime => plan, FileWriter, FileWriter::create(&path).await?, [
                write(b"a").await?, flush().await?, write(b"b").await?
            ]);
            assert_eq!(content(&path), new);
        });
    });
}

#[test]
fn sockets() {
    isolated(|| {
        sweep_on_a_runtime(3, |plan, runtime| {
            let (stream, peer) = connection();
            follow!(runtime => plan, Tcp, Tcp::adopt(stream)?, [
                write(b"a").await?, flush().await?, write(b"b").await?
            ]);
            let whole = Ok(["", "a", "a", "ab"][plan.steps].to_owned());
            let reset = Err(ErrorKind::ConnectionReset);
            assert_eq!(received(peer), if plan.returns() { whole } else { reset });
        });
    });
}

#[cfg(target_os = "linux")]
#[test]
fn children() {
    isolated(|| {
        sweep_on_a_runtime(1, |plan, runtime| {
            let [(one, fed), (two, heard)] = [with_old_file(), with_old_file()];
            let mut command: Command =
                shell("while read -r line; do :; done; printf new >target").into();
            follow!(runtime => plan, Process, Process::spawn(command.current_dir(&one))?, [
                write(b"ping\n").await?
            ]);
            let mut command: Command =
                shell("echo first; printf %900000s; printf new >target").into();
            follow!(runtime => plan, Producer, Producer::spawn(command.current_dir(&two))?, [
                assert_eq!(read_line(9).await?.unwrap(), "first")
            ]);
            for path in [fed, heard] {
                assert_only_target(&path, if plan.returns() { "new" } else { "old" });
            }
        });
    });
}

#[test]
fn adapters() {
    isolated(|| {
        sweep_on_a_runtime(2, |plan, runtime| {
            let (mut input, mut output) = ("ab".as_bytes(), Vec::new());
            follow!(runtime => plan, Source::new(), &mut input, [read(&mut [0]).await?, read(&mut [0]).await?]);
            assert_eq!(input, &b"ab"[plan.steps..]);
            follow!(runtime => plan, Sink::new(), Sink::adopt(BufWriter::new(&mut output)), [
                write(b"a").await?, write(b"b").await?
            ]);
            let is_flushed = matches!(plan.ending, Ending::Return | Ending::Raise);
            assert_eq!(output, b"ab"[..if is_flushed { plan.steps } else { 0 }]);
        });
    });
}
