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

pub use adapters::{Sink, Source};
pub use bridge::{with_reader, with_writer};

use crate::coop;
use std::{format, io, string::String, vec, vec::Vec};

/// The size of a file's buffer, and of the pieces in which streams are copied.
pub(crate) const CHUNK: usize = 64 * 1024;

coop! {
    /// A stream of bytes to read.
    pub effect Read {
        /// Reads some bytes, and tells how many. Zero is the end, unless `buffer` is empty.
        fn read(buffer: &mut [u8]) -> usize raises io::Error;
    }

    /// A stream of bytes to write.
    pub effect Write {
        /// Writes all of `bytes`, perhaps to a buffer.
        fn write(bytes: &[u8]) raises io::Error;
        /// Sends on whatever is buffered.
        fn flush() raises io::Error;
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
        text(read_to_end()?)?
    }

    /// Reads one line of UTF-8 without its `\n` or `\r\n`, or gives `None` at the end.
    ///
    /// More than `limit` bytes before the `\n` raise [`io::ErrorKind::InvalidData`]. It reads byte
    /// by byte, so as to take nothing past the line.
    pub user fn read_line(limit: usize) -> Option<String> uses Read raises io::Error {
        let (mut line, mut byte) = (Line::new(limit), [0]);
        while read(&mut byte)? == 1 && line.push(byte[0])? {}
        line.finish()?
    }

    /// Writes everything that is left to read, in constant memory, and tells how many bytes it was.
    pub user fn copy() -> u64 uses Read, Write raises io::Error {
        let (mut total, mut chunk) = (0, vec![0; CHUNK]);
        loop {
            let length = read(&mut chunk)?;
            if length == 0 { return total; }
            write(&chunk[..length])?;
            total += length as u64;
        }
    }
}

pub(crate) fn text(bytes: Vec<u8>) -> io::Result<String> {
    String::from_utf8(bytes).map_err(|error| io::Error::new(io::ErrorKind::InvalidData, error))
}

/// A line that is being read.
pub(crate) struct Line {
    bytes: Vec<u8>,
    limit: usize,
    ended: bool,
}

impl Line {
    pub(crate) fn new(limit: usize) -> Self {
        Self { bytes: Vec::new(), limit, ended: false }
    }

    /// Takes a byte, and tells whether the line goes on.
    pub(crate) fn push(&mut self, byte: u8) -> io::Result<bool> {
        if byte == b'\n' {
            self.bytes.pop_if(|last| *last == b'\r');
            self.ended = true;
        } else if self.bytes.len() < self.limit {
            self.bytes.push(byte);
        } else {
            let message = format!("a line is longer than {} bytes", self.limit);
            return Err(io::Error::new(io::ErrorKind::InvalidData, message));
        }
        Ok(!self.ended)
    }

    pub(crate) fn finish(self) -> io::Result<Option<String>> {
        (self.ended || !self.bytes.is_empty()).then(|| text(self.bytes)).transpose()
    }
}

/// Repeats a system call that a signal handler cut short.
pub(crate) fn restarting<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
