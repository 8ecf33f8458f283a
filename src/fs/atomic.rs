//! Files that are replaced whole or not at all.

use super::replacement::{Replacement, Unsynced};
use crate::io::Write;
use crate::os::{error::vital, output::Output};
use crate::{runner, sys::Access};
use std::{fs::File, io, path::Path};

runner! {
    /// Replaces a file if the block returns. On any other ending the old content stays, and no
    /// temporary file is left.
    ///
    /// It writes a temporary file beside the target. On return it syncs that, renames it, and syncs
    /// the directory. A failed write is a signal, so it never ends in a commit, whatever the body
    /// catches.
    pub struct AtomicFile @ Staged kills io::Error {
        impl Write {
            fn write(bytes: &[u8]) raises io::Error {
                vital(|staged: &mut Staged| staged.output.write(bytes))?
            }
            fn flush() raises io::Error {
                vital(|staged: &mut Staged| staged.output.flush())?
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
    pub fn replace(path: impl AsRef<Path>) -> io::Result<Staged> {
        let (replacement, file) = Replacement::begin(path.as_ref())?;
        Ok(Staged { output: Output::new(file, replacement.target.name.clone()), replacement })
    }

    /// Whether `error` came after the rename, from syncing the directory. The new content is then in
    /// place, though it may not survive a power cut, so what goes with it should not be undone.
    #[must_use]
    pub fn has_replaced(error: &io::Error) -> bool {
        error.get_ref().is_some_and(|inner| inner.is::<Unsynced>())
    }
}

/// The state of [`AtomicFile`]. Dropping it discards the new content.
#[derive(Debug)]
pub struct Staged {
    output: Output<File>,
    replacement: Replacement,
}

impl Staged {
    /// Replaces the target, as the runner does on return.
    ///
    /// After an error the old content stays, unless [`AtomicFile::has_replaced`] says otherwise.
    pub fn commit(mut self) -> io::Result<()> {
        self.output.finish()?;
        let journal = self.replacement.target.prepare(self.output.writer)?;
        self.replacement.rename(journal)?.sync()
    }

    /// Does all of the commit but the rename, so that several files can be written before any is
    /// replaced.
    pub fn seal(mut self) -> io::Result<Sealed> {
        self.output.finish()?;
        let access = self.replacement.target.put_by(self.output.writer)?;
        Ok(Sealed { replacement: self.replacement, access })
    }
}

/// New content that is safely on disk beside its target. It holds no descriptor, so there may be any
/// number. Dropping it discards the content.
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
        self.replacement.rename_regardless(journal)?.sync()
    }
}
