//! The buffered writing half of a file or socket.

use super::error::{Name, Step as _};
use super::outlet::Outlet;
use super::watch::check;
use crate::io::CHUNK;
use std::io::{self, ErrorKind, Write};
use std::vec::Vec;

/// A buffer before a writer. Unlike `BufWriter`, it writes nothing when it is dropped.
#[derive(Debug)]
pub(crate) struct Output<W> {
    pub(crate) writer: W,
    pub(crate) outlet: Outlet,
    buffer: Vec<u8>,
}

impl<W: Write> Output<W> {
    pub(crate) fn new(writer: W, name: Name) -> Self {
        Self { writer, outlet: Outlet::new(name), buffer: Vec::with_capacity(CHUNK) }
    }

    #[inline]
    pub(crate) fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.outlet.is_open() && bytes.len() < self.room() {
            self.buffer.extend_from_slice(bytes);
            return Ok(());
        }
        self.write_past_buffer(bytes)
    }

    #[inline]
    fn room(&self) -> usize {
        self.buffer.capacity() - self.buffer.len()
    }

    #[cold]
    fn write_past_buffer(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.outlet.begin_write()?;
        let written = check().map_err(io::Error::from).and_then(|()| {
            // Filling the buffer to the brim keeps a file's writes aligned with its pages, which is faster.
            if bytes.len() > self.room() || bytes.len() >= CHUNK {
                self.drain()?;
            }
            if bytes.len() >= CHUNK {
                return self.writer.write_all(bytes);
            }
            self.buffer.extend_from_slice(bytes);
            Ok(())
        });
        self.outlet.finish_write(written)
    }

    /// A flush that is cut short tears nothing: the rest stays in the buffer.
    pub(crate) fn flush(&mut self) -> io::Result<()> {
        self.outlet.ensure_whole()?;
        check()?;
        self.drain().step("write to", &self.outlet.name)
    }

    /// Writes what is buffered, which is whole writes even if a later one was torn.
    pub(crate) fn drain(&mut self) -> io::Result<()> {
        while !self.buffer.is_empty() {
            match self.writer.write(&self.buffer) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(length) => drop(self.buffer.drain(..length)),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// The last flush. It does not look for a signal, since it only keeps what was accepted.
    pub(crate) fn finish(&mut self) -> io::Result<()> {
        self.outlet.ensure_whole()?;
        self.drain().step("write to", &self.outlet.name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Notes the length of each write.
    struct Lengths(Vec<usize>);

    impl Write for Lengths {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.push(bytes.len());
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    #[test]
    fn pieces_that_divide_the_buffer_go_out_as_whole_buffers() -> io::Result<()> {
        let mut output = Output::new(Lengths(Vec::new()), Name("lengths".into()));
        (0..=2 * CHUNK / 64).try_for_each(|_| output.write(&[0; 64]))?;
        output.finish()?;
        assert_eq!(output.writer.0, [CHUNK, CHUNK, 64]);
        Ok(())
    }
}
