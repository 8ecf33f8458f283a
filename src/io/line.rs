//! Lines, for the sync and the async `Read`.
//!
//! A runner keeps the start of a line until the whole has come, so a read that times out or is
//! cancelled loses nothing, and the next one never gives a line's tail as a line.

use super::text::text;
use core::mem;
use std::collections::VecDeque;
use std::io::{self, Read as _};
use std::{format, string::String, vec::Vec};

/// Adds what one read of one byte gave to `line`, and tells whether the line is complete.
pub(crate) fn push(read: &[u8], line: &mut Vec<u8>, limit: usize) -> bool {
    line.extend_from_slice(read);
    matches!(read, [] | [b'\n']) || line.len() > limit
}

/// Takes a line that lies whole in `bytes`, as nearly every one does, and tells how long it is.
#[inline]
pub(crate) fn take_whole(bytes: &[u8], line: &mut Vec<u8>, limit: usize) -> Option<usize> {
    let end = memchr::memchr(b'\n', bytes).filter(|&end| end <= limit)?;
    line.extend_from_slice(&bytes[..=end]);
    Some(end + 1)
}

/// What `read_line` makes of a complete line.
#[inline(always)]
pub(crate) fn finish(mut line: Vec<u8>, limit: usize) -> io::Result<Option<String>> {
    if line.is_empty() {
        return Ok(None);
    }
    let is_ended = line.pop_if(|last| *last == b'\n').is_some();
    if line.len() > limit {
        return Err(too_long(limit));
    }
    line.pop_if(|last| is_ended && *last == b'\r');
    text(line).map(Some)
}

#[cold]
fn too_long(limit: usize) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, format!("a line is longer than {limit} bytes"))
}

/// Takes the allocation of `line`.
#[inline]
pub(crate) fn reuse(line: &mut String) -> Vec<u8> {
    line.clear();
    mem::take(line).into_bytes()
}

/// [`finish`], for `read_line_into`.
#[inline]
pub(crate) fn finish_into(line: &mut String, bytes: Vec<u8>, limit: usize) -> io::Result<bool> {
    Ok(finish(bytes, limit)?.map(|text| *line = text).is_some())
}

/// A line that a runner has begun to read.
#[derive(Debug, Default)]
pub(crate) struct Partial {
    start: VecDeque<u8>,
    /// The line was refused as too long, and its end has not come yet.
    is_skipping: bool,
}

impl Partial {
    pub(crate) const fn new() -> Self {
        Self { start: VecDeque::new(), is_skipping: false }
    }

    /// One step of `fill_line`, where no `bytes` mean the end of the stream. Tells how many it has
    /// used, which is at least one, and whether `line` is complete.
    #[inline]
    pub(crate) fn feed(&mut self, bytes: &[u8], line: &mut Vec<u8>, limit: usize) -> (usize, bool) {
        if self.is_empty()
            && let Some(used) = take_whole(bytes, line, limit)
        {
            return (used, true);
        }
        self.feed_piece(bytes, line, limit)
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        !self.is_skipping && self.start.is_empty()
    }

    #[cold]
    fn feed_piece(&mut self, bytes: &[u8], line: &mut Vec<u8>, limit: usize) -> (usize, bool) {
        if self.is_skipping {
            let (piece, is_ended) = first_line(bytes);
            self.is_skipping = !is_ended;
            return (piece.len(), bytes.is_empty());
        }
        let room = limit.saturating_sub(self.start.len()).saturating_add(1);
        let (piece, is_ended) = first_line(&bytes[..bytes.len().min(room)]);
        self.is_skipping = !is_ended && piece.len() == room;
        let is_complete = is_ended || self.is_skipping;
        if !is_complete {
            self.start.extend(piece);
        } else {
            line.extend(self.start.drain(..));
            line.extend_from_slice(piece);
        }
        (piece.len(), is_complete)
    }

    /// Answers a `read` that need not go to the stream: it is empty, or a line has been begun.
    #[inline]
    pub(crate) fn read(&mut self, buffer: &mut [u8]) -> Option<usize> {
        if buffer.is_empty() {
            return Some(0);
        }
        self.stop_skipping();
        if self.start.is_empty() { None } else { self.start.read(buffer).ok() }
    }

    /// A read that is not by lines gets the rest of a line that was too long.
    #[inline]
    pub(crate) fn stop_skipping(&mut self) {
        self.is_skipping = false;
    }
}

/// The start of the line as a buffer, for `BufRead`.
#[cfg(all(any(unix, windows), feature = "os"))]
impl Partial {
    /// How many bytes of it have come.
    #[inline]
    pub(crate) fn begun(&self) -> usize {
        self.start.len()
    }

    pub(crate) fn front(&self) -> &[u8] {
        self.start.as_slices().0
    }

    pub(crate) fn consume(&mut self, length: usize) {
        self.start.drain(..length.min(self.start.len()));
    }
}

/// The bytes up to and with the first line feed, and whether that or the stream's end came.
#[inline]
fn first_line(bytes: &[u8]) -> (&[u8], bool) {
    memchr::memchr(b'\n', bytes).map_or((bytes, bytes.is_empty()), |end| (&bytes[..=end], true))
}
