//! The shared [streams](crate::stream) under tokio: as futures for the runners' operations, and
//! behind tokio's traits for ordinary code.

mod duplex;
mod seeking;
mod traits;

pub(super) use duplex::{Duplex, TwoWay};
pub(super) use seeking::Seeking;
pub(super) use traits::{poll_read_buf, reads, seeks, writes};

use crate::stream::device::{Readable, Writable};
use crate::stream::input::{Input, Supply};
use crate::stream::{Polled, outlet::Writer};
use crate::sys::Direction;
use core::task::{Context, Poll, ready};
use core::{future::poll_fn, pin::Pin};
use std::{io, vec::Vec};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

/// What stands between a task and a stream.
pub(super) trait Driver {
    type Stream;

    fn stream(&mut self) -> &mut Self::Stream;

    /// Finishes what an earlier caller began and left.
    #[inline]
    fn poll_ready(&mut self, _: &mut Context<'_>) -> Polled<()> {
        Poll::Ready(Ok(()))
    }

    /// Polls one step for tokio's traits, whose reads and writes may come from different tasks.
    #[inline]
    fn drive<T>(
        &mut self,
        cx: &mut Context<'_>,
        _: Direction,
        step: impl FnOnce(&mut Self::Stream, &mut Context<'_>) -> Polled<T>,
    ) -> Polled<T> {
        ready!(self.poll_ready(cx))?;
        step(self.stream(), cx)
    }

    /// Awaits one step for an operation, which has the stream to itself.
    #[inline]
    fn step<T>(
        &mut self,
        mut step: impl FnMut(&mut Self::Stream, &mut Context<'_>) -> Polled<T>,
    ) -> impl Future<Output = io::Result<T>> {
        poll_fn(move |cx| {
            ready!(self.poll_ready(cx))?;
            step(self.stream(), cx)
        })
    }

    #[inline]
    fn read_some<S: Supply>(&mut self, buffer: &mut [u8]) -> impl Future<Output = io::Result<usize>>
    where
        Self: Driver<Stream = Input<S>>,
    {
        self.step(|input, cx| input.poll_read(cx, buffer))
    }

    #[inline]
    fn fill_line<S: Supply>(
        &mut self,
        line: &mut Vec<u8>,
        limit: usize,
    ) -> impl Future<Output = io::Result<bool>>
    where
        Self: Driver<Stream = Input<S>>,
    {
        self.step(move |input, cx| input.poll_line(cx, line, limit))
    }

    /// An operation is never the rest of an earlier write.
    #[inline]
    async fn write_whole(&mut self, mut bytes: &[u8]) -> io::Result<()>
    where
        Self::Stream: Writer,
    {
        self.stream().outlet().ensure_whole()?;
        loop {
            bytes = &bytes[self.step(|writer, cx| writer.poll_write(cx, bytes)).await?..];
            if bytes.is_empty() {
                return Ok(());
            }
        }
    }

    async fn flush_whole(&mut self) -> io::Result<()>
    where
        Self::Stream: Writer,
    {
        self.stream().outlet().ensure_whole()?;
        self.step(|writer, cx| writer.poll_flush(cx)).await
    }

    async fn end(&mut self) -> io::Result<()>
    where
        Self::Stream: Writer,
    {
        self.step(|writer, cx| writer.poll_end(cx)).await
    }
}

/// One of tokio's streams as a device.
#[derive(Debug)]
pub(super) struct Stream<T>(pub(super) T);

impl<T: AsyncRead + Unpin> Readable for Stream<T> {
    fn poll_read(&mut self, cx: &mut Context<'_>, buffer: &mut [u8]) -> Polled<usize> {
        let mut buffer = ReadBuf::new(buffer);
        Pin::new(&mut self.0).poll_read(cx, &mut buffer).map_ok(|()| buffer.filled().len())
    }
}

impl<T: AsyncWrite + Unpin> Writable for Stream<T> {
    fn poll_write(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Polled<usize> {
        Pin::new(&mut self.0).poll_write(cx, bytes)
    }

    fn poll_flush(&mut self, cx: &mut Context<'_>) -> Polled<()> {
        Pin::new(&mut self.0).poll_flush(cx)
    }
}
