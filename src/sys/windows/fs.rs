//! Files and directories.
#![expect(unsafe_code, reason = "std has no fallible close, and sets only one attribute")]

use super::{has_code, outcome};
use std::fs::{self, File, Metadata};
use std::os::windows::{ffi::OsStrExt as _, fs::MetadataExt as _, io::IntoRawHandle as _};
use std::{io, path::Path, vec::Vec};
use windows_sys::Win32::Foundation::{
    CloseHandle, ERROR_ACCESS_DENIED, ERROR_CANT_RESOLVE_FILENAME, ERROR_LOCK_VIOLATION,
};
use windows_sys::Win32::Storage::FileSystem::{FILE_ATTRIBUTE_READONLY, SetFileAttributesW};

/// Closes a file, and reports the error that dropping it would hide.
pub(crate) fn close(file: File) -> io::Result<()> {
    // SAFETY: `into_raw_handle` gives up the only owner of this handle, and it is not used again.
    outcome(unsafe { CloseHandle(file.into_raw_handle()) })
}

#[cfg(feature = "tokio")]
pub(crate) fn duplicate(file: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    file.as_handle().try_clone_to_owned().map(File::from)
}

/// It is as private as its parent, and each user has a temporary directory of their own.
pub(crate) fn create_private_directory(path: &Path) -> io::Result<()> {
    fs::create_dir(path)
}

/// Lets a file or directory be removed.
pub(crate) fn unprotect(path: &Path, found: &Metadata) -> io::Result<()> {
    if found.is_symlink() || !found.permissions().readonly() {
        return Ok(());
    }
    set_attributes(&wide(path)?, found.file_attributes() & !FILE_ATTRIBUTE_READONLY)
}

/// Windows has no sticky directories.
pub(crate) fn is_planted(_: &Metadata, _: &Path) -> io::Result<bool> {
    Ok(false)
}

pub(crate) fn access_denied() -> io::Error {
    io::Error::from_raw_os_error(ERROR_ACCESS_DENIED.cast_signed())
}

pub(crate) fn too_many_links() -> io::Error {
    io::Error::from_raw_os_error(ERROR_CANT_RESOLVE_FILENAME.cast_signed())
}

pub(crate) fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}

/// `std` unlocks twice in case of two locks, and Wine refuses the second with a code of its own.
pub(crate) fn unlock(file: &File) -> io::Result<()> {
    file.unlock().or_else(|e| if has_code(&e, &[ERROR_LOCK_VIOLATION]) { Ok(()) } else { Err(e) })
}

/// A path in the form that may be longer than 260 characters, for a call that `std` does not make.
pub(super) fn wide(path: &Path) -> io::Result<Vec<u16>> {
    let path = match (path.parent(), path.file_name()) {
        // Some virtual drives cannot name their directories so, and then short paths still work.
        (Some(parent), Some(name)) => fs::canonicalize(parent).unwrap_or(parent.into()).join(name),
        _ => path.into(),
    };
    let units: Vec<_> = path.as_os_str().encode_wide().chain([0]).collect();
    if units[..units.len() - 1].contains(&0) {
        Err(io::ErrorKind::InvalidInput.into())
    } else {
        Ok(units)
    }
}

pub(super) fn set_attributes(path: &[u16], attributes: u32) -> io::Result<()> {
    // SAFETY: the path ends in a zero.
    outcome(unsafe { SetFileAttributesW(path.as_ptr(), attributes) })
}

/// What makes a rename durable: here a flush of the file that was renamed.
#[derive(Debug)]
pub(crate) struct Journal(File);

impl Journal {
    pub(crate) fn open(_: &Path, file: impl FnOnce() -> io::Result<File>) -> io::Result<Self> {
        file().map(Self)
    }

    pub(crate) fn sync(self, _: &Path) -> io::Result<()> {
        sync(&self.0)
    }
}
