//! A connection from its adoption to its end. The sync and the async runner share all of this.

use crate::os::error::{Name, Step as _};
use crate::os::watch::check_before_end;
use crate::stream::device::{Readable, Writable};
use crate::stream::input::{Input, Supply};
use crate::stream::outlet::{Outlet, Writer};
use crate::stream::{Polled, buffer::Buffer, output::Output};
use crate::sys::net::{self, AsSocket};
use core::future::poll_fn;
use core::task::{Context, Poll, ready};
use std::io::{self, ErrorKind};
use std::{format, net::SocketAddr};

/// The size of a socket's read buffer.
const READ_AHEAD: usize = 8 * 1024;

/// The device of a connection.
pub(crate) trait Socket: Readable + Writable {
    /// The size of its write buffer.
    const BUFFER: usize;

    fn socket(&self) -> impl AsSocket;
}

/// A socket and its two buffers. Dropping it resets the connection.
#[derive(Debug)]
pub(crate) struct Link<D> {
    pub(crate) output: Output<D>,
    buffer: Buffer,
}

impl<D: Socket> Link<D> {
    /// Makes the peer see a reset unless [`close`](Self::close) is called.
    pub(crate) fn adopt(device: D, peer: io::Result<SocketAddr>) -> io::Result<Input<Self>> {
        let name = Name(match peer {
            Ok(peer) => format!("the connection to {peer}"),
            Err(_) => "a lost connection".into(),
        });
        net::arm(device.socket()).step("configure", &name)?;
        let output = Output::new(device, Outlet::new(name), D::BUFFER);
        Ok(Input::new(Self { output, buffer: Buffer::new(READ_AHEAD) }))
    }

    /// Flushes and ends the stream cleanly, unless the peer has reset it.
    pub(crate) async fn close(&mut self) -> io::Result<()> {
        poll_fn(|cx| self.poll_end(cx)).await?;
        let socket = self.output.device.socket();
        let closed = net::take_error(&socket).and_then(|()| net::disarm(&socket));
        closed.step("close", &self.output.outlet.name)
    }

    /// Sends the request, and reads. It does not wait for room to send: the peer may be waiting for
    /// us to read.
    #[inline]
    fn poll_receive<T>(
        &mut self,
        cx: &mut Context<'_>,
        read: impl FnOnce(&mut Buffer, &mut Context<'_>, &mut D) -> Polled<T>,
    ) -> Polled<T> {
        _ = self.output.poll_flush(cx)?;
        let Output { device, outlet, .. } = &mut self.output;
        read(&mut self.buffer, cx, device).map_err(|error| {
            // `ETIMEDOUT` is no read timeout, and means that the connection is dead.
            if error.kind() == ErrorKind::TimedOut && error.raw_os_error().is_none() {
                outlet.name.blame("read from", error)
            } else {
                outlet.fail("read from", error)
            }
        })
    }
}

impl<D: Socket> Supply for Link<D> {
    #[inline]
    fn poll_fill(&mut self, cx: &mut Context<'_>) -> Polled<()> {
        self.poll_receive(cx, |buffer, cx, device| buffer.poll_fill(cx, device))
    }

    #[inline]
    fn unread(&self) -> &[u8] {
        self.buffer.unread()
    }

    #[inline]
    fn consume(&mut self, length: usize) {
        self.buffer.consume(length);
    }

    fn poll_read(&mut self, cx: &mut Context<'_>, into: &mut [u8]) -> Polled<usize> {
        self.poll_receive(cx, |buffer, cx, device| buffer.poll_read(cx, device, into))
    }
}

impl<D: Socket> Writer for Link<D> {
    #[inline]
    fn outlet(&mut self) -> &mut Outlet {
        &mut self.output.outlet
    }

    #[inline]
    fn try_buffer(&mut self, bytes: &[u8]) -> bool {
        self.output.try_buffer(bytes)
    }

    fn poll_write(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Polled<usize> {
        self.output.poll_write(cx, bytes)
    }

    fn poll_flush(&mut self, cx: &mut Context<'_>) -> Polled<()> {
        self.output.poll_flush(cx)
    }

    fn poll_end(&mut self, cx: &mut Context<'_>) -> Polled<()> {
        ready!(self.output.poll_end(cx))?;
        let Output { device, outlet, .. } = &mut self.output;
        if outlet.is_open() {
            check_before_end()?;
            net::shut_down(device.socket()).map_err(|error| outlet.fail("shut down", error))?;
            outlet.end();
        }
        Poll::Ready(Ok(()))
    }
}
