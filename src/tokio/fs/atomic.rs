//! Async files that are replaced whole or not at all.

use super::{blocking, scribe::Scribe};
use crate::fs::replacement::Replacement;
use crate::runner;
use crate::stream::outlet::{Fragile, vital};
use crate::stream::output::Output;
use crate::tokio::io::Write;
use crate::tokio::stream::{Driver as _, Seeking, seeks, writes};
use std::{borrow::ToOwned as _, io, path::Path};

runner! {
    /// The async twin of [`crate::fs::AtomicFile`].
    ///
    /// Once its future has been dropped the target never changes: it is wholly new if the rename
    /// had happened, and otherwise wholly old.
    pub struct AtomicFile @ Staged kills io::Error {
        impl Write {
            async fn write(bytes: &[u8]) raises io::Error {
                vital(getenv().output.write_whole(bytes).await)?
            }
            async fn flush() raises io::Error {
                vital(getenv().output.flush_whole().await)?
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
        let output = Seeking::new(Output::to_file(file, replacement.target.name.clone()));
        Ok(Staged { output, replacement })
    }
}

/// The state of [`AtomicFile`], and the twin of [`crate::fs::Staged`]. Dropping it discards the new
/// content.
///
/// After a write that has failed or been cancelled it takes no more, and cannot commit. `shutdown`
/// only flushes.
#[derive(Debug)]
pub struct Staged {
    output: Seeking<Output<Scribe>>,
    replacement: Replacement,
}

writes!(Staged, output);
seeks!(Staged, output);

impl Staged {
    /// See [`crate::fs::Staged::path`].
    #[must_use]
    pub fn path(&self) -> &Path {
        self.replacement.path()
    }

    /// See [`crate::fs::Staged::commit`].
    pub async fn commit(self) -> io::Result<()> {
        self.replacement.commit(self.output.stream).await
    }
}

impl Fragile for Staged {
    fn is_torn(&self) -> bool {
        self.output.stream.outlet.is_torn()
    }
}
