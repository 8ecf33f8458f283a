//! Buffered files.

use super::disk::{Blocking, FileSupply, WriteFile as _};
use crate::io::{Read, Write};
use crate::os::error::{Name, Step as _};
use crate::os::watch::tidy;
use crate::stream::blocking::{reads, seeks, writes};
use crate::stream::outlet::{Fragile, vital};
use crate::stream::{at_once, input::Input, output::Output, to_end};
use crate::{runner, sys};
use std::fs::{File, OpenOptions};
use std::io::{self, Read as _, Write as _};
use std::{path::Path, vec::Vec};

runner! {
    /// Reads a file through a buffer. A failed read is an exception.
    pub struct FileReader @ Reading {
        impl Read {
            fn read(buffer: &mut [u8]) -> usize raises io::Error {
                getenv().read(buffer)?
            }
            fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
                getenv().0.fill_line(line, limit)?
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
            #[inline]
            fn write(bytes: &[u8]) raises io::Error {
                vital(getenv().write_all(bytes))?
            }
            fn flush() raises io::Error {
                vital(getenv().flush())?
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
        Ok(Reading(FileSupply::input(Blocking::new(file), name)))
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
        Ok(Writing(Output::to_file(file, name)))
    }
}

/// The state of [`FileReader`], and a buffered reader in its own right.
#[derive(Debug)]
pub struct Reading(Input<FileSupply<Blocking>>);

reads!(Reading, 0);
seeks!(Reading, 0);

impl Reading {
    /// Closes the file, as the runner does on return.
    pub fn close(mut self) -> io::Result<()> {
        let file = self.0.supply.device.take();
        file.map_or(Ok(()), sys::fs::close).step("close", &self.0.supply.name)
    }
}

/// The state of [`FileWriter`], and a buffered writer in its own right. Dropping it flushes and
/// closes, and tells the [hook](crate::lost) of a write that fails.
///
/// After a failed write or flush it takes no more, and [`close`](Self::close) fails.
#[derive(Debug)]
pub struct Writing(Output<Blocking>);

writes!(Writing, 0);
seeks!(Writing, 0);

impl Writing {
    /// Flushes and closes, as the runner does on return.
    pub fn close(mut self) -> io::Result<()> {
        to_end(self.0.close_file())
    }
}

impl Fragile for Writing {
    fn is_torn(&self) -> bool {
        self.0.outlet.is_torn()
    }
}

impl Drop for Writing {
    fn drop(&mut self) {
        tidy(|| at_once(|cx| self.0.poll_salvage(cx).map(Ok)));
    }
}
