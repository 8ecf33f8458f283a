//! Files and directories.
#![expect(unsafe_code, reason = "std has no fallible close, and no durable rename")]

use super::{Access, has_code, outcome};
use core::time::Duration;
use std::fs::{self, File, Metadata, OpenOptions};
use std::os::windows::ffi::OsStrExt as _;
use std::os::windows::fs::{MetadataExt as _, OpenOptionsExt as _};
use std::os::windows::io::IntoRawHandle as _;
use std::{io, path::Path, thread, time::Instant, vec::Vec};
use windows_sys::Win32::Foundation::{
    CloseHandle, ERROR_ACCESS_DENIED, ERROR_CANT_RESOLVE_FILENAME, ERROR_LOCK_VIOLATION,
    ERROR_SHARING_VIOLATION, GENERIC_WRITE,
};
use windows_sys::Win32::Storage::FileSystem::{
    FILE_ATTRIBUTE_ARCHIVE, FILE_ATTRIBUTE_HIDDEN, FILE_ATTRIBUTE_NOT_CONTENT_INDEXED,
    FILE_ATTRIBUTE_READONLY, FILE_ATTRIBUTE_SYSTEM, FILE_SHARE_DELETE, MOVEFILE_REPLACE_EXISTING,
    MOVEFILE_WRITE_THROUGH, MoveFileExW, SetFileAttributesW, WRITE_DAC, WRITE_OWNER,
};

/// How long a rename is tried again while a scanner or an indexer holds one of its files.
const PATIENCE: Duration = Duration::from_secs(1);

/// The attributes that a replacement takes over.
const KEPT: u32 = FILE_ATTRIBUTE_READONLY
    | FILE_ATTRIBUTE_HIDDEN
    | FILE_ATTRIBUTE_SYSTEM
    | FILE_ATTRIBUTE_NOT_CONTENT_INDEXED;

/// Closes a file, and reports the error that dropping it would hide.
pub(crate) fn close(file: File) -> io::Result<()> {
    // SAFETY: `into_raw_handle` gives up the only owner of this handle, and it is not used again.
    outcome(unsafe { CloseHandle(file.into_raw_handle()) })
}

#[cfg(feature = "tokio")]
pub(crate) fn duplicate(file: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    file.as_handle().try_clone_to_owned().map(File::from)
}

/// Opens a file for writing, and for setting as much of its rights as is allowed.
fn open_fully(path: &Path, options: &mut OpenOptions) -> io::Result<File> {
    let mut open = |extra| options.write(true).access_mode(GENERIC_WRITE | extra).open(path);
    let is_refused = |error: &io::Error| has_code(error, &[ERROR_ACCESS_DENIED]);
    [WRITE_DAC | WRITE_OWNER, WRITE_DAC]
        .into_iter()
        .map(&mut open)
        .find(|opened| !opened.as_ref().is_err_and(is_refused))
        .unwrap_or_else(|| open(0))
}

/// Creates a file that must not exist. If it is to replace `old` it has those rights before anyone
/// can read it, and otherwise it inherits its directory's.
pub(crate) fn create_new(path: &Path, old: Option<&Access>) -> io::Result<File> {
    let file = open_fully(path, File::options().create_new(true).share_mode(FILE_SHARE_DELETE))?;
    old.map_or(Ok(()), |old| old.give(&file)).inspect_err(|_| drop(fs::remove_file(path)))?;
    Ok(file)
}

/// Opens a file of ours again, to set its rights and sync it.
pub(crate) fn reopen(path: &Path) -> io::Result<File> {
    open_fully(path, &mut File::options())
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
fn wide(path: &Path) -> io::Result<Vec<u16>> {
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

fn set_attributes(path: &[u16], attributes: u32) -> io::Result<()> {
    // SAFETY: the path ends in a zero.
    outcome(unsafe { SetFileAttributesW(path.as_ptr(), attributes) })
}

/// Renames durably, and hands the attributes of a file that is in the way on to its replacement.
pub(crate) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    let (source, target) = (wide(from)?, wide(to)?);
    let old =
        fs::symlink_metadata(to).ok().filter(Metadata::is_file).map(|old| old.file_attributes());
    let Some(old) = old.filter(|old| old & KEPT != 0) else {
        return patiently(|| move_file(from, to, &source, &target));
    };
    set_attributes(&source, old & KEPT | FILE_ATTRIBUTE_ARCHIVE)?;
    // A read-only file cannot be replaced.
    set_attributes(&target, old & !FILE_ATTRIBUTE_READONLY)
        .and_then(|()| patiently(|| move_file(from, to, &source, &target)))
        .inspect_err(|_| {
            drop(set_attributes(&target, old));
            drop(set_attributes(&source, FILE_ATTRIBUTE_ARCHIVE));
        })
}

fn move_file(from: &Path, to: &Path, source: &[u16], target: &[u16]) -> io::Result<()> {
    let flags = MOVEFILE_REPLACE_EXISTING | MOVEFILE_WRITE_THROUGH;
    // SAFETY: both paths end in a zero.
    match outcome(unsafe { MoveFileExW(source.as_ptr(), target.as_ptr(), flags) }) {
        // That call refuses any target that is open. `std` can replace one whose readers allow it,
        // and a flush of the file then commits the rename.
        Err(error) if has_code(&error, &[ERROR_ACCESS_DENIED]) => {
            fs::rename(from, to)?;
            drop(File::options().write(true).open(to).and_then(|file| file.sync_all()));
            Ok(())
        }
        result => result,
    }
}

fn patiently(mut call: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    let busy = [ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION, ERROR_LOCK_VIOLATION];
    let (start, mut pause) = (Instant::now(), Duration::from_millis(1));
    loop {
        match call() {
            Err(error) if has_code(&error, &busy) && start.elapsed() < PATIENCE => {
                thread::sleep(pause)
            }
            result => return result,
        }
        pause = (pause * 2).min(PATIENCE / 10);
    }
}

/// What makes a rename durable. Here [`rename`] has done that.
#[derive(Debug)]
pub(crate) struct Journal;

impl Journal {
    pub(crate) fn open(_: &Path, _: impl FnOnce() -> io::Result<File>) -> io::Result<Self> {
        Ok(Self)
    }

    pub(crate) fn sync(self) -> io::Result<()> {
        Ok(())
    }
}
