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
    /// The async twin of [`crate::fs::FileWriter`].
    ///
    /// An abandoned block cannot await, so it blocks its thread to write what is still buffered. For
    /// a named pipe or a device, which could keep it waiting, another thread does that.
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
        Ok(Writing(Seeking::new(Output::to_file(file, name))))
    }
}

/// The state of [`FileWriter`], and the twin of [`crate::fs::Writing`]. Dropping it flushes and
/// closes, and tells the [hook](crate::lost) of a write that fails.
///
/// After a write that has failed or been cancelled it takes no more, and [`close`](Self::close) fails.
/// `shutdown` only flushes.
#[derive(Debug)]
pub struct Writing(Seeking<Output<Scribe>>);

writes!(Writing, 0);
seeks!(Writing, 0);

impl Writing {
    /// Flushes and closes, as the runner does on return.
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
