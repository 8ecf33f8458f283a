//! A new file that is to take another's place.
//!
//! It gets the old file's access control list, which need not let us rename or remove it by name. The
//! handle from its creation has every right that was asked for, so all is done through that.
#![expect(unsafe_code, reason = "std renames and removes only by name")]

use super::fs::{set_attributes, wide};
use super::{Access, has_code, outcome};
use crate::os::error::report_leftover;
use core::{mem::offset_of, ptr, time::Duration};
use std::fs::{self, File, Metadata};
use std::os::windows::fs::{MetadataExt as _, OpenOptionsExt as _};
use std::os::windows::io::AsRawHandle as _;
use std::path::{Path, PathBuf};
use std::{io, thread, time::Instant, vec};
use windows_sys::Win32::Foundation::{
    ERROR_ACCESS_DENIED, ERROR_LOCK_VIOLATION, ERROR_SHARING_VIOLATION, GENERIC_READ, GENERIC_WRITE,
};
use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, DELETE, FILE_ATTRIBUTE_ARCHIVE, FILE_ATTRIBUTE_HIDDEN,
    FILE_ATTRIBUTE_NOT_CONTENT_INDEXED, FILE_ATTRIBUTE_READONLY, FILE_ATTRIBUTE_SYSTEM,
    FILE_BASIC_INFO, FILE_DISPOSITION_FLAG_DELETE, FILE_DISPOSITION_FLAG_POSIX_SEMANTICS,
    FILE_INFO_BY_HANDLE_CLASS, FILE_RENAME_INFO, FILE_SHARE_DELETE, FILE_SHARE_READ,
    FILE_SHARE_WRITE, FileBasicInfo, FileDispositionInfo, FileDispositionInfoEx, FileRenameInfo,
    FileRenameInfoEx, GetFileInformationByHandle, SetFileInformationByHandle, WRITE_DAC,
    WRITE_OWNER,
};

/// How long a call is tried again while a scanner or an indexer holds one of its files.
const PATIENCE: Duration = Duration::from_secs(1);
const IN_USE: [u32; 2] = [ERROR_SHARING_VIOLATION, ERROR_LOCK_VIOLATION];
/// A target that is open shows as a denial.
const BUSY: [u32; 3] = [ERROR_ACCESS_DENIED, IN_USE[0], IN_USE[1]];

/// The attributes that a replacement takes over.
const KEPT: u32 = FILE_ATTRIBUTE_READONLY
    | FILE_ATTRIBUTE_HIDDEN
    | FILE_ATTRIBUTE_SYSTEM
    | FILE_ATTRIBUTE_NOT_CONTENT_INDEXED;

/// The flags of `FILE_RENAME_INFORMATION`.
const REPLACE: u32 = 0x01;
const EVEN_IF_OPEN: u32 = 0x02;
const EVEN_IF_READ_ONLY: u32 = 0x40;

/// Dropping it removes the file, unless it has been renamed.
#[derive(Debug)]
pub(crate) struct Draft {
    path: PathBuf,
    handle: File,
    is_renamed: bool,
}

impl Draft {
    /// Creates a file that must not exist. If it is to replace `old` it has those rights before anyone
    /// can read it, and otherwise it inherits its directory's.
    pub(crate) fn create(path: &Path, old: Option<&Access>) -> io::Result<(Self, File)> {
        let mut options = File::options();
        options.write(true).create_new(true).share_mode(FILE_SHARE_READ | FILE_SHARE_DELETE);
        let handle = first_allowed(&[WRITE_DAC | WRITE_OWNER, WRITE_DAC, 0], |extra| {
            options.access_mode(GENERIC_WRITE | DELETE | extra).open(path)
        })?;
        let draft = Self { path: path.into(), handle, is_renamed: false };
        if let Some(old) = old {
            // This open fails while anyone is reading, and keeps readers out until the list is set.
            let mut options = File::options();
            options.share_mode(FILE_SHARE_WRITE | FILE_SHARE_DELETE);
            let _alone = patiently(&IN_USE, || {
                first_allowed(&[GENERIC_READ, DELETE], |access| {
                    options.access_mode(access).open(path)
                })
            })?;
            old.give(&draft.handle)?;
        }
        draft.reopen().map(|file| (draft, file))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// The handle cannot be had again, so it stays open.
    pub(crate) fn close(&mut self) {}

    /// Gives another handle, to set the file's rights and sync it.
    pub(crate) fn reopen(&self) -> io::Result<File> {
        self.handle.try_clone()
    }

    /// Hands the attributes of a file that is in the way on to its replacement.
    pub(crate) fn rename(mut self, to: &Path) -> io::Result<()> {
        let target = wide(to)?;
        let old = fs::symlink_metadata(to).ok().filter(Metadata::is_file);
        let old = old.map_or(0, |old| old.file_attributes());
        if old & KEPT != 0 {
            self.set_attributes(old & KEPT)?;
        }
        patiently(&BUSY, || match self.rename_once(&target) {
            // An older system replaces only a writable file. All its hard links share that attribute.
            Err(error)
                if has_code(&error, &[ERROR_ACCESS_DENIED])
                    && old & FILE_ATTRIBUTE_READONLY != 0
                    && links(to)? == 1 =>
            {
                set_attributes(&target, old & !FILE_ATTRIBUTE_READONLY)?;
                self.rename_once(&target).inspect_err(|_| drop(set_attributes(&target, old)))
            }
            result => result,
        })?;
        self.is_renamed = true;
        Ok(())
    }

    /// Uses the best way that the system and the file system know.
    fn rename_once(&self, target: &[u16]) -> io::Result<()> {
        let size = size_of::<FILE_RENAME_INFO>() + size_of_val(target);
        let mut words = vec![0usize; size.div_ceil(size_of::<usize>())];
        let mut attempt = |class, flags| {
            let info = words.as_mut_ptr().cast::<FILE_RENAME_INFO>();
            // SAFETY: the words are aligned for the header, and have room for it and for the name.
            unsafe {
                (*info).Anonymous.Flags = flags;
                (*info).FileNameLength = (size_of_val(target) - size_of::<u16>()) as u32;
                let name = info.byte_add(offset_of!(FILE_RENAME_INFO, FileName)).cast();
                ptr::copy_nonoverlapping(target.as_ptr(), name, target.len());
                self.set(class, words.as_slice())
            }
        };
        for flags in [REPLACE | EVEN_IF_OPEN | EVEN_IF_READ_ONLY, REPLACE | EVEN_IF_OPEN] {
            match attempt(FileRenameInfoEx, flags) {
                Err(error) if !has_code(&error, &BUSY) => {}
                result => return result,
            }
        }
        attempt(FileRenameInfo, REPLACE)
    }

    fn set_attributes(&self, attributes: u32) -> io::Result<()> {
        let info = FILE_BASIC_INFO {
            FileAttributes: attributes | FILE_ATTRIBUTE_ARCHIVE,
            ..Default::default()
        };
        // SAFETY: it is this class's structure.
        unsafe { self.set(FileBasicInfo, &info) }
    }

    /// # Safety
    ///
    /// `info` must be laid out as the structure of `class`.
    unsafe fn set<T: ?Sized>(&self, class: FILE_INFO_BY_HANDLE_CLASS, info: &T) -> io::Result<()> {
        let (handle, size) = (self.handle.as_raw_handle(), size_of_val(info) as u32);
        // SAFETY: the handle is open, and the caller vouches for the rest.
        outcome(unsafe {
            SetFileInformationByHandle(handle, class, ptr::from_ref(info).cast(), size)
        })
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if !self.is_renamed {
            // A read-only file cannot be removed.
            drop(self.set_attributes(0));
            let at_once = FILE_DISPOSITION_FLAG_DELETE | FILE_DISPOSITION_FLAG_POSIX_SEMANTICS;
            // SAFETY: the one structure is a word of flags, and the other is a Boolean.
            let removal = unsafe {
                self.set(FileDispositionInfoEx, &at_once)
                    .or_else(|_| self.set(FileDispositionInfo, &true))
            };
            // The handle of a file that someone else has removed may give any error.
            report_leftover(
                &self.path,
                removal.or_else(|e| self.path.symlink_metadata().and(Err(e))),
            );
        }
    }
}

/// Opens a file with the first of these sets of rights that is not denied.
fn first_allowed(
    rights: &[u32],
    mut open: impl FnMut(u32) -> io::Result<File>,
) -> io::Result<File> {
    let is_denied = |error: &io::Error| has_code(error, &[ERROR_ACCESS_DENIED]);
    let mut tries = rights.iter().map(|&rights| open(rights));
    tries
        .find(|opened| !opened.as_ref().is_err_and(is_denied))
        .unwrap_or(Err(super::fs::access_denied()))
}

fn links(path: &Path) -> io::Result<u32> {
    let file = File::options().access_mode(0).open(path)?;
    let mut info = BY_HANDLE_FILE_INFORMATION::default();
    // SAFETY: the handle is open, and the pointer is to the structure.
    outcome(unsafe { GetFileInformationByHandle(file.as_raw_handle(), &raw mut info) })?;
    Ok(info.nNumberOfLinks)
}

fn patiently<T>(passing: &[u32], mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    let (start, mut pause) = (Instant::now(), Duration::from_millis(1));
    loop {
        match call() {
            Err(error) if has_code(&error, passing) && start.elapsed() < PATIENCE => {
                thread::sleep(pause)
            }
            result => return result,
        }
        pause = (pause * 2).min(PATIENCE / 10);
    }
}
