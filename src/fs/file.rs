//! Buffered files.

use crate::io::{CHUNK, Read, Write, restarting};
use crate::os::error::{Name, Step as _, vital};
use crate::os::{close, output::Output, wait};
use crate::runner;
use std::fs::{File, OpenOptions};
use std::io::{self, BufReader, Read as _};
use std::path::Path;

runner! {
    /// Reads a file through a buffer. A failed read is an exception.
    pub struct FileReader @ Reading {
        impl Read {
            fn read(buffer: &mut [u8]) -> usize raises io::Error { getenv().read(buffer)? }
        }
        finally raises io::Error {
            return _ @ file => file.close()?,
            _ @ _ => {}
        }
    }

    /// Writes a file through a buffer.
    ///
    /// On return it flushes and closes, and raises the error of either. On any other ending it
    /// does the same, but lets the original failure go on. A failed write is a signal, which the
    /// block raises. It does not sync: [`AtomicFile`](super::AtomicFile) does.
    pub struct FileWriter @ Writing kills io::Error {
        impl Write {
            fn write(bytes: &[u8]) raises io::Error {
                vital(|file: &mut Writing| file.0.write(bytes))?
            }
            fn flush() raises io::Error { vital(|file: &mut Writing| file.0.flush())? }
        }
        finally raises io::Error {
            return _ @ file => file.close()?,
            _ @ _ => {}
            kill error: io::Error => raise error,
        }
    }
}

impl FileReader {
    /// Opens a file.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Reading> {
        let name = Name::of(path.as_ref());
        let file = File::open(path).step("open", &name)?;
        Ok(Reading { reader: BufReader::with_capacity(CHUNK, file), name })
    }
}

impl FileWriter {
    /// Creates a file, or empties the one that is there.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Writing> {
        Self::open(path, File::options().write(true).create(true).truncate(true))
    }

    /// Opens a file to write at its end, and creates it if need be.
    pub fn append(path: impl AsRef<Path>) -> io::Result<Writing> {
        Self::open(path, File::options().append(true).create(true))
    }

    /// Opens a file with any options.
    pub fn open(path: impl AsRef<Path>, options: &OpenOptions) -> io::Result<Writing> {
        let name = Name::of(path.as_ref());
        Ok(Writing(Output::new(options.open(path).step("open", &name)?, name)))
    }
}

/// The state of [`FileReader`].
#[derive(Debug)]
pub struct Reading {
    reader: BufReader<File>,
    name: Name,
}

impl Reading {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.reader.buffer().is_empty() {
            wait::readable(self.reader.get_ref(), None).step("read", &self.name)?;
        }
        restarting(|| self.reader.read(buffer)).step("read", &self.name)
    }

    fn close(self) -> io::Result<()> {
        close(self.reader.into_inner()).step("close", &self.name)
    }
}

/// The state of [`FileWriter`]. Dropping it flushes and closes, and ignores errors.
#[derive(Debug)]
pub struct Writing(Output<File>);

impl Writing {
    /// Flushes and closes, as the runner does on return.
    pub fn close(self) -> io::Result<()> {
        let (file, name) = self.0.finish()?;
        close(file).step("close", &name)
    }
}
