//! Async files and atomic files. Their system calls run on tokio's blocking threads.

use super::io::{Read, Write};
use super::output::Output;
use crate::fs::replacement::Replacement;
use crate::io::CHUNK;
use crate::os::close;
use crate::os::error::{Name, Step as _};
use crate::runner;
use std::{borrow::ToOwned as _, io, path::Path};
use tokio::fs::{File, OpenOptions};
use tokio::io::{AsyncReadExt as _, AsyncWriteExt as _, BufReader, BufWriter};

runner! {
    /// The async twin of [`crate::fs::FileReader`]. However the block ends, the file is dropped.
    pub struct FileReader @ Reading {
        impl Read {
            async fn read(buffer: &mut [u8]) -> usize raises io::Error {
                let Reading { reader, name } = getenv();
                reader.read(buffer).await.step("read", name)?
            }
        }
    }

    /// The async twin of [`crate::fs::FileWriter`].
    ///
    /// An abandoned block cannot await, so it closes the file without what is still buffered.
    pub struct FileWriter @ Writing kills io::Error {
        impl Write {
            async fn write(bytes: &[u8]) {
                if let Err(error) = getenv().0.write(bytes).await { kill error }
            }
            async fn flush() {
                if let Err(error) = getenv().0.flush().await { kill error }
            }
        }
        async finally raises io::Error {
            return _ @ file => file.close().await?,
            _ @ mut file => drop(file.0.writer.flush().await),
            kill error: io::Error => raise error,
        }
    }

    /// The async twin of [`crate::fs::AtomicFile`].
    ///
    /// Once its future has been dropped the target never changes: it is wholly new if the rename
    /// had happened, and otherwise wholly old.
    pub struct AtomicFile @ Staged kills io::Error {
        impl Write {
            async fn write(bytes: &[u8]) {
                if let Err(error) = getenv().file.0.write(bytes).await { kill error }
            }
            async fn flush() {
                if let Err(error) = getenv().file.0.flush().await { kill error }
            }
        }
        async finally raises io::Error {
            return _ @ staged => staged.commit().await?,
            _ @ _ => {}
            kill error: io::Error => raise error,
        }
    }
}

impl FileReader {
    /// Opens a file.
    pub async fn open(path: impl AsRef<Path>) -> io::Result<Reading> {
        let name = Name::of(path.as_ref());
        let file = File::open(path).await.step("open", &name)?;
        Ok(Reading { reader: BufReader::with_capacity(CHUNK, file), name })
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
        Ok(Writing::new(options.open(path).await.step("open", &name)?, name))
    }
}

impl AtomicFile {
    /// See [`crate::fs::AtomicFile::replace`].
    pub async fn replace(path: impl AsRef<Path>) -> io::Result<Staged> {
        let path = path.as_ref().to_owned();
        let (replacement, file) = blocking(move || Replacement::begin(&path)).await?;
        Ok(Staged { file: Writing::new(file.into(), replacement.target.name.clone()), replacement })
    }
}

/// The state of [`FileReader`].
#[derive(Debug)]
pub struct Reading {
    reader: BufReader<File>,
    name: Name,
}

/// The state of [`FileWriter`].
#[derive(Debug)]
pub struct Writing(Output<BufWriter<File>>);

impl Writing {
    fn new(file: File, name: Name) -> Self {
        Self(Output::new(BufWriter::with_capacity(CHUNK, file), name))
    }

    async fn finish(mut self) -> io::Result<(std::fs::File, Name)> {
        self.0.flush().await?;
        Ok((self.0.writer.into_inner().into_std().await, self.0.name))
    }

    /// Flushes and closes, as the runner does on return.
    pub async fn close(self) -> io::Result<()> {
        let (file, name) = self.finish().await?;
        blocking(move || close(file).step("close", &name)).await
    }
}

/// The state of [`AtomicFile`]. Dropping it discards the new content.
#[derive(Debug)]
pub struct Staged {
    file: Writing,
    replacement: Replacement,
}

impl Staged {
    /// See [`crate::fs::Staged::commit`].
    pub async fn commit(self) -> io::Result<()> {
        let (file, _) = self.file.finish().await?;
        let target = self.replacement.target.clone();
        let directory = blocking(move || target.seal(file)).await?;
        // On another thread, the rename could outlive a dropped future and undo a later commit.
        let renamed = self.replacement.rename(directory)?;
        blocking(move || renamed.sync()).await
    }
}

async fn blocking<T: Send + 'static>(
    call: impl FnOnce() -> io::Result<T> + Send + 'static,
) -> io::Result<T> {
    tokio::task::spawn_blocking(call).await?
}
