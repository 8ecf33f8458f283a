//! Any `std::io` reader or writer as a runner.

use super::partials::Partials;
use super::{Read, Write, restarting};
use crate::runner;
use core::marker::PhantomData;
use std::{io, vec::Vec};

runner! {
    /// Implements [`Read`] on any [`std::io::Read`]. Over a `&[u8]`, it is the reader to use in
    /// tests.
    ///
    /// It adds no buffer. A failed read is an exception, which the body can catch.
    ///
    /// # When the block ends
    ///
    /// The reader is dropped, unless a `finally` at the block takes it. If a failed
    /// [`read_line`](super::read_line) has taken part of a line from the reader, that part is
    /// discarded.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::{coop, io::Source, io::read_line};
    ///
    /// let (first, rest) = coop! { raises std::io::Error;
    ///     using Source::new() @ "head\nbody".as_bytes() run { read_line(80)? } finally {
    ///         return line @ rest => (line, rest),
    ///         _ @ _ => {}
    ///     }
    /// }?;
    /// assert_eq!((first.as_deref(), rest), (Some("head"), &b"body"[..]));
    /// # std::io::Result::Ok(())
    /// ```
    // Its released state has no room for a begun line; see `io::partials`.
    #[__exited(Self::exit)]
    pub struct Source<R: io::Read> {
        partials: Partials,
        reader: PhantomData<fn() -> R>,
    } @ R {
        impl Read {
            fn read(buffer: &mut [u8]) -> usize raises io::Error {
                let reader = getenv();
                match self.partials.read(reader, buffer) {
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

    /// Implements [`Write`] on any [`std::io::Write`]. Over a `&mut Vec<u8>`, it is the writer to
    /// use in tests.
    ///
    /// It adds no buffer. Its state is your own writer, so unlike the other states of this crate,
    /// that does not remember a failed write.
    ///
    /// # When the block ends
    ///
    /// - **On success** the writer is flushed, and the block raises an error of that flush.
    /// - **On an error or a cancellation** the writer is flushed too, and the original error goes
    ///   on. If that flush fails, the [hook](crate::lost) is told.
    /// - **On a panic, or a signal from a runner outside it,** the writer is only dropped.
    /// - **A failed write** is a [signal](crate#how-to-read-a-runners-page), because nobody can
    ///   tell how much of it was written. So `try` cannot catch it, and the block raises it.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::{coop, io::Sink, io::write};
    ///
    /// let mut room = [0; 4];
    /// let result = coop! { raises std::io::Error;
    ///     using Sink::new() @ &mut room[..] run { write(b"too long")? }
    /// };
    /// assert_eq!(result.unwrap_err().kind(), std::io::ErrorKind::WriteZero);
    /// ```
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

    fn exit(&self, reader: &R) {
        self.partials.forget(reader);
    }
}

impl<R: io::Read> Default for Source<R> {
    fn default() -> Self {
        Self::new()
    }
}
