//! Async files that are replaced whole or not at all.

use super::{blocking, scribe::Scribe};
use crate::fs::replacement::Replacement;
use crate::runner;
use crate::tokio::io::Write;
use std::{borrow::ToOwned as _, io, path::Path};

runner! {
    /// The async twin of [`crate::fs::AtomicFile`].
    ///
    /// Once its future has been dropped the target never changes: it is wholly new if the rename
    /// had happened, and otherwise wholly old.
    pub struct AtomicFile @ Staged kills io::Error {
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
            return _ @ staged => staged.commit().await?,
            _ @ _ => {}
            kill error: io::Error => raise error,
        }
    }
}

impl AtomicFile {
    /// See [`crate::fs::AtomicFile::replace`].
    pub async fn replace(path: impl AsRef<Path>) -> io::Result<Staged> {
        let path = path.as_ref().to_owned();
        let (replacement, file) = blocking(move || Replacement::begin(&path)).await?;
        Ok(Staged { scribe: Scribe::new(file, replacement.target.name.clone()), replacement })
    }
}

/// The state of [`AtomicFile`]. Dropping it discards the new content.
#[derive(Debug)]
pub struct Staged {
    scribe: Scribe,
    replacement: Replacement,
}

impl Staged {
    /// See [`crate::fs::Staged::commit`].
    pub async fn commit(mut self) -> io::Result<()> {
        let file = self.scribe.finish().await?;
        let target = self.replacement.target.clone();
        let journal = blocking(move || target.prepare(file)).await?;
        // On another thread, the rename could outlive a dropped future and undo a later commit.
        let renamed = self.replacement.rename(journal)?;
        blocking(move || renamed.sync()).await
    }
}
