//! `Read` and `Write`, lent as `std::io`'s traits.

use crate::fixtures::{Left, Right};
use coop::io::{Read, Sink, Source, Write, with_writer, write};
use coop::{Stopped, coop, lend, runner};
use std::io::{self, BufRead as _, Write as _};
use std::panic::{AssertUnwindSafe, catch_unwind};

runner! {
    /// Panics at `!`, and raises at `?`.
    struct Fussy @ Vec<u8> {
        impl Write {
            fn write(bytes: &[u8]) raises io::Error {
                assert_ne!(bytes, b"!");
                if bytes == b"?" {
                    raise io::Error::from(io::ErrorKind::Interrupted)
                }
                getenv().extend(bytes)
            }
            fn flush() {
                getenv().push(b'.')
            }
        }
    }
}

#[test]
fn a_filter_reads_writes_and_performs_at_once() {
    coop! {
        user fn shout() uses Read, Write raises io::Error {
            lend(|runners| -> io::Result<()> {
                for line in io::BufReader::new(runners.reader()).lines() {
                    write!(runners.writer(), "{}", line?.to_uppercase())?;
                    runners.perform(write(b" "))?;
                }
                runners.writer().flush()
            })??
        }
    }
    let output = coop! { raises io::Error;
        using (Source::new(), Fussy) @ (&b"a\nb\n"[..], Vec::new()) run {
            shout()?
        } finally {
            return () @ (_, output) => output,
            _ @ _ => {}
        }
    };
    assert_eq!(output.unwrap(), b"A B .");
}

#[test]
fn streams_go_to_names() {
    let (mut left, mut right) = (Vec::new(), Vec::new());
    let copied = coop! { raises io::Error;
        using (Source::new() as Left, Sink::new() as Left, Sink::new() as Right)
            @ (&b"abc"[..], &mut left, &mut right)
        run {
            lend(|runners| {
                io::copy(&mut runners.reader().on(Left), &mut runners.writer().on(Right))
            })??
        }
    };
    assert_eq!((copied.unwrap(), left, right), (3, vec![], b"abc".to_vec()));
}

#[test]
fn the_runners_own_error_goes_on_and_the_library_does_not_retry() {
    let mut seen = None;
    let ended = coop! { raises io::Error;
        using Fussy @ Vec::new() run {
            lend(|runners| seen = runners.writer().write_all(b"?").err())?
        }
    };
    assert_eq!(ended.unwrap_err().kind(), io::ErrorKind::Interrupted);
    assert_eq!(seen.unwrap().to_string(), "the stream has failed");
    assert_eq!(io::Error::from(Stopped).downcast::<Stopped>().unwrap(), Stopped);
}

#[test]
fn the_borrower_of_one_stream_may_catch_a_panic_and_go_on() {
    let output = coop! { raises io::Error;
        using Fussy @ Vec::new() run {
            with_writer(|writer| {
                assert!(catch_unwind(AssertUnwindSafe(|| writer.write_all(b"!"))).is_err());
                writer.write_all(b"on")
            })??
        } finally {
            return () @ output => output,
            _ @ _ => {}
        }
    };
    assert_eq!(output.unwrap(), b"on");
}

#[test]
fn an_empty_read_does_not_go_to_the_stream() {
    struct Broken;
    impl io::Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::BrokenPipe.into())
        }
    }
    let mut empty = None;
    let ended = coop! { raises io::Error;
        using Source::new() @ Broken run {
            coop::io::with_reader(|reader| {
                empty = reader.read(&mut []).ok();
                _ = reader.read(&mut [0]);
            })?
        }
    };
    assert_eq!((empty, ended.unwrap_err().kind()), (Some(0), io::ErrorKind::BrokenPipe));
}
