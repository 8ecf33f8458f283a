//! Waiting on a tokio runtime, which needs nothing but its wakers here.

use super::process::{End, Pipe};
use crate::sys::{Direction, signal::Claim};
use core::future::poll_fn;
use core::task::{Context, Poll};
use std::io::{self, ErrorKind};

/// A [`Pipe`] that a task waits for.
#[derive(Debug)]
pub(crate) struct AsyncPipe(Pipe);

impl AsyncPipe {
    pub(crate) fn new(pipe: Pipe, _: Direction) -> io::Result<Self> {
        Ok(Self(pipe))
    }

    pub(crate) fn poll(&self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.0.poll(cx)
    }
}

impl End for AsyncPipe {
    fn pipe(&self) -> &Pipe {
        &self.0
    }
}

/// Gives a future that waits for the bell, and tells whether it rang.
pub(crate) fn rung(claim: &Claim) -> io::Result<impl Future<Output = bool> + Send + use<>> {
    let mut listener = claim.bell().ok_or(ErrorKind::NotConnected)?.listen();
    Ok(poll_fn(move |cx| listener.poll(cx).map(|()| true)))
}
