//! Finds a temporary directory again after its parent has been renamed.
#![expect(unsafe_code, reason = "std does not tell the path of a handle")]

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::windows::{ffi::OsStringExt as _, fs::OpenOptionsExt as _, io::AsRawHandle as _};
use std::path::{Path, PathBuf};
use std::vec;
use windows_sys::Win32::Storage::FileSystem::{
    FILE_FLAG_BACKUP_SEMANTICS, FILE_STANDARD_INFO, FileStandardInfo, GetFileInformationByHandleEx,
    GetFinalPathNameByHandleW,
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
        let is_there = |path: &Path| {
            !fs::symlink_metadata(path).is_err_and(|error| error.kind() == ErrorKind::NotFound)
        };
        if is_there(entry) {
            return Ok(Some(entry.into()));
        }
        let directory = self.0.as_ref().filter(|directory| !is_removed(directory));
        let (Some(directory), Some(name)) = (directory, entry.file_name()) else { return Ok(None) };
        // Wine goes on giving the name that a directory was opened by.
        let moved = path_of(directory).filter(|moved| is_there(moved));
        let moved = moved.ok_or_else(|| io::Error::other("a directory above it has been moved"))?;
        Ok(Some(moved.join(name)).filter(|path| is_there(path)))
    }
}

fn is_removed(directory: &File) -> bool {
    let (mut info, size) = (FILE_STANDARD_INFO::default(), size_of::<FILE_STANDARD_INFO>() as u32);
    let (handle, room) = (directory.as_raw_handle(), (&raw mut info).cast());
    // SAFETY: the handle is open, and the pointer is to this class's structure.
    unsafe {
        GetFileInformationByHandleEx(handle, FileStandardInfo, room, size) == 0
            || info.DeletePending
    }
}

fn path_of(directory: &File) -> Option<PathBuf> {
    let mut units = vec![0; LONGEST as usize];
    // SAFETY: the buffer has room for that many units.
    let length = unsafe {
        GetFinalPathNameByHandleW(directory.as_raw_handle(), units.as_mut_ptr(), LONGEST, 0)
    };
    (1..LONGEST).contains(&length).then(|| OsString::from_wide(&units[..length as usize]).into())
}
