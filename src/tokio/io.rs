//! The effects that every async byte stream shares, and any `AsyncRead` or `AsyncWrite` as a runner.
//!
//! A read that is cancelled loses nothing. A write that is cancelled may have been done in part, so
//! its runner takes no more writes and cannot end cleanly.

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
    /// An async stream of bytes to read.
    pub effect Read {
        /// Reads some bytes, and tells how many. Zero is the end, unless `buffer` is empty.
        async fn read(buffer: &mut [u8]) -> usize raises io::Error;

        /// The async twin of [`crate::io::fill_line`]. A step waits at most once, so that an idle
        /// limit applies to each wait and not to the line.
        async fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
            let mut byte = [0];
            let length = read(&mut byte).await?;
            line::push(&byte[..length], line, limit)
        }
    }

    /// An async stream of bytes to write.
    pub effect Write {
        /// Writes all of `bytes`, perhaps to a buffer.
        async fn write(bytes: &[u8]) raises io::Error;
        /// Sends on whatever is buffered.
        async fn flush() raises io::Error;
    }

    /// A two-way async stream whose writing half can end first.
    pub effect EndWrite {
        /// Flushes, and tells the other side that no more bytes will come. Reading goes on.
        async fn end_write() raises io::Error;
    }

    /// The async twin of [`crate::io::read_to_end`].
    pub async user fn read_to_end() -> Vec<u8> uses Read raises io::Error {
        let (mut all, mut chunk) = (Vec::new(), vec![0; CHUNK]);
        while let length @ 1.. = read(&mut chunk).await? {
            all.extend_from_slice(&chunk[..length]);
        }
        all
    }

    /// The async twin of [`crate::io::read_to_string`].
    pub async user fn read_to_string() -> String uses Read raises io::Error {
        text(read_to_end().await?)?
    }

    /// The async twin of [`crate::io::read_line`].
    pub async user fn read_line(limit: usize) -> Option<String> uses Read raises io::Error {
        let mut line = Vec::new();
        while !fill_line(&mut line, limit).await? {}
        line::finish(line, limit)?
    }

    /// The async twin of [`crate::io::read_line_into`].
    pub async user fn read_line_into(
        line: &mut String,
        limit: usize,
    ) -> bool uses Read raises io::Error {
        let mut bytes = line::reuse(line);
        while !fill_line(&mut bytes, limit).await? {}
        line::finish_into(line, bytes, limit)?
    }

    /// The async twin of [`crate::io::copy`]. It flushes each piece before it waits for the next.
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
    /// Runs [`Read`] on any [`AsyncRead`]. It adds no buffer. A failed read is an exception.
    // Its released state has no room for a begun line; see `io::partials`.
    #[__entered(Self::enter)]
    pub struct Source<R: AsyncRead + Unpin> {
        partials: Partials,
        reader: PhantomData<fn() -> R>,
    } @ R {
        impl Read {
            async fn read(buffer: &mut [u8]) -> usize raises io::Error {
                let reader = getenv();
                let begun = self.partials.of(reader).partial.read(buffer);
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

    /// Runs [`Write`] on any [`AsyncWrite`]. It adds no buffer.
    ///
    /// On return it flushes and shuts the writer down. On an exception it only flushes, and does not
    /// wait for that if a write or a flush has been cancelled. A failed write is a signal, which the
    /// block raises.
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

    fn enter(&self, reader: &mut R) {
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
    /// Takes over `writer`.
    pub fn adopt(writer: W) -> Sinking<W> {
        let output = Output::new(Stream(writer), Outlet::new(Name("the stream".into())), 0);
        Sinking(Adopted { output, is_stalled: false, is_shut_down: false })
    }
}

/// The state of [`Sink`], and an [`AsyncWrite`] in its own right.
///
/// After a write that has failed or been cancelled it takes no more, and is never shut down.
#[derive(Debug)]
pub struct Sinking<W>(Adopted<W>);

writes!(Sinking<W>, 0, W: AsyncWrite + Unpin);

impl<W: AsyncWrite + Unpin> Sinking<W> {
    /// Flushes and shuts down, as the runner does on return.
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
