//! Any `std::io` reader or writer as a runner.

use super::partials::Partials;
use super::{Read, Write, restarting};
use crate::runner;
use core::marker::PhantomData;
use std::{io, vec::Vec};

runner! {
    /// Runs [`Read`] on any [`std::io::Read`]. With a `&[u8]`, it is the in-memory reader.
    ///
    /// It adds no buffer. A failed read is an exception.
    // Its released state has no room for a begun line; see `io::partials`.
    #[__entered(Self::enter)]
    pub struct Source<R: io::Read> {
        partials: Partials,
        reader: PhantomData<fn() -> R>,
    } @ R {
        impl Read {
            fn read(buffer: &mut [u8]) -> usize raises io::Error {
                let reader = getenv();
                match self.partials.of(reader).partial.read(buffer) {
                    Some(length) => length,
                    None => restarting(|| reader.read(buffer))?,
                }
            }
            fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
                let reader = getenv();
                let (mut lent, mut byte) = (self.partials.of(reader), [0]);
                loop {
                    let length = restarting(|| reader.read(&mut byte))?;
                    if let (_, true) = lent.partial.feed(&byte[..length], line, limit) {
                        return true;
                    }
                }
            }
        }
    }

    /// Runs [`Write`] on any [`std::io::Write`]. With a `&mut Vec<u8>`, it is the in-memory writer.
    ///
    /// It adds no buffer, and flushes on return. A failed write is a signal, since nobody can tell
    /// how much of it was written; the block then raises that error. Its state is your own writer, so
    /// unlike the other states that does not remember the failure.
    ///
    /// [`copy`](super::copy) does not flush the writer, as that would change a compressor's output.
    pub struct Sink<W: io::Write> @ W kills io::Error {
        impl Write {
            fn write(bytes: &[u8]) {
                if let Err(error) = getenv().write_all(bytes) {
                    kill error
                }
            }
            fn flush() {
                if let Err(error) = getenv().flush() {
                    kill error
                }
            }
            fn before_copy_waits() {}
        }
        finally raises io::Error {
            #[allow(deprecated, reason = "`_` only flushes, which must not be tried twice")]
            return _ @ mut writer => writer.flush()?,
            _ @ mut writer => _ = writer.flush().inspect_err(|it| coop_core::unraised(it)),
            drop @ _ => {}
            kill error: io::Error => raise error,
        }
    }
}

impl<R: io::Read> Source<R> {
    /// Makes the runner.
    #[must_use]
    pub const fn new() -> Self {
        Self { partials: Partials::new(), reader: PhantomData }
    }

    fn enter(&self, reader: &mut R) {
        self.partials.forget(reader);
    }
}

impl<R: io::Read> Default for Source<R> {
    fn default() -> Self {
        Self::new()
    }
}
