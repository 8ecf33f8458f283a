//! The standard streams.
//!
//! They share their buffers with [`std::io::stdin`] and [`std::io::stdout`], so output keeps its
//! order with `println!`, and input that one block leaves is there for the next.

use crate::io::line::{Lent, Partials};
use crate::io::{Read, Write};
use crate::os::error::Name;
use crate::os::interrupted::Interrupted;
use crate::os::watch::{interruptibly, tidy};
use crate::runner;
use crate::sys::{Wait, console};
use std::io::{self, Read as _};
use std::vec::Vec;

runner! {
    /// Reads standard input and writes standard output.
    ///
    /// Output is flushed however the block ends. A closed pipe is an exception of kind
    /// [`io::ErrorKind::BrokenPipe`], where `println!` would panic.
    pub struct Console {
        impl Read {
            fn read(buffer: &mut [u8]) -> usize raises io::Error {
                show_prompt()?;
                read_stdin(buffer)?
            }
            fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
                show_prompt()?;
                fill_from_stdin(line, limit)?
            }
        }
        impl Write {
            fn write(bytes: &[u8]) raises io::Error {
                let _whole = io::stdout().lock();
                write_all(console::write_stdout, bytes, "standard output")?
            }
            fn flush() raises io::Error {
                flush_stdout()?
            }
            fn before_copy_waits() raises io::Error {
                flush_stdout()?
            }
        }
        finally raises io::Error {
            return _ @ () => flush_stdout().inspect_err(|_| tidy(flush_stdout))?,
            _ | drop @ () => tidy(flush_stdout),
        }
    }

    /// Reads standard input, so that it can be paired with another runner of [`Write`].
    pub struct Stdin {
        impl Read {
            fn read(buffer: &mut [u8]) -> usize raises io::Error {
                read_stdin(buffer)?
            }
            fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
                fill_from_stdin(line, limit)?
            }
        }
    }

    /// Writes standard error, which has no buffer.
    pub struct Stderr {
        impl Write {
            fn write(bytes: &[u8]) raises io::Error {
                let _whole = io::stderr().lock();
                write_all(console::write_stderr, bytes, "standard error")?
            }
            fn flush() {}
        }
    }
}

/// Lends the line of standard input that has been begun.
#[inline]
fn partial() -> Lent<'static> {
    static PARTIALS: Partials = Partials::new();
    PARTIALS.of(&PARTIALS)
}

#[inline]
fn take_stdin<T>(mut take: impl FnMut(&[u8]) -> (usize, T)) -> io::Result<T> {
    interruptibly(None, |wait| console::take_stdin(wait, &mut take))
        .map_err(|error| Name("standard input".into()).blame("read", error))
}

fn read_stdin(buffer: &mut [u8]) -> io::Result<usize> {
    let begun = partial().partial.read(buffer);
    if let Some(length) = begun {
        return Ok(length);
    }
    take_stdin(|mut bytes| {
        let length = bytes.read(buffer).unwrap_or(0);
        (length, length)
    })
}

fn fill_from_stdin(line: &mut Vec<u8>, limit: usize) -> io::Result<bool> {
    take_stdin(|bytes| partial().partial.feed(bytes, line, limit))
}

fn write_all(
    write: fn(&[u8], Wait<'_>) -> io::Result<usize>,
    mut bytes: &[u8],
    name: &str,
) -> io::Result<()> {
    let blame = |error| Name(name.into()).blame("write to", error);
    while !bytes.is_empty() {
        match interruptibly(None, |wait| write(bytes, wait)).map_err(blame)? {
            0 => return Err(blame(io::ErrorKind::WriteZero.into())),
            length => bytes = &bytes[length..],
        }
    }
    Ok(())
}

fn flush_stdout() -> io::Result<()> {
    interruptibly(None, console::flush_stdout)
        .map_err(|error| Name("standard output".into()).blame("write to", error))
}

/// Flushes before a read. If standard output is broken, the next flush says so.
fn show_prompt() -> io::Result<()> {
    flush_stdout()
        .or_else(|error| if Interrupted::is(&error).is_some() { Err(error) } else { Ok(()) })
}
