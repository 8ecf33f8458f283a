//! Temporary directories.

use crate::os::error::{Name, Step as _};
use crate::sys::{self, Anchor};
use crate::{coop, runner};
use coop_core::unraised;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::{borrow::ToOwned as _, env, vec};

coop! {
    /// A directory to work in.
    pub effect TempPath {
        /// Gives its absolute path.
        fn temp_path() -> PathBuf;
    }
}

runner! {
    /// A private directory that is removed when the block ends, read-only parts included. On
    /// return, a failure to remove it is raised.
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
    /// Creates a directory in [`env::temp_dir`].
    pub fn create() -> io::Result<Scratch> {
        Self::create_in(env::temp_dir())
    }

    /// Creates a directory in `parent`.
    pub fn create_in(parent: impl AsRef<Path>) -> io::Result<Scratch> {
        // `tempdir_in` would hide the system's error code.
        let directory = tempfile::Builder::new()
            .disable_cleanup(true)
            .make_in(&parent, sys::fs::create_private_directory)
            .step("create a temporary directory in", &Name::of(parent.as_ref()))?;
        let path = directory.path().to_owned();
        Ok(Scratch { parent: Anchor::above(&path), path, is_finalised: false })
    }
}

/// The state of [`TempDir`]. Dropping it removes the directory, and tells the [hook](crate::lost) of a failure.
#[derive(Debug)]
pub struct Scratch {
    path: PathBuf,
    parent: Anchor,
    is_finalised: bool,
}

impl Scratch {
    /// The absolute path of the directory.
    #[must_use]
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Removes the directory, as the runner does on return. It is followed if a directory above it
    /// has been renamed. One that was itself moved away is left, and is no error.
    pub fn remove(mut self) -> io::Result<()> {
        self.finalise().step("remove", &Name::of(&self.path))
    }

    fn finalise(&mut self) -> io::Result<()> {
        self.is_finalised = true;
        self.parent.find(&self.path)?.map_or(Ok(()), |path| remove(&path))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if !self.is_finalised {
            _ = self
                .finalise()
                .step("remove", &Name::of(&self.path))
                .inspect_err(|it| unraised(it));
        }
    }
}

fn remove(root: &Path) -> io::Result<()> {
    match fs::remove_dir_all(root) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            unprotect(root);
            fs::remove_dir_all(root)
        }
        result => result,
    }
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
