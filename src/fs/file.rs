//! Buffered files.

use crate::io::{CHUNK, Read, Write};
use crate::os::error::{Name, Step as _, vital};
use crate::os::watch::{interruptibly, tidy};
use crate::os::{input::Input, output::Output};
use crate::runner;
use crate::sys::{self, Wait, stream::Stream};
use std::fs::{File, OpenOptions};
use std::{io, path::Path, vec::Vec};

runner! {
    /// Reads a file through a buffer. A failed read is an exception.
    pub struct FileReader @ Reading {
        impl Read {
            fn read(buffer: &mut [u8]) -> usize raises io::Error {
                let Reading { input, name } = getenv();
                input.read(buffer).step("read", name)?
            }
            fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
                let Reading { input, name } = getenv();
                input.fill_line(line, limit).step("read", name)?
            }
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
            fn flush() raises io::Error {
                vital(|file: &mut Writing| file.0.flush())?
            }
            fn before_copy_waits() raises io::Error {
                vital(|file: &mut Writing| file.0.flush())?
            }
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
        Ok(Reading { input: Input::new(Readable(Stream::new(file)), CHUNK), name })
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
        let file = options.open(path).step("open", &name)?;
        let can_stall = sys::stream::can_stall(&file);
        Ok(Writing(Output::new(Writable { file: Some(Stream::new(file)), can_stall }, name)))
    }
}

/// The state of [`FileReader`].
#[derive(Debug)]
pub struct Reading {
    input: Input<Readable>,
    name: Name,
}

impl Reading {
    /// Closes the file, as the runner does on return.
    pub fn close(self) -> io::Result<()> {
        self.input.into_inner().0.close().step("close", &self.name)
    }
}

#[derive(Debug)]
struct Readable(Stream);

impl io::Read for Readable {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        interruptibly(None, |wait| self.0.read(buffer, wait))
    }
}

/// The state of [`FileWriter`]. Dropping it flushes and closes, and ignores errors.
#[derive(Debug)]
pub struct Writing(Output<Writable>);

impl Writing {
    /// Flushes and closes, as the runner does on return.
    pub fn close(mut self) -> io::Result<()> {
        self.0.finish()?;
        self.0.writer.file.take().map_or(Ok(()), Stream::close).step("close", &self.0.outlet.name)
    }
}

impl Drop for Writing {
    fn drop(&mut self) {
        tidy(|| self.0.drain());
    }
}

#[derive(Debug)]
struct Writable {
    /// `None` once it is closed.
    file: Option<Stream>,
    /// It is a named pipe or a device, whose reader may keep a write waiting.
    can_stall: bool,
}

impl io::Write for Writable {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.file {
            Some(file) if self.can_stall => interruptibly(None, |wait| file.write(bytes, wait)),
            Some(file) => file.write(bytes, Wait::ENDLESS),
            None => Ok(0),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
