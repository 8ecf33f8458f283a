//! The standard streams.
//!
//! They share their buffers with [`std::io::stdin`] and [`std::io::stdout`], so output keeps its
//! order with `println!`, and input that one block leaves is there for the next.

use crate::io::{Read, Write, restarting};
use crate::os::error::Name;
use crate::os::wait;
use crate::runner;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::io::{self, BufRead as _, Read as _, Write as _};
use std::os::fd::AsFd;

runner! {
    /// Reads standard input and writes standard output.
    ///
    /// Output is flushed however the block ends. A closed pipe is an exception of kind
    /// [`io::ErrorKind::BrokenPipe`], where `println!` would panic.
    pub struct Console {
        impl Read {
            fn read(buffer: &mut [u8]) -> usize raises io::Error {
                // A prompt shows before the wait. If that fails, the next flush says so.
                drop(flush_stdout());
                read_stdin(buffer)?
            }
        }
        impl Write {
            fn write(bytes: &[u8]) raises io::Error {
                write_all(io::stdout().lock(), bytes, "standard output")?
            }
            fn flush() raises io::Error { flush_stdout()? }
        }
        finally raises io::Error {
            return _ @ () => flush_stdout()?,
            _ @ () => drop(flush_stdout()),
            drop @ () => drop(flush_stdout()),
        }
    }

    /// Reads standard input, so that it can be paired with another runner of [`Write`].
    pub struct Stdin {
        impl Read {
            fn read(buffer: &mut [u8]) -> usize raises io::Error { read_stdin(buffer)? }
        }
    }

    /// Writes standard error, which has no buffer.
    pub struct Stderr {
        impl Write {
            fn write(bytes: &[u8]) raises io::Error {
                write_all(io::stderr().lock(), bytes, "standard error")?
            }
            fn flush() {}
        }
    }
}

fn read_stdin(buffer: &mut [u8]) -> io::Result<usize> {
    /// Whether the last read left bytes in std's buffer, which `poll` cannot see.
    static HAS_LEFTOVERS: AtomicBool = AtomicBool::new(false);

    let mut stdin = io::stdin().lock();
    let read = restarting(|| {
        if !HAS_LEFTOVERS.load(Relaxed) {
            wait::readable(&stdin, None)?;
        }
        let mut available = stdin.fill_buf()?;
        let length = available.read(buffer)?;
        HAS_LEFTOVERS.store(!available.is_empty(), Relaxed);
        stdin.consume(length);
        Ok(length)
    });
    read.map_err(|error| Name("standard input".into()).blame("read", error))
}

fn write_all(mut stream: impl io::Write + AsFd, mut bytes: &[u8], name: &str) -> io::Result<()> {
    while !bytes.is_empty() {
        let piece = wait::writable(&stream, bytes, None)?;
        stream.write_all(piece).map_err(|error| Name(name.into()).blame("write to", error))?;
        bytes = &bytes[piece.len()..];
    }
    Ok(())
}

fn flush_stdout() -> io::Result<()> {
    io::stdout().flush().map_err(|error| Name("standard output".into()).blame("write to", error))
}
