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
    /// Replaces a file if the block succeeds, and leaves the old file alone if it fails.
    ///
    /// The block writes to a draft, which is a temporary file beside the target. Start one with
    /// [`replace`](Self::replace). Other programs see either all of the old content or all of the
    /// new.
    ///
    /// # When the block ends
    ///
    /// - **On success** the runner syncs the draft, renames it over the target, and syncs the
    ///   directory. The block raises any error of those steps, as [`Staged::commit`] describes.
    /// - **On an error, a panic or a cancellation** the draft is removed, and the old content
    ///   stays. If the draft cannot be removed, the [hook](crate::lost) is told.
    /// - **After a failed write** the file is never replaced. The failure is a
    ///   [signal](crate#how-to-read-a-runners-page), so `try` cannot catch it and the block raises
    ///   it.
    /// - **After SIGKILL or a power cut** the target is whole, but a `.tmp*` file may be left
    ///   beside it.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::fs::AtomicFile;
    /// use std::io::{self, Write};
    /// use std::{fs, path::Path};
    ///
    /// #[coop::scope]
    /// fn save_port(path: &Path, port: &str) -> io::Result<()> {
    ///     let file = using!(AtomicFile, AtomicFile::replace(path)?);
    ///     write!(file, "port = ")?;
    ///     write!(file, "{}", port.parse::<u16>().map_err(io::Error::other)?)
    /// }
    ///
    /// # let home = coop::fs::TempDir::create()?;
    /// # let path = home.path().join("config");
    /// save_port(&path, "80")?;
    /// assert!(save_port(&path, "eighty").is_err());
    /// assert_eq!(fs::read_to_string(&path)?, "port = 80");
    /// # io::Result::Ok(())
    /// ```
    ///
    /// # Access rights
    ///
    /// A new file follows the umask and its directory's default access control list (ACL). A
    /// replacement gets the rights that the old file has at the time of the commit. Where a right
    /// cannot be carried over, access is narrowed, so nobody gains any. If copying a right fails with
    /// `EIO`, `ENOMEM` or `ESTALE`, nothing is narrowed, and the replacement fails instead.
    ///
    /// | of the old file | when it is kept | what happens otherwise |
    /// |---|---|---|
    /// | the mode | always | If the file system refuses the mode, the commit fails. |
    /// | the owner | if the process may set it | The set-user-id bit is dropped. |
    /// | the group | if the process may set it | The group and others get only the rights that both had, and the set-group-id bit is dropped. |
    /// | the ACL | if the file system accepts it | Only the owner gets rights. |
    /// | extended attributes | if the process may read and set them | They are left out. Capabilities and integrity marks are always left out. |
    ///
    /// In a user namespace, an owner or group from outside shows as 65534, so that id is never set
    /// there.
    ///
    /// # Limits
    ///
    /// - **A read-only file is replaced.** As with `mv`, only the directory has to be writable. To
    ///   respect the file's mode, open the file for writing first.
    /// - Other hard links to the file keep the old content.
    /// - A file that is itself a mount point cannot be replaced, so its commit fails. A single
    ///   bind-mounted file in a container, such as `/etc/hosts`, is one. Mount its directory
    ///   instead.
    /// - If the directory cannot be listed, or its file system cannot sync directories, the runner
    ///   syncs the file a second time instead.
    ///
    /// # On macOS
    ///
    /// - Syncs use `F_FULLFSYNC`. Where a file system refuses that, as SMB does, they use `fsync`,
    ///   which does not empty the drive's cache.
    /// - The ACL is copied as it stands. If it cannot be read, only the owner gets rights. If it
    ///   cannot be set, the commit fails.
    ///
    /// # On Windows
    ///
    /// - The ACL is kept, and so are the read-only, hidden, system and not-indexed attributes. The
    ///   owner and group are kept if the process may set them. Alternate data streams, auditing
    ///   entries, compression and encryption are not kept.
    /// - The file is flushed to disk before and after the rename. The directory is not synced.
    /// - If the target is open, the rename is tried for up to a second, which outlasts a virus
    ///   scanner or an indexer. If it stays open without `FILE_SHARE_DELETE`, the commit fails and
    ///   the old content stays.
    /// - A read-only target that has other hard links is replaced only on NTFS, from Windows 10
    ///   version 1809. Elsewhere the commit fails, because the other links would become writable.
    /// - The draft is renamed or removed through the handle that created it, so the old file's ACL
    ///   does not have to allow those steps.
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
    /// Starts a draft that will replace the regular file at `path`, or create it.
    ///
    /// If `path` is a symbolic link, the file that it points to is replaced, and the link stays a
    /// link.
    ///
    /// # Errors
    ///
    /// Fails if `path` names a directory or anything else that is not a regular file, or if a
    /// temporary file cannot be created beside it. It also refuses to follow another user's link in
    /// a sticky directory such as `/tmp`.
    pub fn replace(path: impl AsRef<Path>) -> io::Result<Staged> {
        let (replacement, file) = Replacement::begin(path.as_ref())?;
        Ok(Staged { output: Output::to_file(file, replacement.target.name.clone()), replacement })
    }

    /// Tells whether a commit that failed with `error` has replaced the file all the same.
    ///
    /// That happens when the rename succeeds and the sync of the directory then fails. The new
    /// content is in place, although it may not survive a power cut, so do not undo the work that
    /// goes with it.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::fs::AtomicFile;
    ///
    /// # let home = coop::fs::TempDir::create()?;
    /// # let path = home.path().join("index");
    /// match AtomicFile::replace(&path)?.commit() {
    ///     Err(error) if AtomicFile::has_replaced(&error) => eprintln!("warning: {error}"),
    ///     result => result?,
    /// }
    /// # std::io::Result::Ok(())
    /// ```
    #[must_use]
    pub fn has_replaced(error: &io::Error) -> bool {
        error.get_ref().is_some_and(|inner| inner.is::<Unsynced>())
    }
}

/// The state of [`AtomicFile`]: a draft that implements [`io::Write`] and [`io::Seek`].
///
/// You can give it to a zip or tar writer, or use it with no block at all. Dropping it discards the
/// new content. After a failed write or flush it accepts no more and cannot commit, even if a
/// library has swallowed the error.
///
/// # Examples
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
/// assert_eq!(fs::read(path)?, b"[1,2]");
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
    /// Returns the absolute path of the draft, so that you can check its content before the commit.
    ///
    /// The draft holds everything that has been flushed. On Windows, a program that opens it must
    /// share writing and deleting, as `std::fs` does.
    #[must_use]
    pub fn path(&self) -> &Path {
        self.replacement.path()
    }

    /// Replaces the target with the draft, as the runner does on success.
    ///
    /// # Errors
    ///
    /// Fails if an earlier write has failed, if [Ctrl-C](crate::interrupt::Interruptible) has been
    /// caught and not yet raised, or if the draft cannot be written, given the old file's mode,
    /// synced or renamed. In all of those cases the old content stays, and the draft is removed.
    ///
    /// It also fails if the directory cannot be synced after the rename. The new content is then in
    /// place, and [`AtomicFile::has_replaced`] recognises that error.
    pub fn commit(self) -> io::Result<()> {
        to_end(self.replacement.commit(self.output))
    }

    /// Does every step of the commit before the rename, so that you can write several files before
    /// you replace any of them.
    ///
    /// # Errors
    ///
    /// Fails if an earlier write has failed, or if the draft cannot be written, given the old
    /// file's mode, or synced. The draft is then removed.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::fs::{AtomicFile, Sealed};
    /// use std::io::{self, Write};
    ///
    /// # let home = coop::fs::TempDir::create()?;
    /// let mut ready = Vec::new();
    /// for name in ["a", "b"] {
    ///     let mut draft = AtomicFile::replace(home.path().join(name))?;
    ///     draft.write_all(b"new")?;
    ///     ready.push(draft.seal()?);
    /// }
    /// assert!(!home.path().join("a").exists());
    /// ready.into_iter().try_for_each(Sealed::commit)?;
    /// assert!(home.path().join("a").exists());
    /// # io::Result::Ok(())
    /// ```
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

/// A draft that is safely on disk and only waits for its rename. [`Staged::seal`] makes one.
///
/// Dropping it discards the new content. On Unix it holds no file descriptor, so you can keep any
/// number of them. So if its directory is then renamed, the draft stays there. On Windows each one
/// keeps a handle.
#[derive(Debug)]
#[must_use = "the target is replaced only by `commit`"]
pub struct Sealed {
    replacement: Replacement,
    access: Option<Access>,
}

impl Sealed {
    /// Replaces the target with the draft.
    ///
    /// Unlike [`Staged::commit`], it does not check for Ctrl-C, so a series of commits is not
    /// stopped halfway.
    ///
    /// # Errors
    ///
    /// Fails if the draft cannot be given the target's present mode, or cannot be renamed. The old
    /// content then stays. It also fails if the directory cannot be synced after the rename, which
    /// [`AtomicFile::has_replaced`] recognises.
    pub fn commit(self) -> io::Result<()> {
        let journal = self.replacement.take_up(&self.access)?;
        to_end(self.replacement.publish::<Blocking>(journal))
    }
}
