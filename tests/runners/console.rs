use crate::interrupt::{interrupt_when_blocked, signal_of};
use crate::support::{deliver, isolated, subprocess, wait_until};
use crate::sweep::sweep;
use coop::console::{Console, Stderr, Stdin};
use coop::coop;
use coop::interrupt::Interruptible;
use coop::io::{copy, flush, read, read_line, write};
use rustix::io::{ioctl_fionbio, ioctl_fionread};
use rustix::stdio::{dup2_stderr, dup2_stdin, dup2_stdout};
use std::io::{self, ErrorKind, Read as _, Write as _};
use std::os::fd::{AsFd as _, OwnedFd};
use std::thread;

/// Runs `body` with standard output sent to `to`.
fn redirected<T>(to: impl Into<OwnedFd>, body: impl FnOnce() -> T) -> T {
    io::stdout().flush().unwrap();
    let original = io::stdout().as_fd().try_clone_to_owned().unwrap();
    dup2_stdout(to.into()).unwrap();
    let value = body();
    dup2_stdout(original).unwrap();
    value
}

#[test]
fn every_ending_flushes() {
    isolated(|| {
        sweep(2, |plan| {
            let (mut reader, writer) = io::pipe().unwrap();
            redirected(writer, || follow!(plan, Console, (), [write(b"a")?, write(b"b")?]));
            let mut text = String::new();
            reader.read_to_string(&mut text).unwrap();
            assert_eq!(text, "ab"[..plan.steps]);
        });
    });
}

#[test]
fn a_closed_pipe_is_an_exception() {
    isolated(|| {
        let (_, writer) = io::pipe().unwrap();
        let caught = redirected(writer, || {
            coop! { raises io::Error;
                using Console run {
                    try {
                        write(b"a\n")?;
                        None
                    } with {
                        raise error: io::Error => Some(error.kind()),
                    }
                }
            }
        });
        assert_eq!(caught.unwrap(), Some(ErrorKind::BrokenPipe));
    });
}

#[test]
fn input_that_one_block_leaves_is_there_for_the_next() {
    let Some(mut command) = subprocess(|| {
        let copied = coop! { raises io::Error;
            using Console run {
                read_line(9)?;
            }
            using (Stdin, Stderr) run { copy()? }
        };
        copied.unwrap();
    }) else {
        return;
    };
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"head\nbody").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stderr, b"body");
}

#[test]
fn every_ending_leaves_the_rest_of_the_input_and_has_written_standard_error() {
    isolated(|| {
        sweep(2, |plan| {
            let ((input, mut feed), (mut errors, writer)) =
                (io::pipe().unwrap(), io::pipe().unwrap());
            dup2_stdin(input).unwrap();
            feed.write_all(b"ab").unwrap();
            drop(feed);
            follow!(plan, Stdin, (), [read(&mut [0])?, read(&mut [0])?]);
            assert_eq!(io::read_to_string(io::stdin()).unwrap(), "ab"[plan.steps..]);

            let original = io::stderr().as_fd().try_clone_to_owned().unwrap();
            dup2_stderr(writer).unwrap();
            follow!(plan, Stderr, (), [write(b"a")?, write(b"b")?]);
            dup2_stderr(original).unwrap();
            assert_eq!(io::read_to_string(&mut errors).unwrap(), "ab"[..plan.steps]);
        });
    });
}

#[test]
fn a_watching_reader_shares_the_buffer_of_std_and_keeps_a_begun_line() {
    isolated(|| {
        let (input, mut feed) = io::pipe().unwrap();
        dup2_stdin(input).unwrap();
        let line = || coop! { raises io::Error; using Stdin run { read_line(9)? } };
        let direct = || io::stdin().lines().next().unwrap().unwrap();
        feed.write_all(b"1\n2\n3\n").unwrap();
        assert_eq!(direct(), "1");
        let signals = Interruptible::catch().unwrap();
        assert_eq!((line().unwrap().unwrap(), direct()), ("2".into(), "3".into()));
        drop(signals);

        feed.write_all(b"10").unwrap();
        interrupt_when_blocked(line);
        feed.write_all(b"5\n").unwrap();
        assert_eq!(line().unwrap().unwrap(), "105");
    });
}

#[test]
fn a_full_pipe_holds_up_only_real_output_and_that_can_be_interrupted() {
    isolated(|| {
        let (mut reader, mut writer) = io::pipe().unwrap();
        let capacity = rustix::pipe::fcntl_getpipe_size(&writer).unwrap();
        redirected(writer.try_clone().unwrap(), || {
            interrupt_when_blocked(|| {
                coop! { raises io::Error;
                    using Console run {
                        write(b"prompt")?;
                        writer.write_all(&vec![0; capacity])?;
                        flush()?
                    }
                }
            });
            reader.read_exact(&mut vec![0; capacity]).unwrap();
            reader.read_exact(&mut [0; 6]).unwrap();

            interrupt_when_blocked(|| {
                coop! { raises io::Error;
                    using Console run { write(&vec![b'\n'; 2 * capacity])? }
                }
            });
            let _signals = Interruptible::catch().unwrap();
            coop! { raises io::Error; using Console run { flush()? } }.unwrap();
        });
    });
}

#[test]
fn the_last_flush_neither_uses_a_signal_up_nor_is_skipped_for_it() {
    isolated(|| {
        let (reader, writer) = io::pipe().unwrap();
        let result = redirected(writer, || {
            coop! { raises io::Error;
                using (Interruptible, Console) @ (Interruptible::catch()?, ()) run {
                    write(b"last words")?;
                    deliver(libc::SIGTERM);
                    raise io::Error::other("another")
                }
            }
        });
        assert_eq!(signal_of::<()>(result), libc::SIGTERM);
        assert_eq!(io::read_to_string(reader).unwrap(), "last words");
    });
}

#[test]
fn output_that_someone_made_nonblocking_is_waited_for() {
    isolated(|| {
        let (reader, writer) = io::pipe().unwrap();
        ioctl_fionbio(&writer, true).unwrap();
        let drain = thread::spawn(move || {
            wait_until(|| ioctl_fionread(&reader).unwrap() >= 1 << 16);
            io::read_to_string(reader).unwrap().len()
        });
        let lines = vec![b'\n'; 1 << 20];
        redirected(writer, || {
            coop! { raises io::Error; using Console run { write(&lines)? } }
        })
        .unwrap();
        assert_eq!(drain.join().unwrap(), 1 << 20);
    });
}

#[test]
fn input_in_bulk_is_still_shared_with_std_and_interrupted_when_it_runs_dry() {
    isolated(|| {
        let (input, mut feed) = io::pipe().unwrap();
        dup2_stdin(input).unwrap();
        let line = || coop! { raises io::Error; using Stdin run { read_line(9)? } };
        let direct = || io::stdin().lines().next().unwrap().unwrap();
        let numbers: String = (0..1000).map(|n| format!("{n}\n")).collect();
        for is_shared in [false, true] {
            feed.write_all(numbers.as_bytes()).unwrap();
            let signals = Interruptible::catch().unwrap();
            for n in 0..1000 {
                let line =
                    if is_shared && n % 2 == 1 { direct() } else { line().unwrap().unwrap() };
                assert_eq!(line, n.to_string());
            }
            drop(signals);
            interrupt_when_blocked(line);
        }
    });
}
