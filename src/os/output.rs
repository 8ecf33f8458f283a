//! The buffered writing half of a file or socket.

use super::error::{Name, Step as _};
use super::wait::check;
use crate::io::CHUNK;
use std::io::{self, BufWriter, Write};

/// A buffered writer that takes nothing more once a write has failed part of the way.
#[derive(Debug)]
pub(crate) struct Output<W: Write> {
    pub(crate) writer: BufWriter<W>,
    pub(crate) name: Name,
    pub(crate) is_torn: bool,
}

impl<W: Write> Output<W> {
    pub(crate) fn new(writer: W, name: Name) -> Self {
        Self { writer: BufWriter::with_capacity(CHUNK, writer), name, is_torn: false }
    }

    #[inline]
    pub(crate) fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if !self.is_torn && bytes.len() < self.writer.capacity() - self.writer.buffer().len() {
            return self.writer.write_all(bytes);
        }
        self.write_through(bytes)
    }

    #[cold]
    fn write_through(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.name.intact(self.is_torn)?;
        check()?;
        let written = self.writer.write_all(bytes);
        self.is_torn = written.is_err();
        written.step("write to", &self.name)
    }

    /// A flush that is cut short tears nothing: the rest stays in the buffer.
    pub(crate) fn flush(&mut self) -> io::Result<()> {
        self.name.intact(self.is_torn)?;
        self.writer.flush().step("write to", &self.name)
    }

    /// Flushes, and gives the writer back.
    pub(crate) fn finish(mut self) -> io::Result<(W, Name)> {
        let flushed = self.flush();
        let (writer, _) = self.writer.into_parts();
        flushed.map(|()| (writer, self.name))
    }
}
