//! The writing half of an async stream.

use crate::os::error::{Name, Step as _};
use crate::os::outlet::Outlet;
use core::{future::poll_fn, pin::Pin, task::Poll};
use std::io;
use tokio::io::{AsyncWrite, AsyncWriteExt as _};

/// A writer that takes nothing more once a write has failed or been cancelled.
#[derive(Debug)]
pub(super) struct Output<W> {
    pub(super) writer: W,
    pub(super) outlet: Outlet,
    /// The last flush did not finish, so someone has already given up on the peer.
    is_stalled: bool,
}

impl<W: AsyncWrite + Unpin> Output<W> {
    pub(super) fn new(writer: W, name: Name) -> Self {
        Self { writer, outlet: Outlet::new(name), is_stalled: false }
    }

    pub(super) async fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.outlet.begin_write()?;
        let written = self.writer.write_all(bytes).await;
        self.outlet.finish_write(written)
    }

    pub(super) async fn flush(&mut self) -> io::Result<()> {
        self.outlet.ensure_whole()?;
        if self.outlet.is_open() {
            self.is_stalled = true;
            self.writer.flush().await.step("write to", &self.outlet.name)?;
            self.is_stalled = false;
        }
        Ok(())
    }

    /// Flushes for a block that has failed. A writer that has been given up on is not waited for.
    pub(super) async fn salvage(&mut self) {
        let is_patient = self.outlet.is_open() && !self.is_stalled;
        poll_fn(|cx| match Pin::new(&mut self.writer).poll_flush(cx) {
            Poll::Pending if is_patient => Poll::Pending,
            _ => Poll::Ready(()),
        })
        .await;
    }
}
