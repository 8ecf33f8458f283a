//! The effects that every byte stream shares, so that one user function runs on a file, a socket,
//! a child process or memory.
//!
//! ```
//! use coop::coop;
//! use coop::io::{Sink, Source, copy};
//!
//! let mut output = Vec::new();
//! coop! { raises std::io::Error;
//!     using (Source::new(), Sink::new()) @ ("hello".as_bytes(), &mut output) run { copy()? }
//! }?;
//! assert_eq!(output, b"hello");
//! # Ok::<(), std::io::Error>(())
//! ```

mod adapters;
mod bridge;
pub(crate) mod line;
pub(crate) mod partials;
pub(crate) mod text;

pub use adapters::{Sink, Source};
pub use bridge::{with_reader, with_writer};

use crate::coop;
use std::{io, string::String, vec, vec::Vec};

/// The size of a file's buffer, and of the pieces in which streams are copied.
pub(crate) const CHUNK: usize = 64 * 1024;

coop! {
    /// A stream of bytes to read.
    pub effect Read {
        /// Reads some bytes, and tells how many. Zero is the end, unless `buffer` is empty.
        fn read(buffer: &mut [u8]) -> usize raises io::Error;

        /// One step of [`read_line`], which repeats it until it gives `true`. By then `line` holds
        /// the next line with its `\n`, or more than `limit` bytes of it, or all that was left.
        ///
        /// By default a step reads one byte, so as to take nothing past the line. A runner that has
        /// a buffer can do better, and can keep the start of a line over a read that fails.
        fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
            let mut byte = [0];
            let length = read(&mut byte)?;
            line::push(&byte[..length], line, limit)
        }
    }

    /// A stream of bytes to write.
    pub effect Write {
        /// Writes all of `bytes`, perhaps to a buffer.
        fn write(bytes: &[u8]) raises io::Error;
        /// Sends on whatever is buffered.
        fn flush() raises io::Error;
        /// The flush that [`copy`] makes before it waits for more input.
        ///
        /// [`Sink`] skips it, and [`FailWrite`](crate::fault::FailWrite) does not count it. A runner
        /// of your own needs to implement it only if a flush changes its output.
        fn before_copy_waits() raises io::Error {
            flush()?
        }
    }

    /// A two-way stream whose writing half can end first.
    pub effect EndWrite {
        /// Flushes, and tells the other side that no more bytes will come. Reading goes on.
        fn end_write() raises io::Error;
    }

    /// Reads everything that is left.
    pub user fn read_to_end() -> Vec<u8> uses Read raises io::Error {
        let (mut all, mut chunk) = (Vec::new(), vec![0; CHUNK]);
        loop {
            match read(&mut chunk)? {
                0 => return all,
                length => all.extend_from_slice(&chunk[..length]),
            }
        }
    }

    /// Reads everything that is left, which must be UTF-8.
    pub user fn read_to_string() -> String uses Read raises io::Error {
        text::text(read_to_end()?)?
    }

    /// Reads one line of UTF-8 without its `\n` or `\r\n`, or gives `None` at the end.
    ///
    /// More than `limit` bytes before the `\n` raise [`io::ErrorKind::InvalidData`]. With a
    /// ready-made runner the next call gives the next line, and after a timeout, the whole line.
    pub user fn read_line(limit: usize) -> Option<String> uses Read raises io::Error {
        let mut line = Vec::new();
        while !fill_line(&mut line, limit)? {}
        line::finish(line, limit)?
    }

    /// Like [`read_line`], but replaces the content of `line` and keeps its allocation. It tells
    /// whether there was a line. After a failure `line` is empty.
    pub user fn read_line_into(line: &mut String, limit: usize) -> bool uses Read raises io::Error {
        let mut bytes = line::reuse(line);
        while !fill_line(&mut bytes, limit)? {}
        line::finish_into(line, bytes, limit)?
    }

    /// Writes everything that is left to read, in constant memory, and tells how many bytes it was.
    ///
    /// It flushes each piece before it waits for the next, so a relay never holds bytes back. The
    /// exception is a [`Sink`], whose writer keeps what it buffers.
    pub user fn copy() -> u64 uses Read, Write raises io::Error {
        let (mut total, mut chunk) = (0, vec![0; CHUNK]);
        loop {
            let length = read(&mut chunk)?;
            if length == 0 {
                return total;
            }
            write(&chunk[..length])?;
            before_copy_waits()?;
            total += length as u64;
        }
    }
}

/// Repeats a system call that a signal handler cut short.
#[inline]
pub(crate) fn restarting<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
