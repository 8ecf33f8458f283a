//! Async files to write.

use super::{blocking, scribe::Scribe};
use crate::os::error::{Name, Step as _};
use crate::tokio::io::Write;
use crate::{runner, sys};
use std::{io, path::Path, thread};
use tokio::fs::{File, OpenOptions};

runner! {
    /// The async twin of [`crate::fs::FileWriter`].
    ///
    /// An abandoned block cannot await, so it blocks its thread to write what is still buffered. For
    /// a named pipe or a device, which could keep it waiting, another thread does that.
    pub struct FileWriter @ Writing kills io::Error {
        impl Write {
            async fn write(bytes: &[u8]) {
                if let Err(error) = getenv().scribe.write(bytes).await {
                    kill error
                }
            }
            async fn flush() {
                if let Err(error) = getenv().scribe.flush().await {
                    kill error
                }
            }
        }
        async finally raises io::Error {
            return _ @ file => file.close().await?,
            _ @ file => file.salvage().await,
            drop @ _ => {}
            kill error: io::Error => raise error,
        }
    }
}

impl FileWriter {
    /// Creates a file, or empties the one that is there.
    pub async fn create(path: impl AsRef<Path>) -> io::Result<Writing> {
        Self::open(path, File::options().write(true).create(true).truncate(true)).await
    }

    /// Opens a file to write at its end, and creates it if need be.
    pub async fn append(path: impl AsRef<Path>) -> io::Result<Writing> {
        Self::open(path, File::options().append(true).create(true)).await
    }

    /// Opens a file with any options.
    pub async fn open(path: impl AsRef<Path>, options: &OpenOptions) -> io::Result<Writing> {
        let name = Name::of(path.as_ref());
        let file = options.open(path).await.step("open", &name)?.into_std().await;
        Ok(Writing { can_stall: sys::stream::can_stall(&file), scribe: Scribe::new(file, name) })
    }
}

/// The state of [`FileWriter`]. Dropping it flushes and closes, and ignores errors.
#[derive(Debug)]
pub struct Writing {
    scribe: Scribe,
    can_stall: bool,
}

impl Writing {
    /// Flushes and closes, as the runner does on return.
    pub async fn close(mut self) -> io::Result<()> {
        let file = self.scribe.finish().await?;
        blocking(move || sys::fs::close(file)).await.step("close", &self.scribe.outlet.name)
    }

    /// Flushes for a block that has failed. A pipe that was given up on is not waited for.
    async fn salvage(mut self) {
        if !self.can_stall || self.scribe.outlet.is_open() {
            drop(self.scribe.drain().await);
        }
    }
}

impl Drop for Writing {
    fn drop(&mut self) {
        match self.scribe.last_write() {
            Some(write) if self.can_stall => drop(thread::Builder::new().spawn(write)),
            Some(write) => write(),
            None => {}
        }
    }
}
