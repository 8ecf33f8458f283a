//! What has been read ahead from a device.

use super::{Polled, device::Readable};
use core::fmt;
use core::task::{Context, Poll, ready};
use std::{boxed::Box, io::Read as _, vec};

/// Bytes of which `start..end` are unread.
pub(crate) struct Buffer {
    bytes: Box<[u8]>,
    start: usize,
    end: usize,
}

impl Buffer {
    pub(crate) fn new(capacity: usize) -> Self {
        Self { bytes: vec![0; capacity].into(), start: 0, end: 0 }
    }

    #[inline]
    pub(crate) fn unread(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.start == self.end
    }

    #[inline]
    pub(crate) fn consume(&mut self, length: usize) {
        self.start += length.min(self.end - self.start);
    }

    /// Reads if the buffer is empty. It stays so at the end of the stream.
    #[inline]
    pub(crate) fn poll_fill(
        &mut self,
        cx: &mut Context<'_>,
        device: &mut impl Readable,
    ) -> Polled<()> {
        if self.is_empty() {
            (self.start, self.end) = (0, ready!(device.poll_read(cx, &mut self.bytes))?);
        }
        Poll::Ready(Ok(()))
    }

    /// A read as large as the buffer goes straight to the device.
    pub(crate) fn poll_read(
        &mut self,
        cx: &mut Context<'_>,
        device: &mut impl Readable,
        into: &mut [u8],
    ) -> Polled<usize> {
        if self.is_empty() && into.len() >= self.bytes.len() {
            return device.poll_read(cx, into);
        }
        ready!(self.poll_fill(cx, device))?;
        Poll::Ready(self.unread().read(into).inspect(|&length| self.consume(length)))
    }
}

impl fmt::Debug for Buffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Buffer").field("unread", &self.unread().len()).finish_non_exhaustive()
    }
}
