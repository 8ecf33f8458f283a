//! The buffered reading half of an async file or socket.

use crate::io::line::Partial;
use core::pin::Pin;
use core::task::{Context, Poll};
use std::{io, vec::Vec};
use tokio::io::{AsyncBufReadExt as _, AsyncRead, AsyncReadExt as _, AsyncWrite, BufReader};

/// A reader that keeps the start of a line over a read that fails or is cancelled.
#[derive(Debug)]
pub(super) struct Input<R> {
    pub(super) reader: BufReader<R>,
    partial: Partial,
}

impl<R: AsyncRead + Unpin> Input<R> {
    pub(super) fn new(reader: R, capacity: usize) -> Self {
        Self { reader: BufReader::with_capacity(capacity, reader), partial: Partial::new() }
    }

    /// Whether the next read goes to the stream.
    #[inline]
    pub(super) fn is_drained(&self) -> bool {
        self.reader.buffer().is_empty()
    }

    pub(super) async fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.partial.read(buffer) {
            Some(length) => Ok(length),
            None => self.reader.read(buffer).await,
        }
    }

    pub(super) async fn fill_line(&mut self, line: &mut Vec<u8>, limit: usize) -> io::Result<bool> {
        self.reader.fill_buf().await?;
        Ok(self.fill_from_buffer(line, limit))
    }

    /// [`fill_line`](Self::fill_line), where an empty buffer is the end of the stream.
    #[inline]
    pub(super) fn fill_from_buffer(&mut self, line: &mut Vec<u8>, limit: usize) -> bool {
        let (used, is_complete) = self.partial.feed(self.reader.buffer(), line, limit);
        self.reader.consume(used);
        is_complete
    }
}

/// The writes of a two-way stream pass through.
impl<R: AsyncRead + AsyncWrite + Unpin> AsyncWrite for Input<R> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.reader).poll_write(cx, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.reader).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.reader).poll_shutdown(cx)
    }
}
