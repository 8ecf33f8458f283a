//! One of a child's two outputs.

use super::spool::Spool;
use super::waiting::Waitable;
use std::io::{self, ErrorKind, Read as _};

/// A pipe until it ends, and what was taken from it but not yet read.
#[derive(Debug)]
pub(super) struct Captured<P> {
    pub(super) pipe: Option<P>,
    pub(super) unread: Spool,
    /// If nobody will read it, how much of its end is still of use.
    kept: Option<usize>,
}

impl<P: Waitable> Captured<P> {
    pub(super) fn new(pipe: Option<P>) -> Self {
        Self { pipe, unread: Spool::default(), kept: None }
    }

    /// From now on, forgets all but the last `length` bytes.
    pub(super) fn keep_only(&mut self, length: usize) {
        self.kept = Some(length);
        self.unread.keep(length);
    }

    /// Takes what the pipe holds now, and tells whether it gave anything, or ended.
    pub(super) fn fill(&mut self) -> io::Result<bool> {
        let Some(pipe) = &self.pipe else { return Ok(false) };
        match pipe.try_read(self.unread.room()?) {
            Ok(0) => self.pipe = None,
            Ok(_) => self.kept.into_iter().for_each(|length| self.unread.keep(length)),
            Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(false),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
        Ok(true)
    }

    /// Like [`fill`](Self::fill), for a child that has ended.
    pub(super) fn fill_last(&mut self) -> io::Result<bool> {
        self.pipe.iter().for_each(P::settle);
        self.fill()
    }

    /// Whether a read has to wait for the child.
    pub(super) fn is_starved(&self) -> bool {
        self.unread.is_empty() && self.pipe.is_some()
    }

    pub(super) fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.unread.peek()?.read(buffer)?;
        self.unread.consume(length);
        Ok(length)
    }
}
