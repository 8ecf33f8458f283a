//! Who may use a file, carried over to its replacement.
//!
//! The list is copied as it stands. `SetSecurityInfo` would work its inherited entries out afresh,
//! which opens up a private file that was moved to a public directory.
#![expect(unsafe_code, reason = "std has no interface to security descriptors")]

use super::{has_code, outcome};
use std::fs::{File, Metadata};
use std::os::windows::fs::OpenOptionsExt as _;
use std::os::windows::io::AsRawHandle as _;
use std::{io, path::Path, vec, vec::Vec};
use windows_sys::Win32::Foundation::{
    ERROR_INSUFFICIENT_BUFFER, ERROR_INVALID_FUNCTION, ERROR_NOT_SUPPORTED,
};
use windows_sys::Win32::Security::{
    DACL_SECURITY_INFORMATION, GROUP_SECURITY_INFORMATION, GetKernelObjectSecurity,
    OWNER_SECURITY_INFORMATION, SE_DACL_AUTO_INHERIT_REQ, SE_DACL_AUTO_INHERITED,
    SetKernelObjectSecurity,
};
use windows_sys::Win32::Storage::FileSystem::READ_CONTROL;

/// A file's owner, group and access control list: a self-relative security descriptor, in words for
/// their alignment. A file system such as FAT has none.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Access(Option<Vec<u32>>);

impl Access {
    pub(crate) fn of(path: &Path, _: &Metadata) -> io::Result<Self> {
        Self::of_open(&File::options().access_mode(READ_CONTROL).open(path)?)
    }

    fn of_open(file: &File) -> io::Result<Self> {
        let parts =
            OWNER_SECURITY_INFORMATION | GROUP_SECURITY_INFORMATION | DACL_SECURITY_INFORMATION;
        let mut length: u32 = 256;
        loop {
            let mut words = vec![0u32; length.div_ceil(4) as usize];
            let (handle, buffer) = (file.as_raw_handle(), words.as_mut_ptr().cast());
            // SAFETY: the buffer has room for `length` bytes.
            match outcome(unsafe {
                GetKernelObjectSecurity(handle, parts, buffer, length, &raw mut length)
            }) {
                Ok(()) => return Ok(Self(Some(words))),
                Err(error) if has_code(&error, &[ERROR_INSUFFICIENT_BUFFER]) => {}
                Err(error) if has_code(&error, &[ERROR_NOT_SUPPORTED, ERROR_INVALID_FUNCTION]) => {
                    return Ok(Self(None));
                }
                Err(error) => return Err(error),
            }
        }
    }

    /// Gives `file` this list, and this owner and group if the process may.
    pub(crate) fn give(&self, file: &File) -> io::Result<()> {
        let Some(mut words) = self.0.clone() else { return Ok(()) };
        // The control bits are the upper half of the first word. The mark that the list takes part in
        // inheritance is kept only on request.
        if words[0] >> 16 & u32::from(SE_DACL_AUTO_INHERITED) != 0 {
            words[0] |= u32::from(SE_DACL_AUTO_INHERIT_REQ) << 16;
        }
        let mut set = |part| {
            // SAFETY: the words are a whole descriptor, which the system gave us.
            outcome(unsafe {
                SetKernelObjectSecurity(file.as_raw_handle(), part, words.as_mut_ptr().cast())
            })
        };
        drop(set(GROUP_SECURITY_INFORMATION));
        drop(set(OWNER_SECURITY_INFORMATION));
        // A share may forbid us to set a list that the file has inherited anyway.
        set(DACL_SECURITY_INFORMATION).or_else(|error| match Self::of_open(file) {
            Ok(present) if present.list() == self.list() => Ok(()),
            _ => Err(error),
        })
    }

    /// The list's own words. The fifth word is its offset, and its size is in its header.
    fn list(&self) -> Option<&[u32]> {
        let words = self.0.as_ref()?;
        let start = (*words.get(4).filter(|&&offset| offset != 0)? / 4) as usize;
        words.get(start..start + (*words.get(start)? >> 16) as usize / 4)
    }
}
