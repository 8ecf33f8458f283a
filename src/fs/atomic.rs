//! Files that are replaced whole or not at all.

use super::replacement::Replacement;
use crate::io::Write;
use crate::os::{error::vital, output::Output, wait::check};
use crate::runner;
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
                vital(|staged: &mut Staged| staged.write(bytes))?
            }
            fn flush() raises io::Error { vital(|staged: &mut Staged| staged.output.flush())? }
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
    /// A symbolic link is followed, and stays a link. An old file's mode is kept, and so are its
    /// owner and group if the process may set them. A new file follows the umask.
    pub fn replace(path: impl AsRef<Path>) -> io::Result<Staged> {
        let (replacement, file) = Replacement::begin(path.as_ref())?;
        Ok(Staged { output: Output::new(file, replacement.target.name.clone()), replacement })
    }
}

/// The state of [`AtomicFile`]. Dropping it discards the new content.
#[derive(Debug)]
pub struct Staged {
    output: Output<File>,
    replacement: Replacement,
}

impl Staged {
    /// Even a write that is interrupted before it starts leaves a gap in the content.
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.output.write(bytes).inspect_err(|_| self.output.is_torn = true)
    }

    /// Replaces the target, as the runner does on return.
    ///
    /// After an error the old content stays, unless the message says that the step which failed was
    /// the last, syncing the directory.
    pub fn commit(self) -> io::Result<()> {
        let (file, _) = self.output.finish()?;
        let directory = self.replacement.target.seal(file)?;
        // Ctrl-C ends a whole pipeline, so input that seemed complete may have been cut short.
        check()?;
        self.replacement.rename(directory)?.sync()
    }
}
