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
    /// Reads a file through a buffer.
    ///
    /// A failed read is an exception, which the body can catch.
    ///
    /// # When the block ends
    ///
    /// The file is closed however the block ends. On success, the block raises an error in closing
    /// it.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::{coop, fs::FileReader, io::read_line};
    ///
    /// # let home = coop::fs::TempDir::create()?;
    /// # let path = home.path().join("table.csv");
    /// std::fs::write(&path, "name,age\nroot,50\n")?;
    /// let header = coop! { raises std::io::Error;
    ///     using FileReader @ FileReader::open(&path)? run { read_line(1024)? }
    /// }?;
    /// assert_eq!(header.as_deref(), Some("name,age"));
    /// # std::io::Result::Ok(())
    /// ```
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

    /// Writes a file in place through a buffer, and reports the errors that dropping a `BufWriter`
    /// would hide.
    ///
    /// It does not sync the file, and a block that fails leaves what it has written so far. To get
    /// all or nothing, use [`AtomicFile`](super::AtomicFile).
    ///
    /// # When the block ends
    ///
    /// - **On success** the file is flushed and closed, and the block raises an error of either
    ///   step.
    /// - **On an error, a panic or a cancellation** the file is flushed and closed too, and the
    ///   original failure goes on. If that flush fails, the [hook](crate::lost) is told.
    /// - **A failed write** is a [signal](crate#how-to-read-a-runners-page), so `try` cannot catch
    ///   it and the block raises it.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::fs::FileWriter;
    /// use std::io::{self, Write};
    /// use std::{fs, path::Path};
    ///
    /// #[coop::scope]
    /// fn log(path: &Path, line: &str) -> io::Result<()> {
    ///     let file = using!(FileWriter, FileWriter::append(path)?);
    ///     writeln!(file, "{line}")
    /// }
    ///
    /// # let home = coop::fs::TempDir::create()?;
    /// # let path = home.path().join("log");
    /// log(&path, "started")?;
    /// log(&path, "stopped")?;
    /// assert_eq!(fs::read_to_string(&path)?, "started\nstopped\n");
    /// # io::Result::Ok(())
    /// ```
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
    /// Opens the file at `path` for reading.
    ///
    /// # Errors
    ///
    /// Fails when [`File::open`] does. The error keeps its kind, and its message names the path.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Reading> {
        let name = Name::of(path.as_ref());
        let file = File::open(path).step("open", &name)?;
        Ok(Reading(FileSupply::input(Blocking::new(file), name)))
    }
}

impl FileWriter {
    /// Creates a file at `path`, or empties the one that is there.
    ///
    /// # Errors
    ///
    /// Fails when [`File::create`] does.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Writing> {
        Self::open(path, File::options().write(true).create(true).truncate(true))
    }

    /// Opens the file at `path` to write at its end, and creates it if it does not exist.
    ///
    /// # Errors
    ///
    /// Fails if the file can be neither opened for writing nor created.
    pub fn append(path: impl AsRef<Path>) -> io::Result<Writing> {
        Self::open(path, File::options().append(true).create(true))
    }

    /// Opens the file at `path` with your own `options`, which should allow writing.
    ///
    /// # Errors
    ///
    /// Fails when [`OpenOptions::open`] does.
    pub fn open(path: impl AsRef<Path>, options: &OpenOptions) -> io::Result<Writing> {
        let name = Name::of(path.as_ref());
        let file = options.open(path).step("open", &name)?;
        Ok(Writing(Output::to_file(file, name)))
    }
}

/// The state of [`FileReader`]. It implements [`io::Read`], [`io::BufRead`] and [`io::Seek`].
///
/// Dropping it closes the file.
#[derive(Debug)]
pub struct Reading(Input<FileSupply<Blocking>>);

reads!(Reading, 0);
seeks!(Reading, 0);

impl Reading {
    /// Closes the file, as the runner does on success.
    ///
    /// # Errors
    ///
    /// Fails if the system reports an error in closing the file.
    pub fn close(mut self) -> io::Result<()> {
        let file = self.0.supply.device.take();
        file.map_or(Ok(()), sys::fs::close).step("close", &self.0.supply.name)
    }
}

/// The state of [`FileWriter`]. It implements [`io::Write`] and [`io::Seek`].
///
/// Dropping it flushes and closes the file, and tells the [hook](crate::lost) if that flush fails.
/// After a failed write or flush it accepts no more.
#[derive(Debug)]
pub struct Writing(Output<Blocking>);

writes!(Writing, 0);
seeks!(Writing, 0);

impl Writing {
    /// Flushes and closes the file, as the runner does on success.
    ///
    /// # Errors
    ///
    /// Fails if the flush or the closing fails, or if an earlier write has failed.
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
