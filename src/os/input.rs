//! The buffered reading half of a file or socket.

use crate::io::line::Partial;
use std::io::{self, BufRead as _, BufReader, Read};
use std::vec::Vec;

/// A reader that keeps the start of a line over a failed read.
#[derive(Debug)]
pub(crate) struct Input<R> {
    reader: BufReader<R>,
    partial: Partial,
}

impl<R: Read> Input<R> {
    pub(crate) fn new(reader: R, capacity: usize) -> Self {
        Self { reader: BufReader::with_capacity(capacity, reader), partial: Partial::new() }
    }

    pub(crate) fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.partial.read(buffer).map_or_else(|| self.reader.read(buffer), Ok)
    }

    #[inline]
    pub(crate) fn fill_line(&mut self, line: &mut Vec<u8>, limit: usize) -> io::Result<bool> {
        let (used, is_complete) = self.partial.feed(self.reader.fill_buf()?, line, limit);
        self.reader.consume(used);
        Ok(is_complete)
    }

    pub(crate) fn into_inner(self) -> R {
        self.reader.into_inner()
    }
}
