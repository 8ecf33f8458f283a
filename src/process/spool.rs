//! Output that a child has given and the body has not read.

use crate::io::CHUNK;
use core::mem;
use std::fs::File;
use std::io::{self, Read as _, Seek as _, SeekFrom, Write as _};
use std::vec::Vec;

/// How much is kept in memory before it goes to disk.
const IN_MEMORY: usize = 1 << 20;

/// A queue of bytes in constant memory. From oldest to newest they are in `front`, on disk, and in
/// `back`.
#[derive(Debug, Default)]
pub(super) struct Spool {
    front: Vec<u8>,
    /// How much of `front` has been read.
    used: usize,
    disk: Option<Disk>,
    back: Vec<u8>,
}

/// A file with no name, of which `start..end` is unread.
#[derive(Debug)]
struct Disk {
    file: File,
    start: u64,
    end: u64,
}

impl Disk {
    fn read_at(&mut self, offset: u64, most: usize, bytes: &mut Vec<u8>) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(offset))?;
        let (before, length) = (bytes.len(), (self.end - offset).min(most as u64));
        let read = (&self.file).take(length).read_to_end(bytes);
        read.map(drop).inspect_err(|_| bytes.truncate(before))
    }
}

impl Spool {
    pub(super) fn is_empty(&self) -> bool {
        self.used == self.front.len() && self.disk.is_none() && self.back.is_empty()
    }

    /// Gives the end of the queue, with room to add to it. If this fails, nothing is lost.
    pub(super) fn room(&mut self) -> io::Result<&mut Vec<u8>> {
        if self.back.len() >= IN_MEMORY {
            let fresh = || io::Result::Ok(Disk { file: tempfile::tempfile()?, start: 0, end: 0 });
            let mut disk = self.disk.take().map_or_else(fresh, Ok)?;
            let written = (disk.file.seek(SeekFrom::Start(disk.end)))
                .and_then(|_| disk.file.write_all(&self.back));
            if written.is_ok() {
                disk.end += self.back.len() as u64;
                self.back.clear();
            }
            self.disk = Some(disk).filter(|disk| disk.start < disk.end);
            written?;
        }
        self.back.reserve(CHUNK);
        Ok(&mut self.back)
    }

    /// The oldest bytes, which are none only if the queue is empty.
    pub(super) fn peek(&mut self) -> io::Result<&[u8]> {
        if self.used == self.front.len() {
            self.front.clear();
            self.used = 0;
            match &mut self.disk {
                Some(disk) => {
                    disk.read_at(disk.start, CHUNK, &mut self.front)?;
                    disk.start += self.front.len() as u64;
                    self.disk.take_if(|disk| disk.start == disk.end);
                }
                None => mem::swap(&mut self.front, &mut self.back),
            }
        }
        Ok(self.peeked())
    }

    /// What is left of the bytes that [`peek`](Self::peek) gave.
    pub(super) fn peeked(&self) -> &[u8] {
        &self.front[self.used..]
    }

    pub(super) fn consume(&mut self, length: usize) {
        self.used += length.min(self.front.len() - self.used);
    }

    /// A copy of the newest `length` bytes, or of all if there are fewer.
    pub(super) fn tail(&mut self, length: usize) -> Vec<u8> {
        let last = |bytes: &[u8]| bytes[bytes.len().saturating_sub(length)..].to_vec();
        let mut tail = last(&self.front[self.used..]);
        if let Some(disk) = &mut self.disk {
            let offset = disk.end.saturating_sub(length as u64).max(disk.start);
            // This only explains a failure, which matters more.
            drop(disk.read_at(offset, length, &mut tail));
        }
        tail.extend(last(&self.back));
        last(&tail)
    }

    /// Forgets all but the newest `length` bytes.
    pub(super) fn keep(&mut self, length: usize) {
        let tail = self.tail(length);
        (self.used, self.disk) = (self.front.len(), None);
        self.back.clear();
        self.back.extend(tail);
    }
}
