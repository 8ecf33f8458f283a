//! A new file that is to take another's place.

use super::{Access, Anchor};
use crate::os::error::report_leftover;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::OpenOptionsExt as _;
use std::path::{Path, PathBuf};

/// Dropping it removes the file, unless it has been renamed.
#[derive(Debug)]
pub(crate) struct Draft {
    path: PathBuf,
    directory: Anchor,
    is_renamed: bool,
}

impl Draft {
    /// Creates a file that must not exist. It is private if it is to replace `old`, and otherwise
    /// follows the umask.
    pub(crate) fn create(path: &Path, old: Option<&Access>) -> io::Result<(Self, File)> {
        let mode = if old.is_some() { 0o600 } else { 0o666 };
        let file = File::options().write(true).create_new(true).mode(mode).open(path)?;
        let draft = Self { path: path.into(), directory: Anchor::above(path), is_renamed: false };
        // There the mode does not limit what a list from the directory allows.
        #[cfg(target_vendor = "apple")]
        if old.is_some() {
            super::apple::set_acl(&file, None)?;
        }
        Ok((draft, file))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Gives up the descriptor that it holds.
    pub(crate) fn close(&mut self) {
        self.directory = Anchor::default();
    }

    /// Opens the file again, to set its rights and sync it.
    pub(crate) fn reopen(&self) -> io::Result<File> {
        super::fs::reopen(&self.path)
    }

    pub(crate) fn rename(mut self, to: &Path) -> io::Result<()> {
        fs::rename(&self.path, to)?;
        self.is_renamed = true;
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if !self.is_renamed {
            let found = self.directory.find(&self.path);
            report_leftover(&self.path, found.and_then(|it| it.map_or(Ok(()), fs::remove_file)));
        }
    }
}
