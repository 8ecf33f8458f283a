//! The effects of async byte streams, and runners for any `AsyncRead` or `AsyncWrite`.
//!
//! They match those of [`coop::io`](crate::io), but each operation is performed with `.await?`.
//!
//! # Examples
//!
//! ```
//! use coop::coop;
//! use coop::tokio::io::{Read, Sink, Source, Write, read_line, write};
//! use std::io;
//!
//! coop! {
//!     async user fn shout() uses Read, Write raises io::Error {
//!         while let Some(line) = read_line(1024).await? {
//!             write(format!("{}!\n", line.to_uppercase()).as_bytes()).await?
//!         }
//!     }
//! }
//!
//! # #[tokio::main(flavor = "current_thread")] async fn main() -> io::Result<()> {
//! let mut output = Vec::new();
//! coop! { async raises io::Error;
//!     using (Source::new(), Sink::new()) @ ("hello".as_bytes(), Sink::adopt(&mut output)) run {
//!         shout().await?
//!     }
//! }.await?;
//! assert_eq!(output, b"HELLO!\n");
//! # Ok(()) }
//! ```
//!
//! # Rules for the async streams
//!
//! [The rules for the sync streams](crate::io#rules-for-the-ready-made-streams) hold here too, with
//! tokio's traits in place of those of `std::io`. Cancellation adds these:
//!
//! - **A cancelled `read` or `read_line` loses no input.**
//! - **A cancelled write counts as a failed one,** because it may be half done. The stream accepts
//!   no more and cannot end cleanly: an atomic file does not commit, a peer sees a reset, and a
//!   child is killed.
//! - **When you use a state as an `AsyncWrite`,** follow a write that was pending or only partly
//!   accepted with the rest of its bytes, as `write_all` and [`tokio::io::copy`] do. Anything else
//!   counts as a cancelled write.

use super::stream::{Driver, Stream, writes};
use crate::io::{CHUNK, text::text};
use crate::io::{line, partials::Partials};
use crate::os::error::Name;
use crate::stream::outlet::{Outlet, Writer};
use crate::stream::{Polled, output::Output};
use crate::{coop, runner};
use core::task::{Context, Poll, ready};
use core::{future::poll_fn, marker::PhantomData, pin::Pin};
use std::{io, string::String, vec, vec::Vec};
use tokio::io::{AsyncRead, AsyncReadExt as _, AsyncWrite, ReadBuf};

coop! {
    /// The effect of reading an async stream of bytes.
    pub effect Read {
        /// Reads some bytes into `buffer`, and returns how many. Zero means the end of the stream,
        /// unless `buffer` is empty.
        ///
        /// # Errors
        ///
        /// Raises the error of the stream. Each runner's page says which failures are signals
        /// instead.
        async fn read(buffer: &mut [u8]) -> usize raises io::Error;

        /// Does one step of [`read_line`], as [the sync `fill_line`](crate::io::fill_line) does.
        /// Only a runner needs this.
        ///
        /// A step waits at most once, so that an idle limit applies to each wait and not to the
        /// whole line.
        ///
        /// # Errors
        ///
        /// Raises what [`read`] does.
        async fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
            let mut byte = [0];
            let length = read(&mut byte).await?;
            line::push(&byte[..length], line, limit)
        }
    }

    /// The effect of writing an async stream of bytes.
    pub effect Write {
        /// Writes all of `bytes`. The runner may keep them in a buffer until the next [`flush`].
        ///
        /// # Errors
        ///
        /// A child process raises a failed write as an exception. A file, a socket and a [`Sink`]
        /// send it as a signal, which ends the block.
        async fn write(bytes: &[u8]) raises io::Error;
        /// Sends on whatever the runner has buffered.
        ///
        /// # Errors
        ///
        /// Fails as [`write()`] does.
        async fn flush() raises io::Error;
    }

    /// The effect of ending the writing half of a two-way async stream, such as a socket or a child
    /// process.
    pub effect EndWrite {
        /// Flushes, and tells the other side that no more bytes will come. You can still read
        /// afterwards.
        ///
        /// # Errors
        ///
        /// Fails as [`write()`] does, or if an earlier write has failed or been cancelled.
        async fn end_write() raises io::Error;
    }

    /// Reads all the bytes that are left.
    ///
    /// # Errors
    ///
    /// Raises what [`read`] does. The bytes that were read before an error or a cancellation are
    /// lost.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::coop;
    /// use coop::tokio::io::{Source, read_to_end};
    ///
    /// # #[tokio::main(flavor = "current_thread")] async fn main() {
    /// let bytes = coop! { async raises std::io::Error;
    ///     using Source::new() @ "abc".as_bytes() run { read_to_end().await? }
    /// };
    /// assert_eq!(bytes.await.unwrap(), b"abc");
    /// # }
    /// ```
    pub async user fn read_to_end() -> Vec<u8> uses Read raises io::Error {
        let (mut all, mut chunk) = (Vec::new(), vec![0; CHUNK]);
        while let length @ 1.. = read(&mut chunk).await? {
            all.extend_from_slice(&chunk[..length]);
        }
        all
    }

    /// Reads all that is left, as UTF-8 text. [`Source`] has an example.
    ///
    /// # Errors
    ///
    /// Fails as [the sync `read_to_string`](crate::io::read_to_string) does.
    pub async user fn read_to_string() -> String uses Read raises io::Error {
        text(read_to_end().await?)?
    }

    /// Reads one line of UTF-8 text, without its `\n` or `\r\n`. It returns `None` at the end of
    /// the stream.
    ///
    /// With a ready-made runner it never returns part of a line, even after a cancellation. [The
    /// module](self) has an example.
    ///
    /// # Errors
    ///
    /// Fails as [the sync `read_line`](crate::io::read_line) does, so a line of more than `limit`
    /// bytes is an error.
    pub async user fn read_line(limit: usize) -> Option<String> uses Read raises io::Error {
        let mut line = Vec::new();
        while !fill_line(&mut line, limit).await? {}
        line::finish(line, limit)?
    }

    /// Reads one line as [`read_line`] does, but into `line`, so that a loop can reuse one
    /// allocation.
    ///
    /// It replaces the content of `line`, and returns `false` at the end of the stream. [The sync
    /// version](crate::io::read_line_into) has an example.
    ///
    /// # Errors
    ///
    /// Fails as [`read_line`] does, and leaves `line` empty.
    pub async user fn read_line_into(
        line: &mut String,
        limit: usize,
    ) -> bool uses Read raises io::Error {
        let mut bytes = line::reuse(line);
        while !fill_line(&mut bytes, limit).await? {}
        line::finish_into(line, bytes, limit)?
    }

    /// Writes everything that is left to read, in constant memory, and returns the number of bytes.
    ///
    /// It flushes each piece before it waits for the next, so a relay never holds bytes back.
    /// Unlike [the sync `copy`](crate::io::copy), it flushes the writer of a [`Sink`] too.
    ///
    /// # Errors
    ///
    /// Raises what [`read`], [`write()`] or [`flush`] does.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::coop;
    /// use coop::tokio::io::{Sink, Source, copy};
    ///
    /// # #[tokio::main(flavor = "current_thread")] async fn main() {
    /// let length = coop! { async raises std::io::Error;
    ///     using (Source::new(), Sink::new()) @ ("hello".as_bytes(), Sink::adopt(Vec::new())) run {
    ///         copy().await?
    ///     }
    /// };
    /// assert_eq!(length.await.unwrap(), 5);
    /// # }
    /// ```
    pub async user fn copy() -> u64 uses Read, Write raises io::Error {
        let (mut total, mut chunk) = (0, vec![0; CHUNK]);
        while let length @ 1.. = read(&mut chunk).await? {
            write(&chunk[..length]).await?;
            flush().await?;
            total += length as u64;
        }
        total
    }
}

runner! {
    /// Implements [`Read`] on any [`AsyncRead`].
    ///
    /// It adds no buffer. A failed read is an exception, which the body can catch.
    ///
    /// # When the block ends
    ///
    /// The reader is dropped, unless a `finally` at the block takes it. If a failed or cancelled
    /// [`read_line`] has taken part of a line from the reader, that part is discarded.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::coop;
    /// use coop::tokio::io::{Source, read_to_string};
    ///
    /// # #[tokio::main(flavor = "current_thread")] async fn main() {
    /// let text = coop! { async raises std::io::Error;
    ///     using Source::new() @ "hello".as_bytes() run { read_to_string().await? }
    /// };
    /// assert_eq!(text.await.unwrap(), "hello");
    /// # }
    /// ```
    // Its released state has no room for a begun line; see `io::partials`.
    #[__exited(Self::exit)]
    pub struct Source<R: AsyncRead + Unpin> {
        partials: Partials,
        reader: PhantomData<fn() -> R>,
    } @ R {
        impl Read {
            async fn read(buffer: &mut [u8]) -> usize raises io::Error {
                let reader = getenv();
                let begun = self.partials.read(reader, buffer);
                match begun {
                    Some(length) => length,
                    None => reader.read(buffer).await?,
                }
            }
            async fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
                let reader = getenv();
                poll_fn(|cx| self.poll_line(reader, cx, line, limit)).await?
            }
        }
    }

    /// Implements [`Write`] on any [`AsyncWrite`], and shuts that down only if the block succeeds.
    ///
    /// It adds no buffer. Make its state with [`adopt`](Self::adopt).
    ///
    /// # When the block ends
    ///
    /// - **On success** the writer is flushed and shut down, and the block raises an error of
    ///   either step.
    /// - **On an error or a cancellation** the writer is only flushed. If a write or a flush has
    ///   been cancelled, the runner does not wait for that flush.
    /// - **On a panic, or if the future is dropped,** the writer is only dropped.
    /// - **A failed write** is a [signal](crate#how-to-read-a-runners-page), so `try` cannot catch
    ///   it and the block raises it.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::tokio::io::Sink;
    /// use std::io;
    /// use tokio::io::{AsyncWrite, AsyncWriteExt};
    ///
    /// #[coop::scope]
    /// async fn greet(stream: impl AsyncWrite + Unpin) -> io::Result<()> {
    ///     let stream = using!(Sink::new(), Sink::adopt(stream));
    ///     stream.write_all(b"hello").await
    /// }
    ///
    /// # #[tokio::main(flavor = "current_thread")] async fn main() -> io::Result<()> {
    /// let mut output = Vec::new();
    /// greet(&mut output).await?;
    /// assert_eq!(output, b"hello");
    /// # Ok(()) }
    /// ```
    pub struct Sink<W: AsyncWrite + Unpin> @ Sinking<W> kills io::Error {
        impl Write {
            async fn write(bytes: &[u8]) {
                if let Err(error) = getenv().0.write_whole(bytes).await {
                    kill error
                }
            }
            async fn flush() {
                if let Err(error) = getenv().0.flush_whole().await {
                    kill error
                }
            }
        }
        async finally raises io::Error {
            #[allow(deprecated, reason = "`_` only flushes, which must not be tried twice")]
            return _ @ sinking => sinking.close().await?,
            _ @ mut sinking => sinking.0.salvage().await,
            drop @ _ => {}
            kill error: io::Error => raise error,
        }
    }
}

impl<R: AsyncRead + Unpin> Source<R> {
    /// Makes the runner.
    #[must_use]
    pub const fn new() -> Self {
        Self { partials: Partials::new(), reader: PhantomData }
    }

    fn exit(&self, reader: &R) {
        self.partials.forget(reader);
    }

    /// Takes the bytes of the line that are ready. It is pending only if there are none.
    fn poll_line(
        &self,
        reader: &mut R,
        cx: &mut Context<'_>,
        line: &mut Vec<u8>,
        limit: usize,
    ) -> Poll<io::Result<bool>> {
        let (mut lent, mut if_pending) = (self.partials.of(reader), Poll::Pending);
        loop {
            let mut byte = [0];
            let mut byte = ReadBuf::new(&mut byte);
            if Pin::new(&mut *reader).poll_read(cx, &mut byte)?.is_pending() {
                return if_pending;
            }
            if let (_, true) = lent.partial.feed(byte.filled(), line, limit) {
                return Poll::Ready(Ok(true));
            }
            if_pending = Poll::Ready(Ok(false));
        }
    }
}

impl<R: AsyncRead + Unpin> Default for Source<R> {
    fn default() -> Self {
        Self::new()
    }
}

impl<W: AsyncWrite + Unpin> Sink<W> {
    /// Takes over `writer`, and makes the runner's state of it.
    pub fn adopt(writer: W) -> Sinking<W> {
        let output = Output::new(Stream(writer), Outlet::new(Name("the stream".into())), 0);
        Sinking(Adopted { output, is_stalled: false, is_shut_down: false })
    }
}

/// The state of [`Sink`]. It implements [`AsyncWrite`].
///
/// After a write that has failed or been cancelled, it accepts no more and is never shut down.
#[derive(Debug)]
pub struct Sinking<W>(Adopted<W>);

writes!(Sinking<W>, 0, W: AsyncWrite + Unpin);

impl<W: AsyncWrite + Unpin> Sinking<W> {
    /// Flushes the writer and shuts it down, as the runner does on success.
    ///
    /// # Errors
    ///
    /// Fails if either step does, or if an earlier write has failed or been cancelled.
    pub async fn close(mut self) -> io::Result<()> {
        self.0.end().await
    }
}

#[derive(Debug)]
struct Adopted<W> {
    output: Output<Stream<W>>,
    /// The last flush did not finish, so someone has already given up on the peer.
    is_stalled: bool,
    is_shut_down: bool,
}

impl<W: AsyncWrite + Unpin> Adopted<W> {
    /// Flushes for a block that has failed. A writer that has been given up on is not waited for.
    async fn salvage(&mut self) {
        let is_patient = self.output.outlet.is_open() && !self.is_stalled;
        poll_fn(|cx| match self.output.poll_salvage(cx) {
            Poll::Pending if is_patient => Poll::Pending,
            _ => Poll::Ready(()),
        })
        .await;
    }
}

impl<W: AsyncWrite + Unpin> Writer for Adopted<W> {
    fn outlet(&mut self) -> &mut Outlet {
        &mut self.output.outlet
    }

    fn poll_write(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Polled<usize> {
        self.output.poll_write(cx, bytes)
    }

    fn poll_flush(&mut self, cx: &mut Context<'_>) -> Polled<()> {
        let flushed = self.output.poll_flush(cx);
        self.is_stalled = flushed.is_pending();
        flushed
    }

    fn poll_end(&mut self, cx: &mut Context<'_>) -> Polled<()> {
        if !self.output.outlet.is_ended() {
            ready!(self.output.poll_end(cx))?;
            self.output.outlet.end();
        }
        if !self.is_shut_down {
            let Output { device, outlet, .. } = &mut self.output;
            let shut_down = ready!(Pin::new(&mut device.0).poll_shutdown(cx));
            shut_down.map_err(|error| outlet.fail("shut down", error))?;
            self.is_shut_down = true;
        }
        Poll::Ready(Ok(()))
    }
}

impl<W> Driver for Adopted<W> {
    type Stream = Self;

    fn stream(&mut self) -> &mut Self {
        self
    }
}
