//! The buffered writing half of a file or socket.

use super::Polled;
use super::device::{Seekable, Writable};
use super::outlet::{Outlet, Writer};
use crate::os::error::Step as _;
use core::task::{Context, Poll, ready};
use std::io::{ErrorKind, SeekFrom};
use std::vec::Vec;

/// A buffer before a device. Unlike `BufWriter`, it writes nothing when it is dropped.
#[derive(Debug)]
pub(crate) struct Output<D> {
    pub(crate) device: D,
    pub(crate) outlet: Outlet,
    /// It never grows. It holds no gap, even if a later write was torn.
    pub(crate) buffer: Vec<u8>,
}

impl<D: Writable> Output<D> {
    pub(crate) fn new(device: D, outlet: Outlet, capacity: usize) -> Self {
        Self { device, outlet, buffer: Vec::with_capacity(capacity) }
    }

    #[inline]
    fn room(&self) -> usize {
        self.buffer.capacity() - self.buffer.len()
    }

    fn poll_take(&mut self, cx: &mut Context<'_>, rest: &mut &[u8]) -> Polled<()> {
        D::check_signals()?;
        let is_large = rest.len() >= self.buffer.capacity();
        // Filling the buffer to the brim keeps a file's writes aligned with its pages, which is faster.
        if is_large || rest.len() > self.room() {
            ready!(self.poll_empty_buffer(cx))?;
        }
        if !is_large {
            self.buffer.extend_from_slice(rest);
            *rest = &[];
        }
        while !rest.is_empty() {
            *rest = &rest[ready!(poll_some(&mut self.device, cx, rest))?..];
        }
        Poll::Ready(Ok(()))
    }

    fn poll_empty_buffer(&mut self, cx: &mut Context<'_>) -> Polled<()> {
        while !self.buffer.is_empty() {
            let length = ready!(poll_some(&mut self.device, cx, &self.buffer))?;
            self.buffer.drain(..length);
        }
        Poll::Ready(Ok(()))
    }

    /// Writes all that was accepted, even if the stream is torn. It does not look for a signal.
    pub(crate) fn poll_drain(&mut self, cx: &mut Context<'_>) -> Polled<()> {
        let drained = ready!(self.poll_empty_buffer(cx));
        let drained = if drained.is_ok() { ready!(self.device.poll_flush(cx)) } else { drained };
        Poll::Ready(drained.map_err(|error| self.outlet.fail("write to", error)))
    }

    /// Drains for a block that has failed. The hook hears of an error, unless the block has had one.
    pub(crate) fn poll_salvage(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        let was_open = self.outlet.is_open();
        if let (Err(error), true) = (ready!(self.poll_drain(cx)), was_open) {
            coop_core::unraised(&error);
        }
        Poll::Ready(())
    }
}

fn poll_some(device: &mut impl Writable, cx: &mut Context<'_>, bytes: &[u8]) -> Polled<usize> {
    Poll::Ready(match ready!(device.poll_write(cx, bytes))? {
        0 => Err(ErrorKind::WriteZero.into()),
        length => Ok(length),
    })
}

impl<D: Writable> Writer for Output<D> {
    #[inline]
    fn outlet(&mut self) -> &mut Outlet {
        &mut self.outlet
    }

    #[inline]
    fn try_buffer(&mut self, bytes: &[u8]) -> bool {
        let fits = self.outlet.is_open() && bytes.len() < self.room();
        if fits {
            self.buffer.extend_from_slice(bytes);
        }
        fits
    }

    fn poll_write(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Polled<usize> {
        if self.try_buffer(bytes) {
            return Poll::Ready(Ok(bytes.len()));
        }
        self.outlet.begin_write(bytes)?;
        let mut rest = bytes;
        let written = self.poll_take(cx, &mut rest);
        self.outlet.finish_write(bytes, rest, written)
    }

    fn poll_flush(&mut self, cx: &mut Context<'_>) -> Polled<()> {
        self.outlet.ensure_not_torn()?;
        D::check_signals()?;
        if self.outlet.is_ended() { Poll::Ready(Ok(())) } else { self.poll_drain(cx) }
    }

    /// The last flush does not look for a signal, since it only keeps what was accepted.
    fn poll_end(&mut self, cx: &mut Context<'_>) -> Polled<()> {
        self.outlet.ensure_whole()?;
        if self.outlet.is_ended() { Poll::Ready(Ok(())) } else { self.poll_drain(cx) }
    }
}

impl<D: Writable + Seekable> Seekable for Output<D> {
    fn poll_seek(&mut self, cx: &mut Context<'_>, to: SeekFrom) -> Polled<u64> {
        ready!(self.poll_end(cx))?;
        self.device.poll_seek(cx, to).map(|sought| sought.step("seek in", &self.outlet.name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{io::CHUNK, os::error::Name, stream::at_once};
    use std::io;

    /// Notes the length of each write, and is pending once it has taken `room` bytes.
    struct Lengths {
        seen: Vec<usize>,
        room: usize,
    }

    impl Writable for Lengths {
        fn poll_write(&mut self, _: &mut Context<'_>, bytes: &[u8]) -> Polled<usize> {
            let length @ 1.. = bytes.len().min(self.room) else { return Poll::Pending };
            self.room -= length;
            self.seen.push(length);
            Poll::Ready(Ok(length))
        }
    }

    fn output(room: usize, capacity: usize) -> Output<Lengths> {
        let outlet = Outlet::new(Name("lengths".into()));
        Output::new(Lengths { seen: Vec::new(), room }, outlet, capacity)
    }

    #[test]
    fn pieces_that_divide_the_buffer_go_out_as_whole_buffers() -> io::Result<()> {
        let mut output = output(usize::MAX, CHUNK);
        for _ in 0..=2 * CHUNK / 64 {
            at_once(|cx| output.poll_write(cx, &[0; 64]))?;
        }
        at_once(|cx| output.poll_end(cx))?;
        assert_eq!(output.device.seen, [CHUNK, CHUNK, 64]);
        Ok(())
    }

    #[test]
    fn only_its_own_rest_completes_a_write_that_was_pending() {
        for (next, is_whole) in [
            (&["cdef"][..], true),
            (&["cd", "ef"], true),
            (&["cdefgh"], true),
            (&[], false),
            (&["cd"], false),
            (&["abcdef"], false),
            (&["other", "cdef"], false),
            (&["c", "other"], false),
            (&["", "other"], false),
        ] {
            let (mut output, cx) =
                (output(2, 0), &mut Context::from_waker(core::task::Waker::noop()));
            assert!(matches!(output.poll_write(cx, b"abcdef"), Poll::Ready(Ok(2))));
            assert!(output.poll_write(cx, b"cdef").is_pending());
            output.device.room = usize::MAX;
            next.iter().for_each(|piece| drop(output.poll_write(cx, piece.as_bytes())));
            assert_eq!(at_once(|cx| output.poll_end(cx)).is_ok(), is_whole, "{next:?}");
        }
    }
}
