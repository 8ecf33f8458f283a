//! Any `std::io` reader or writer as a runner.

use super::{Read, Write, restarting};
use crate::runner;
use std::io;

runner! {
    /// Runs [`Read`] on any [`std::io::Read`]. With a `&[u8]`, it is the in-memory reader.
    ///
    /// It adds no buffer. A failed read is an exception.
    pub struct Source<R: io::Read> @ R {
        impl Read {
            fn read(buffer: &mut [u8]) -> usize raises io::Error {
                let reader = getenv();
                restarting(|| reader.read(buffer))?
            }
        }
    }

    /// Runs [`Write`] on any [`std::io::Write`]. With a `&mut Vec<u8>`, it is the in-memory writer.
    ///
    /// It adds no buffer, and flushes on return. A failed write is a signal, since nobody can tell
    /// how much of it was written; the block then raises that error.
    pub struct Sink<W: io::Write> @ W kills io::Error {
        impl Write {
            fn write(bytes: &[u8]) {
                if let Err(error) = getenv().write_all(bytes) { kill error }
            }
            fn flush() {
                if let Err(error) = getenv().flush() { kill error }
            }
        }
        finally raises io::Error {
            return _ @ mut writer => writer.flush()?,
            _ @ mut writer => drop(writer.flush()),
            kill error: io::Error => raise error,
        }
    }
}
