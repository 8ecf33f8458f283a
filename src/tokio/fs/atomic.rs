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
    /// Replaces a file if the async block succeeds, and leaves the old file alone if it fails.
    ///
    /// [`fs::AtomicFile`](crate::fs::AtomicFile) describes access rights, the limits, and what
    /// differs by system. All of that holds here too.
    ///
    /// # When the block ends
    ///
    /// - **On success** the runner syncs the draft, renames it over the target, and syncs the
    ///   directory. The block raises any error of those steps.
    /// - **On an error, a panic or a cancellation** the draft is removed, and the old content
    ///   stays.
    /// - **If the future is dropped** the target does not change afterwards. It has all of the new
    ///   content if the rename had happened, and otherwise all of the old. No draft is left, even
    ///   if it was still being created.
    /// - **After a failed or cancelled write** the file is never replaced. A failed write is a
    ///   [signal](crate#how-to-read-a-runners-page), so `try` cannot catch it and the block raises
    ///   it.
    ///
    /// The rename blocks the task's thread, so that it can never happen after a drop. The removal
    /// of a draft does too. On Windows, the rename of a target that is open may take up to a
    /// second, and the removal waits for a write that is under way.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::tokio::fs::AtomicFile;
    /// use std::{io, path::Path};
    /// use tokio::io::AsyncRead;
    ///
    /// #[coop::scope]
    /// async fn download(mut body: impl AsyncRead + Unpin, path: &Path) -> io::Result<u64> {
    ///     let file = using!(AtomicFile, AtomicFile::replace(path).await?);
    ///     tokio::io::copy(&mut body, file).await
    /// }
    ///
    /// # #[tokio::main(flavor = "current_thread")] async fn main() -> io::Result<()> {
    /// # let home = coop::fs::TempDir::create()?;
    /// # let path = home.path().join("download");
    /// download("hello".as_bytes(), &path).await?;
    /// assert_eq!(std::fs::read(&path)?, b"hello");
    /// # Ok(()) }
    /// ```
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
    /// Starts a draft that will replace the regular file at `path`, or create it. It follows a
    /// symbolic link.
    ///
    /// # Errors
    ///
    /// Fails as [the sync `replace`](crate::fs::AtomicFile::replace) does.
    pub async fn replace(path: impl AsRef<Path>) -> io::Result<Staged> {
        let path = path.as_ref().to_owned();
        let (replacement, file) = blocking(move || Replacement::begin(&path)).await?;
        let output = Seeking::new(Output::to_file(file, replacement.target.name.clone()));
        Ok(Staged { output, replacement })
    }
}

/// The state of [`AtomicFile`]: a draft that implements tokio's `AsyncWrite` and `AsyncSeek`.
///
/// Dropping it discards the new content. After a write that has failed or been cancelled, it
/// accepts no more and cannot commit. Its `shutdown` only flushes, and never commits.
#[derive(Debug)]
pub struct Staged {
    output: Seeking<Output<Scribe>>,
    replacement: Replacement,
}

writes!(Staged, output);
seeks!(Staged, output);

impl Staged {
    /// Returns the absolute path of the draft, so that you can check what has been flushed before
    /// the commit.
    #[must_use]
    pub fn path(&self) -> &Path {
        self.replacement.path()
    }

    /// Replaces the target with the draft, as the runner does on success.
    ///
    /// # Errors
    ///
    /// Fails as [the sync `commit`](crate::fs::Staged::commit) does, or if a write has been
    /// cancelled. The old content then stays, unless
    /// [`has_replaced`](crate::fs::AtomicFile::has_replaced) says otherwise.
    pub async fn commit(self) -> io::Result<()> {
        self.replacement.commit(self.output.stream).await
    }
}

impl Fragile for Staged {
    fn is_torn(&self) -> bool {
        self.output.stream.outlet.is_torn()
    }
}
