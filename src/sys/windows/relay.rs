//! Reads and writes that never block their caller, as one call at a time runs in the background.

use super::{Background, PIECE, lock};
use core::task::{Context, Poll};
use std::io::{self, ErrorKind, Read, Write};
use std::sync::{Arc, Mutex};
use std::{vec, vec::Vec};

/// A stream, and the call on it that is under way. The stream is closed once both have gone.
#[derive(Debug)]
pub(super) struct Relay<S, T> {
    stream: Arc<Mutex<S>>,
    call: Option<Background<io::Result<T>>>,
}

impl<S: Send + 'static, T: Send + 'static> Relay<S, T> {
    pub(super) fn new(stream: S) -> Self {
        Self { stream: Arc::new(Mutex::new(stream)), call: None }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.call.is_none()
    }

    fn start(
        &mut self,
        call: impl FnOnce(&mut S) -> io::Result<T> + Send + 'static,
    ) -> io::Result<()> {
        let stream = Arc::clone(&self.stream);
        self.call = Some(Background::start(move || call(&mut lock(&stream)))?);
        Ok(())
    }

    /// Is ready unless a call is still running.
    pub(super) fn poll(&self, cx: &Context<'_>) -> Poll<()> {
        self.call.as_ref().map_or(Poll::Ready(()), |call| call.poll(cx))
    }

    /// Gives the result of the call that was started, or `WouldBlock` while it is running.
    pub(super) fn try_finish(&mut self) -> io::Result<T> {
        let result = self.call.as_ref().and_then(Background::take).ok_or(ErrorKind::WouldBlock)?;
        self.call = None;
        result
    }
}

impl<S: Read + Send + 'static> Relay<S, Vec<u8>> {
    /// Starts a read of at most `most` bytes, unless one is under way.
    pub(super) fn start_read(&mut self, most: usize) -> io::Result<()> {
        if !self.is_idle() {
            return Ok(());
        }
        self.start(move |stream| {
            let mut bytes = vec![0; most.min(PIECE)];
            let length = stream.read(&mut bytes)?;
            bytes.truncate(length);
            Ok(bytes)
        })
    }
}

impl<S: Write + Send + 'static> Relay<S, usize> {
    /// Starts to write the first of `bytes`, and tells how many. No call may be under way.
    pub(super) fn start_write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = bytes[..bytes.len().min(PIECE)].to_vec();
        let length = piece.len();
        self.start(move |stream| stream.write_all(&piece).map(|()| length))?;
        Ok(length)
    }
}
