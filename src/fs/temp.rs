//! Temporary directories.

use crate::os::error::{Name, Step as _};
use crate::sys::{self, Anchor};
use crate::{coop, runner};
use core::panic::Location;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::{borrow::ToOwned as _, env, panic, vec};

coop! {
    /// The effect of having a directory to work in. [`TempDir`] implements it.
    pub effect TempPath {
        /// Returns the absolute path of the directory.
        ///
        /// # Examples
        ///
        /// ```
        /// use coop::coop;
        /// use coop::fs::{TempDir, temp_path};
        ///
        /// let path = coop! { raises std::io::Error;
        ///     using TempDir @ TempDir::create()? run { temp_path()? }
        /// }?;
        /// assert!(path.is_absolute() && !path.exists());
        /// # std::io::Result::Ok(())
        /// ```
        fn temp_path() -> PathBuf;
    }
}

runner! {
    /// Gives the block a private directory, and removes it afterwards.
    ///
    /// # When the block ends
    ///
    /// The directory is removed however the block ends, with everything in it, even read-only
    /// parts. On success, the block raises a failure to remove it. On an error, a panic or a
    /// cancellation, the [hook](crate::lost) is told of such a failure.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::fs::TempDir;
    /// use std::{fs, io, path::PathBuf};
    ///
    /// #[coop::scope]
    /// fn build() -> io::Result<PathBuf> {
    ///     let work = using!(TempDir, TempDir::create()?);
    ///     fs::write(work.path().join("main.o"), "")?;
    ///     Ok(work.path().to_owned())
    /// }
    ///
    /// assert!(!build()?.exists());
    /// # io::Result::Ok(())
    /// ```
    ///
    /// # On Windows
    ///
    /// - The directory inherits the rights of its parent. Each user's own temporary directory is
    ///   private.
    /// - A file that is still open without `FILE_SHARE_DELETE` cannot be removed, which is a
    ///   failure to remove the directory.
    /// - The parent is held open. It can still be renamed, but the directories above it cannot.
    pub struct TempDir @ Scratch {
        impl TempPath {
            fn temp_path() -> PathBuf {
                getenv().path().to_owned()
            }
        }
        finally raises io::Error {
            return _ @ scratch => scratch.remove()?,
            _ @ _ => {}
        }
    }
}

impl TempDir {
    /// Creates a directory with a random name in [`env::temp_dir`].
    ///
    /// # Errors
    ///
    /// Fails if that directory does not exist or cannot be written.
    #[track_caller]
    pub fn create() -> io::Result<Scratch> {
        Self::create_in(env::temp_dir())
    }

    /// Creates a directory with a random name in `parent`.
    ///
    /// # Errors
    ///
    /// Fails if `parent` does not exist or cannot be written.
    #[track_caller]
    pub fn create_in(parent: impl AsRef<Path>) -> io::Result<Scratch> {
        // `tempdir_in` would hide the system's error code.
        let directory = tempfile::Builder::new()
            .disable_cleanup(true)
            .make_in(&parent, sys::fs::create_private_directory)
            .step("create a temporary directory in", &Name::of(parent.as_ref()))?;
        let path = directory.path().to_owned();
        let (parent, location) = (Anchor::above(&path), Location::caller());
        Ok(Scratch { path, parent, location, is_finalised: false })
    }
}

/// The state of [`TempDir`].
///
/// Dropping it removes the directory, and tells the [hook](crate::lost) if that fails.
#[derive(Debug)]
pub struct Scratch {
    path: PathBuf,
    parent: Anchor,
    /// Where it was made, for the hook.
    location: &'static Location<'static>,
    is_finalised: bool,
}

impl Scratch {
    /// Returns the absolute path of the directory.
    #[must_use]
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Removes the directory and everything in it, as the runner does on success.
    ///
    /// It still finds the directory if one above it has been renamed. If the directory itself has
    /// been moved away or removed, it does nothing and succeeds.
    ///
    /// # Errors
    ///
    /// Fails if something in the directory cannot be removed.
    pub fn remove(mut self) -> io::Result<()> {
        self.finalise()
    }

    fn finalise(&mut self) -> io::Result<()> {
        self.is_finalised = true;
        let removal =
            self.parent.find(&self.path).and_then(|it| it.map_or(Ok(()), |it| remove(&it)));
        removal.step("remove", &Name::of(&self.path))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if !self.is_finalised
            && let Err(error) = self.finalise()
        {
            coop_core::lose_failure(self.location, &error);
        }
    }
}

/// A second try may succeed after any error, as when a dying child has added one last file.
fn remove(root: &Path) -> io::Result<()> {
    let attempt = || match panic::catch_unwind(|| fs::remove_dir_all(root)) {
        Ok(Err(error)) if error.kind() == ErrorKind::NotFound => Ok(()),
        Ok(result) => result,
        // That is how std reports it. In a destructor, the panic could abort the process.
        Err(_) => Err(io::Error::other("a directory could not be closed")),
    };
    attempt().or_else(|error| {
        if error.kind() == ErrorKind::PermissionDenied {
            unprotect(root);
        }
        attempt()
    })
}

/// Makes every directory of a tree writable, without following links. The removal that comes next
/// reports whatever this could not mend.
fn unprotect(root: &Path) {
    let mut pending = vec![root.to_owned()];
    while let Some(path) = pending.pop() {
        let Ok(found) = fs::symlink_metadata(&path) else { continue };
        drop(sys::fs::unprotect(&path, &found));
        if found.is_dir() {
            pending.extend(fs::read_dir(path).into_iter().flatten().flatten().map(|e| e.path()));
        }
    }
}
