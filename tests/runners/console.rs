use crate::support::{isolated, subprocess};
use crate::sweep::sweep;
use coop::console::{Console, Stderr, Stdin};
use coop::coop;
use coop::io::{copy, read_line, write};
use rustix::stdio::dup2_stdout;
use std::io::{self, ErrorKind, Read as _, Write as _};
use std::os::fd::{AsFd as _, OwnedFd};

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
                    try { write(b"a\n")?; None } with { raise error: io::Error => Some(error.kind()) }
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
            using Console run { read_line(9)?; }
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
