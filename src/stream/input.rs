//! The reading half of a file, a socket or a child.

use super::{Polled, device::Seekable};
use crate::io::line::Partial;
use core::task::{Context, Poll, ready};
use std::io::{Read as _, SeekFrom};
use std::vec::Vec;

/// Bytes that come through a buffer. Its errors name the resource.
pub(crate) trait Supply {
    /// Waits until there are [`unread`](Self::unread) bytes, or the stream has ended.
    fn poll_fill(&mut self, cx: &mut Context<'_>) -> Polled<()>;

    fn unread(&self) -> &[u8];

    fn consume(&mut self, length: usize);

    /// `buffer` is not empty.
    fn poll_read(&mut self, cx: &mut Context<'_>, buffer: &mut [u8]) -> Polled<usize> {
        ready!(self.poll_fill(cx))?;
        Poll::Ready(self.unread().read(buffer).inspect(|&length| self.consume(length)))
    }
}

/// A supply that keeps the start of a line over a read that fails or is cancelled. Whichever kind of
/// read comes next begins with it.
#[derive(Debug)]
pub(crate) struct Input<S> {
    pub(crate) supply: S,
    partial: Partial,
}

impl<S: Supply> Input<S> {
    pub(crate) fn new(supply: S) -> Self {
        Self { supply, partial: Partial::new() }
    }

    /// One step of [`fill_line`](crate::io::fill_line).
    #[inline]
    pub(crate) fn poll_line(
        &mut self,
        cx: &mut Context<'_>,
        line: &mut Vec<u8>,
        limit: usize,
    ) -> Polled<bool> {
        ready!(self.supply.poll_fill(cx))?;
        let (used, is_complete) = self.partial.feed(self.supply.unread(), line, limit);
        self.supply.consume(used);
        Poll::Ready(Ok(is_complete))
    }

    pub(crate) fn poll_read(&mut self, cx: &mut Context<'_>, buffer: &mut [u8]) -> Polled<usize> {
        match self.partial.read(buffer) {
            Some(length) => Poll::Ready(Ok(length)),
            None => self.supply.poll_read(cx, buffer),
        }
    }

    #[inline]
    pub(crate) fn poll_fill(&mut self, cx: &mut Context<'_>) -> Polled<()> {
        self.partial.stop_skipping();
        if self.partial.is_empty() { self.supply.poll_fill(cx) } else { Poll::Ready(Ok(())) }
    }

    #[inline]
    pub(crate) fn unread(&self) -> &[u8] {
        if self.partial.begun() > 0 { self.partial.front() } else { self.supply.unread() }
    }

    #[inline]
    pub(crate) fn consume(&mut self, length: usize) {
        if self.partial.begun() == 0 {
            self.supply.consume(length);
        } else {
            self.partial.consume(length);
        }
    }
}

/// Positions count only what has been given out. A seek that fails loses nothing.
impl<S: Supply + Seekable> Seekable for Input<S> {
    fn poll_seek(&mut self, cx: &mut Context<'_>, to: SeekFrom) -> Polled<u64> {
        let ahead = (self.partial.begun() + self.supply.unread().len()) as u64;
        let to = match to {
            // This only asks for the position, so the buffer stays.
            SeekFrom::Current(0) => {
                return self.supply.poll_seek(cx, to).map_ok(|end| end.saturating_sub(ahead));
            }
            SeekFrom::Current(offset) => SeekFrom::Current(offset.saturating_sub_unsigned(ahead)),
            absolute => absolute,
        };
        let position = ready!(self.supply.poll_seek(cx, to))?;
        self.partial = Partial::new();
        self.supply.consume(self.supply.unread().len());
        Poll::Ready(Ok(position))
    }
}
