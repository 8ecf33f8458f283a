//! Files that are replaced whole or not at all.

use super::disk::Blocking;
use super::replacement::{Replacement, Unsynced};
use crate::io::Write;
use crate::stream::blocking::{seeks, writes};
use crate::stream::outlet::{Fragile, vital};
use crate::stream::{output::Output, to_end};
use crate::{runner, sys::Access};
use std::io::{self, Write as _};
use std::path::Path;

runner! {
    /// Replaces a file if the block returns. On any other ending the old content stays, and no
    /// temporary file is left.
    ///
    /// It writes a temporary file beside the target. On return it syncs that, renames it, and syncs
    /// the directory. A failed write is a signal, so it never ends in a commit, whatever the body
    /// catches.
    pub struct AtomicFile @ Staged kills io::Error {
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
            return _ @ staged => staged.commit()?,
            _ @ _ => {}
            kill error: io::Error => raise error,
        }
    }
}

impl AtomicFile {
    /// Begins to replace the regular file at `path`, or to create it.
    ///
    /// A symbolic link is followed, and stays a link; but another user's link in a sticky directory
    /// such as `/tmp` is refused. A new file follows the umask.
    ///
    /// The mode, owner, group, ACL and extended attributes that the old file has at the commit are
    /// kept where the process may set them. Where it may not, access is narrowed, never widened. As
    /// with `mv`, it is the directory that must be writable: a read-only file is replaced.
    ///
    /// A file that is itself a mount point cannot be replaced, and its commit fails. That is what a
    /// container gets for a single bind-mounted file, such as `/etc/hosts`; mount its directory.
    pub fn replace(path: impl AsRef<Path>) -> io::Result<Staged> {
        let (replacement, file) = Replacement::begin(path.as_ref())?;
        Ok(Staged { output: Output::to_file(file, replacement.target.name.clone()), replacement })
    }

    /// Whether `error` came after the rename, from syncing the directory. The new content is then in
    /// place, though it may not survive a power cut, so what goes with it should not be undone.
    #[must_use]
    pub fn has_replaced(error: &io::Error) -> bool {
        error.get_ref().is_some_and(|inner| inner.is::<Unsynced>())
    }
}

/// The state of [`AtomicFile`]: a draft, which any writer of a format can fill. Dropping it discards
/// the new content.
///
/// After a failed write or flush it takes no more and cannot commit, even if a library has swallowed
/// the error.
///
/// ```
/// use coop::fs::AtomicFile;
/// use std::{fs, io::Write};
///
/// # let directory = tempfile::tempdir()?;
/// # let path = directory.path().join("scores.json");
/// let mut draft = AtomicFile::replace(&path)?;
/// serde_json::to_writer(&mut draft, &[1, 2])?;
/// draft.flush()?;
/// serde_json::from_slice::<Vec<u8>>(&fs::read(draft.path())?)?;
/// draft.commit()?;
/// # assert_eq!(fs::read(path)?, b"[1,2]");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Staged {
    output: Output<Blocking>,
    replacement: Replacement,
}

writes!(Staged, output);
seeks!(Staged, output);

impl Staged {
    /// The absolute path of the draft, which holds all that has been flushed. Read it there to check
    /// it before the commit.
    #[must_use]
    pub fn path(&self) -> &Path {
        self.replacement.path()
    }

    /// Replaces the target, as the runner does on return.
    ///
    /// After an error the old content stays, unless [`AtomicFile::has_replaced`] says otherwise.
    pub fn commit(self) -> io::Result<()> {
        to_end(self.replacement.commit(self.output))
    }

    /// Does all of the commit but the rename, so that several files can be written before any is
    /// replaced.
    pub fn seal(mut self) -> io::Result<Sealed> {
        let access = self.replacement.put_by(to_end(self.output.take_file())?)?;
        Ok(Sealed { replacement: self.replacement, access })
    }
}

impl Fragile for Staged {
    fn is_torn(&self) -> bool {
        self.output.outlet.is_torn()
    }
}

/// New content that is safely on disk beside its target. On Unix it holds no descriptor, so there may
/// be any number. Dropping it discards the content.
#[derive(Debug)]
#[must_use = "the target is replaced only by `commit`"]
pub struct Sealed {
    replacement: Replacement,
    access: Option<Access>,
}

impl Sealed {
    /// Replaces the target. Unlike [`Staged::commit`] it does not look for a signal, so that a series
    /// of commits is not stopped halfway.
    pub fn commit(self) -> io::Result<()> {
        let journal = self.replacement.take_up(&self.access)?;
        to_end(self.replacement.publish::<Blocking>(journal))
    }
}
