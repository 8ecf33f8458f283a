//! Async files to write.

use super::scribe::Scribe;
use crate::os::error::{Name, Step as _};
use crate::runner;
use crate::stream::outlet::{Fragile, vital};
use crate::stream::output::Output;
use crate::tokio::io::Write;
use crate::tokio::stream::{Driver as _, Seeking, seeks, writes};
use core::{future::poll_fn, mem};
use std::{io, path::Path};
use tokio::fs::{File, OpenOptions};

runner! {
    /// Writes a file in place, asynchronously and through a buffer.
    ///
    /// It does not sync the file, and a block that fails leaves what it has written so far. To get
    /// all or nothing, use [`AtomicFile`](super::AtomicFile).
    ///
    /// # When the block ends
    ///
    /// - **On success** the file is flushed and closed, and the block raises an error of either
    ///   step.
    /// - **On an error or a cancellation** the file is flushed and closed too, and the original
    ///   failure goes on. If that flush fails, the [hook](crate::lost) is told. It does not wait
    ///   for a named pipe whose write has been cancelled.
    /// - **On a panic, or if the future is dropped,** it does the same but cannot await, so the
    ///   last write blocks the thread. For a named pipe or a device, which could take long, another
    ///   thread does that write.
    /// - **A failed write** is a [signal](crate#how-to-read-a-runners-page), so `try` cannot catch
    ///   it and the block raises it.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::tokio::fs::FileWriter;
    /// use std::{io, path::Path};
    /// use tokio::io::AsyncWriteExt;
    ///
    /// #[coop::scope]
    /// async fn log(path: &Path, line: &str) -> io::Result<()> {
    ///     let file = using!(FileWriter, FileWriter::append(path).await?);
    ///     file.write_all(line.as_bytes()).await
    /// }
    ///
    /// # #[tokio::main(flavor = "current_thread")] async fn main() -> io::Result<()> {
    /// # let home = coop::fs::TempDir::create()?;
    /// # let path = home.path().join("log");
    /// log(&path, "started\n").await?;
    /// assert_eq!(std::fs::read(&path)?, b"started\n");
    /// # Ok(()) }
    /// ```
    pub struct FileWriter @ Writing kills io::Error {
        impl Write {
            async fn write(bytes: &[u8]) raises io::Error {
                vital(getenv().0.write_whole(bytes).await)?
            }
            async fn flush() raises io::Error {
                vital(getenv().0.flush_whole().await)?
            }
        }
        async finally raises io::Error {
            #[allow(deprecated, reason = "`_` only flushes, which must not be tried twice")]
            return _ @ file => file.close().await?,
            _ @ file => file.salvage().await,
            drop @ _ => {}
            kill error: io::Error => raise error,
        }
    }
}

impl FileWriter {
    /// Creates a file at `path`, or empties the one that is there.
    ///
    /// # Errors
    ///
    /// Fails when [`File::create`] does.
    pub async fn create(path: impl AsRef<Path>) -> io::Result<Writing> {
        Self::open(path, File::options().write(true).create(true).truncate(true)).await
    }

    /// Opens the file at `path` to write at its end, and creates it if it does not exist.
    ///
    /// # Errors
    ///
    /// Fails if the file can be neither opened for writing nor created.
    pub async fn append(path: impl AsRef<Path>) -> io::Result<Writing> {
        Self::open(path, File::options().append(true).create(true)).await
    }

    /// Opens the file at `path` with your own `options`, which should allow writing.
    ///
    /// # Errors
    ///
    /// Fails when [`OpenOptions::open`] does.
    pub async fn open(path: impl AsRef<Path>, options: &OpenOptions) -> io::Result<Writing> {
        let name = Name::of(path.as_ref());
        let file = options.open(path).await.step("open", &name)?.into_std().await;
        Ok(Writing(Seeking::new(Output::to_file(file, name))))
    }
}

/// The state of [`FileWriter`]. It implements tokio's `AsyncWrite` and `AsyncSeek`.
///
/// Dropping it flushes and closes the file, and tells the [hook](crate::lost) if that flush fails.
/// After a write that has failed or been cancelled, it accepts no more. Its `shutdown` only
/// flushes.
#[derive(Debug)]
pub struct Writing(Seeking<Output<Scribe>>);

writes!(Writing, 0);
seeks!(Writing, 0);

impl Writing {
    /// Flushes and closes the file, as the runner does on success.
    ///
    /// # Errors
    ///
    /// Fails if the flush or the closing fails, or if an earlier write has failed or been
    /// cancelled.
    pub async fn close(mut self) -> io::Result<()> {
        self.0.stream.close_file().await
    }

    /// Flushes for a block that has failed. A pipe that was given up on is not waited for.
    async fn salvage(mut self) {
        let output = &mut self.0.stream;
        if !output.device.can_stall() || output.outlet.is_open() {
            poll_fn(|cx| output.poll_salvage(cx)).await;
        }
    }
}

impl Fragile for Writing {
    fn is_torn(&self) -> bool {
        self.0.stream.outlet.is_torn()
    }
}

impl Drop for Writing {
    fn drop(&mut self) {
        let Output { device, buffer, outlet, .. } = &mut self.0.stream;
        device.write_last(mem::take(buffer), outlet);
    }
}
