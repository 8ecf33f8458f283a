//! What a stream needs of a file or a socket. This is all that a runner and its twin do not share.

use super::Polled;
use core::task::{Context, Poll};
use std::io::{self, SeekFrom};

pub(crate) trait Readable {
    fn poll_read(&mut self, cx: &mut Context<'_>, buffer: &mut [u8]) -> Polled<usize>;
}

pub(crate) trait Writable {
    fn poll_write(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Polled<usize>;

    /// Waits for the writes that were accepted and are still under way.
    fn poll_flush(&mut self, _: &mut Context<'_>) -> Polled<()> {
        Poll::Ready(Ok(()))
    }

    /// Raises a signal that has come, if this is a device that signals interrupt.
    fn check_signals() -> io::Result<()> {
        Ok(())
    }
}

pub(crate) trait Seekable {
    /// Once this has been pending, it is polled for the same position until it is ready.
    fn poll_seek(&mut self, cx: &mut Context<'_>, to: SeekFrom) -> Polled<u64>;
}
