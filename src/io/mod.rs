//! The effects of byte streams, so that one function can work on a file, a socket, a child process
//! or memory.
//!
//! A function says `uses Read` or `uses Write`, and its caller chooses the runner. [`Source`] and
//! [`Sink`] make a runner of any [`std::io`] reader or writer, and stand in for the real thing in
//! tests. In the other direction, [`with_reader`] and [`with_writer`] lend an effect to a library
//! that wants `std::io`. To lend both at once, use [`lend`](crate::lend()).
//!
//! # Examples
//!
//! ```
//! use coop::coop;
//! use coop::io::{Read, Sink, Source, Write, read_line, write};
//! use std::io;
//!
//! coop! {
//!     user fn shout() uses Read, Write raises io::Error {
//!         while let Some(line) = read_line(1024)? {
//!             write(format!("{}!\n", line.to_uppercase()).as_bytes())?
//!         }
//!     }
//! }
//!
//! let mut output = Vec::new();
//! coop! { raises io::Error;
//!     using (Source::new(), Sink::new()) @ ("hello".as_bytes(), &mut output) run { shout()? }
//! }?;
//! assert_eq!(output, b"HELLO!\n");
//! # io::Result::Ok(())
//! ```
//!
//! # Rules for the ready-made streams
//!
//! These hold for the files, sockets and child processes of this crate.
//!
//! - **An error says what failed.** It is an [`io::Error`] of the original kind, whose message
//!   names the step and the path, command or peer, as in `cannot open "notes.txt": ..`. The
//!   system's own error, with its code, is its `source()`.
//! - **A stream never skips a write.** Once a write has failed, or was interrupted even before it
//!   began, the stream accepts no more and cannot end cleanly, whatever the body catches.
//! - **The state is an ordinary reader or writer,** and is `Send`. It gives the same guarantees
//!   with no block around it. Where the runner would send a signal, the state returns an error and
//!   remembers it, so it cannot commit or close cleanly even if a library swallows that error.
//! - **Finish your own wrapper before the block ends.** The state cannot see what a `BufWriter` or
//!   a compressor around it still holds, and dropping such a wrapper hides its errors. Call its
//!   `flush()?` or `finish()?`.

mod adapters;
pub(crate) mod bridge;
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
    /// The effect of reading a stream of bytes.
    ///
    /// A runner of your own only has to implement [`read`]. But it then has nowhere to keep half a
    /// line when a read fails. Implement [`fill_line`] too, or stop reading lines after a failure.
    pub effect Read {
        /// Reads some bytes into `buffer`, and returns how many. Zero means the end of the stream,
        /// unless `buffer` is empty.
        ///
        /// # Errors
        ///
        /// Raises the error of the stream. Each runner's page says which failures are signals
        /// instead.
        fn read(buffer: &mut [u8]) -> usize raises io::Error;

        /// Does one step of [`read_line`], which repeats it until it returns `true`. Only a runner
        /// needs this.
        ///
        /// When it returns `true`, `line` holds the next line with its `\n`, or more than `limit`
        /// bytes of that line, or all that was left of the stream.
        ///
        /// By default a step reads one byte, so that it takes nothing past the line. A runner that
        /// has a buffer can be faster, and can keep the start of a line when a read fails.
        ///
        /// # Errors
        ///
        /// Raises what [`read`] does.
        fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
            let mut byte = [0];
            let length = read(&mut byte)?;
            line::push(&byte[..length], line, limit)
        }
    }

    /// The effect of writing a stream of bytes.
    pub effect Write {
        /// Writes all of `bytes`. The runner may keep them in a buffer until the next [`flush`].
        ///
        /// # Errors
        ///
        /// A child process and the console raise a failed write as an exception. A file, a socket
        /// and a [`Sink`] send it as a signal, which ends the block.
        fn write(bytes: &[u8]) raises io::Error;
        /// Sends on whatever the runner has buffered.
        ///
        /// # Errors
        ///
        /// Fails as [`write()`] does.
        fn flush() raises io::Error;
        /// Flushes on behalf of [`copy`], before that waits for more input. It is hidden so that the hook
        /// of a `forward` is not told of it, as programs count the operations that `copy` performs.
        #[doc(hidden)]
        fn before_copy_waits() raises io::Error {
            flush()?
        }
    }

    /// The effect of ending the writing half of a two-way stream, such as a socket or a child
    /// process.
    pub effect EndWrite {
        /// Flushes, and tells the other side that no more bytes will come. You can still read
        /// afterwards.
        ///
        /// # Errors
        ///
        /// Fails as [`write()`] does. It also fails if an earlier write has failed or Ctrl-C has
        /// been caught and not yet raised, so that the other side never takes part of the stream
        /// for the whole.
        fn end_write() raises io::Error;
    }

    /// Reads all the bytes that are left.
    ///
    /// # Errors
    ///
    /// Raises what [`read`] does. The bytes that were read before the error are lost.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::{coop, io::Source, io::read_to_end};
    ///
    /// let bytes = coop! { raises std::io::Error;
    ///     using Source::new() @ "abc".as_bytes() run { read_to_end()? }
    /// };
    /// assert_eq!(bytes.unwrap(), b"abc");
    /// ```
    pub user fn read_to_end() -> Vec<u8> uses Read raises io::Error {
        let (mut all, mut chunk) = (Vec::new(), vec![0; CHUNK]);
        loop {
            match read(&mut chunk)? {
                0 => return all,
                length => all.extend_from_slice(&chunk[..length]),
            }
        }
    }

    /// Reads all that is left, as UTF-8 text.
    ///
    /// # Errors
    ///
    /// Raises what [`read`] does, or [`io::ErrorKind::InvalidData`] if the text is not UTF-8. If
    /// the text starts with the byte-order mark of UTF-16 or UTF-32, the message says so.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::{coop, io::Source, io::read_to_string};
    ///
    /// let text = coop! { raises std::io::Error;
    ///     using Source::new() @ &b"\xff\xfeh\0i\0"[..] run { read_to_string()? }
    /// };
    /// assert!(text.unwrap_err().to_string().contains("UTF-16"));
    /// ```
    pub user fn read_to_string() -> String uses Read raises io::Error {
        text::text(read_to_end()?)?
    }

    /// Reads one line of UTF-8 text, without its `\n` or `\r\n`. It returns `None` at the end of
    /// the stream.
    ///
    /// With a ready-made runner it never returns part of a line. After a timeout, Ctrl-C or a
    /// cancellation, the next call returns the whole line. After a line that was too long, the next
    /// call returns the line that follows it.
    ///
    /// # Errors
    ///
    /// Raises what [`read`] does. It raises [`io::ErrorKind::InvalidData`] if more than `limit`
    /// bytes come before the `\n`, or if the line is not UTF-8.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::{coop, io::Source, io::read_line};
    ///
    /// let lines = coop! { raises std::io::Error;
    ///     using Source::new() @ "one\r\ntwo".as_bytes() run {
    ///         [read_line(80)?, read_line(80)?, read_line(80)?]
    ///     }
    /// };
    /// assert_eq!(lines.unwrap(), [Some("one".into()), Some("two".into()), None]);
    /// ```
    pub user fn read_line(limit: usize) -> Option<String> uses Read raises io::Error {
        let mut line = Vec::new();
        while !fill_line(&mut line, limit)? {}
        line::finish(line, limit)?
    }

    /// Reads one line as [`read_line`] does, but into `line`, so that a loop can reuse one
    /// allocation.
    ///
    /// It replaces the content of `line`, and returns `false` at the end of the stream.
    ///
    /// # Errors
    ///
    /// Fails as [`read_line`] does, and leaves `line` empty.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::{coop, io::Source, io::read_line_into};
    ///
    /// let (mut line, mut longest) = (String::new(), 0);
    /// coop! { raises std::io::Error;
    ///     using Source::new() @ "one\nthree\n".as_bytes() run {
    ///         while read_line_into(&mut line, 80)? { longest = longest.max(line.len()) }
    ///     }
    /// }?;
    /// assert_eq!(longest, 5);
    /// # std::io::Result::Ok(())
    /// ```
    pub user fn read_line_into(line: &mut String, limit: usize) -> bool uses Read raises io::Error {
        let mut bytes = line::reuse(line);
        while !fill_line(&mut bytes, limit)? {}
        line::finish_into(line, bytes, limit)?
    }

    /// Writes everything that is left to read, in constant memory, and returns the number of bytes.
    ///
    /// It flushes each piece before it waits for the next, so a relay never holds bytes back. It
    /// does not flush the writer of a [`Sink`], which may be a compressor whose output a flush
    /// would change. To spare a runner of your own in the same way, add
    /// `fn before_copy_waits() {}` to its `impl Write`. The hook of a `forward` is not told of these
    /// flushes.
    ///
    /// # Errors
    ///
    /// Raises what [`read`], [`write()`] or [`flush`] does.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::coop;
    /// use coop::io::{Sink, Source, copy};
    ///
    /// let mut output = Vec::new();
    /// let length = coop! { raises std::io::Error;
    ///     using (Source::new(), Sink::new()) @ ("hello".as_bytes(), &mut output) run { copy()? }
    /// }?;
    /// assert_eq!((length, output), (5, b"hello".to_vec()));
    /// # std::io::Result::Ok(())
    /// ```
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
