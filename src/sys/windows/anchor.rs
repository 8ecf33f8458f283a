//! Finds a temporary directory again after its parent has been renamed.
#![expect(unsafe_code, reason = "std does not tell the path of a handle")]

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::windows::{ffi::OsStringExt as _, fs::OpenOptionsExt as _, io::AsRawHandle as _};
use std::path::{Path, PathBuf};
use std::vec;
use windows_sys::Win32::Storage::FileSystem::{
    FILE_FLAG_BACKUP_SEMANTICS, GetFinalPathNameByHandleW,
};

/// The longest path, with its zero.
const LONGEST: u32 = 1 << 15;

/// The directory that holds an entry, if it could be opened.
#[derive(Debug)]
pub(crate) struct Anchor(Option<File>);

impl Anchor {
    pub(crate) fn above(entry: &Path) -> Self {
        let mut options = File::options();
        options.access_mode(0).custom_flags(FILE_FLAG_BACKUP_SEMANTICS);
        Self(entry.parent().and_then(|directory| options.open(directory).ok()))
    }

    /// Where `entry` is now, unless it has left its directory.
    pub(crate) fn find(&self, entry: &Path) -> io::Result<Option<PathBuf>> {
        let is_there = |path: &PathBuf| {
            !fs::symlink_metadata(path).is_err_and(|error| error.kind() == ErrorKind::NotFound)
        };
        let moved = || Some(path_of(self.0.as_ref()?)?.join(entry.file_name()?)).filter(is_there);
        Ok(Some(entry.into()).filter(is_there).or_else(moved))
    }
}

/// A directory that has been removed has none.
fn path_of(directory: &File) -> Option<PathBuf> {
    let mut units = vec![0; LONGEST as usize];
    // SAFETY: the buffer has room for that many units.
    let length = unsafe {
        GetFinalPathNameByHandleW(directory.as_raw_handle(), units.as_mut_ptr(), LONGEST, 0)
    };
    (1..LONGEST).contains(&length).then(|| OsString::from_wide(&units[..length as usize]).into())
}
