//! Async files to read.

use super::blocking;
use crate::fs::disk::{FileSupply, ReadFile};
use crate::os::error::{Name, Step as _};
use crate::stream::device::{Readable, Seekable};
use crate::stream::{Polled, input::Input};
use crate::tokio::io::Read;
use crate::tokio::stream::{Driver as _, Seeking, Stream, reads, seeks};
use crate::{runner, sys};
use core::pin::Pin;
use core::task::{Context, Poll, ready};
use std::io::{self, SeekFrom};
use std::{path::Path, vec::Vec};
use tokio::task::{JoinHandle, spawn_blocking};
use tokio::{fs::File, io::AsyncSeek as _};

runner! {
    /// Reads a file asynchronously, through a buffer.
    ///
    /// A failed read is an exception, which the body can catch.
    ///
    /// # When the block ends
    ///
    /// The file is closed however the block ends, unless a `finally` at the block takes it. The
    /// runner has no `finally` of its own. An error that closing the file would report is raised by
    /// the read that reaches its end, and by [`Reading::close`].
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::coop;
    /// use coop::tokio::{fs::FileReader, io::read_line};
    ///
    /// # #[tokio::main(flavor = "current_thread")] async fn main() -> std::io::Result<()> {
    /// # let home = coop::fs::TempDir::create()?;
    /// # let path = home.path().join("table.csv");
    /// std::fs::write(&path, "name,age\nroot,50\n")?;
    /// let header = coop! { async raises std::io::Error;
    ///     using FileReader @ FileReader::open(&path).await? run { read_line(1024).await? }
    /// }.await?;
    /// assert_eq!(header.as_deref(), Some("name,age"));
    /// # Ok(()) }
    /// ```
    pub struct FileReader @ Reading {
        impl Read {
            async fn read(buffer: &mut [u8]) -> usize raises io::Error {
                getenv().0.read_some(buffer).await?
            }
            async fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
                getenv().0.fill_line(line, limit).await?
            }
        }
    }
}

impl FileReader {
    /// Opens the file at `path` for reading.
    ///
    /// # Errors
    ///
    /// Fails when [`File::open`] does.
    pub async fn open(path: impl AsRef<Path>) -> io::Result<Reading> {
        let name = Name::of(path.as_ref());
        let file = File::open(path).await.step("open", &name)?;
        let device = Device { file: Stream(file), is_seeking: false, trial: Trial::Due };
        Ok(Reading(Seeking::new(FileSupply::input(device, name))))
    }
}

/// The state of [`FileReader`]. It implements tokio's `AsyncRead`, `AsyncBufRead` and `AsyncSeek`.
///
/// Dropping it closes the file.
#[derive(Debug)]
pub struct Reading(Seeking<Input<FileSupply<Device>>>);

reads!(Reading, 0);
seeks!(Reading, 0);

impl Reading {
    /// Closes the file.
    ///
    /// # Errors
    ///
    /// Returns the system's error in closing the file, which dropping it would hide.
    pub async fn close(self) -> io::Result<()> {
        let FileSupply { device, name, .. } = self.0.stream.supply;
        let file = device.file.0.into_std().await;
        blocking(move || sys::fs::close(file)).await.step("close", &name)
    }
}

#[derive(Debug)]
struct Device {
    file: Stream<File>,
    is_seeking: bool,
    trial: Trial,
}

/// The closing of a duplicate, which the file system cannot tell from the file itself. The runner has
/// no `finally` in which to close the real one.
#[derive(Debug)]
enum Trial {
    Due,
    UnderWay(JoinHandle<io::Result<()>>),
    Passed,
}

impl Readable for Device {
    fn poll_read(&mut self, cx: &mut Context<'_>, buffer: &mut [u8]) -> Polled<usize> {
        match self.trial {
            // The read that found the end is being polled again.
            Trial::UnderWay(_) => Poll::Ready(Ok(0)),
            _ => self.file.poll_read(cx, buffer),
        }
    }
}

impl Seekable for Device {
    fn poll_seek(&mut self, cx: &mut Context<'_>, to: SeekFrom) -> Polled<u64> {
        if let Trial::UnderWay(_) = self.trial {
            self.trial = Trial::Due;
        }
        let mut file = Pin::new(&mut self.file.0);
        if !self.is_seeking {
            ready!(file.as_mut().poll_complete(cx))?;
            file.as_mut().start_seek(to)?;
        }
        let sought = file.poll_complete(cx);
        self.is_seeking = sought.is_pending();
        sought
    }
}

impl ReadFile for Device {
    fn poll_ended(&mut self, cx: &mut Context<'_>) -> Polled<()> {
        if let Trial::Due = self.trial {
            let duplicate = sys::fs::duplicate(&self.file.0)?;
            self.trial = Trial::UnderWay(spawn_blocking(|| sys::fs::close(duplicate)));
        }
        let Trial::UnderWay(job) = &mut self.trial else { return Poll::Ready(Ok(())) };
        let closed = ready!(Pin::new(job).poll(cx)).unwrap_or_else(|error| Err(error.into()));
        self.trial = if closed.is_ok() { Trial::Passed } else { Trial::Due };
        Poll::Ready(closed)
    }
}
