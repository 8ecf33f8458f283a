//! A file whose seek is started by one call and finished by others.

use super::Driver;
use crate::stream::{Polled, device::Seekable};
use core::task::{Context, Poll, ready};
use std::io::{self, SeekFrom};

/// A seek that has been started takes effect before the next read or write, even if it is not awaited.
#[derive(Debug)]
pub(in crate::tokio) struct Seeking<S> {
    pub(in crate::tokio) stream: S,
    target: Option<SeekFrom>,
    /// Where the last seek ended.
    position: u64,
}

impl<S: Seekable> Seeking<S> {
    pub(in crate::tokio) fn new(stream: S) -> Self {
        Self { stream, target: None, position: 0 }
    }

    pub(in crate::tokio) fn start(&mut self, to: SeekFrom) -> io::Result<()> {
        if self.target.is_some() {
            return Err(io::Error::other("a seek is under way; call `poll_complete` first"));
        }
        self.target = Some(to);
        Ok(())
    }

    #[cold]
    pub(in crate::tokio) fn poll_complete(&mut self, cx: &mut Context<'_>) -> Polled<u64> {
        if let Some(to) = self.target {
            let sought = ready!(self.stream.poll_seek(cx, to));
            self.target = None;
            self.position = sought?;
        }
        Poll::Ready(Ok(self.position))
    }
}

impl<S: Seekable> Driver for Seeking<S> {
    type Stream = S;

    #[inline]
    fn stream(&mut self) -> &mut S {
        &mut self.stream
    }

    #[inline]
    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Polled<()> {
        if self.target.is_none() {
            Poll::Ready(Ok(()))
        } else {
            self.poll_complete(cx).map_ok(drop)
        }
    }
}
