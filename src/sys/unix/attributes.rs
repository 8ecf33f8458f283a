//! Extended attributes, on the systems that have them.

use std::{fs::File, io, path::Path, vec::Vec};

/// Whether a call failed because the attribute is not there, or not ours to read or set.
pub(super) fn is_refusal(error: &io::Error) -> bool {
    let refusals = [libc::EPERM, libc::EACCES, libc::EINVAL];
    is_absence(error) || error.raw_os_error().is_some_and(|code| refusals.contains(&code))
}

/// Whether a call failed because the attribute, or its file, is not there.
pub(super) fn is_absence(error: &io::Error) -> bool {
    let absences = [calls::NO_ATTRIBUTE, libc::ENOTSUP, libc::ENOSYS, libc::ENOENT];
    error.raw_os_error().is_some_and(|code| absences.contains(&code))
}

pub(super) use calls::{get, names, remove, set};

#[cfg(any(target_os = "linux", target_os = "android", target_vendor = "apple"))]
mod calls {
    use super::{File, Path, Vec, io};
    use rustix::{fs, io::Errno};
    use std::vec;

    #[cfg(target_vendor = "apple")]
    pub(super) const NO_ATTRIBUTE: i32 = libc::ENOATTR;
    #[cfg(not(target_vendor = "apple"))]
    pub(super) const NO_ATTRIBUTE: i32 = libc::ENODATA;

    /// Makes the call with more and more room, until its bytes fit.
    fn sized(call: impl Fn(&mut [u8]) -> Result<usize, Errno>) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; 256];
        loop {
            match call(&mut bytes) {
                Err(Errno::RANGE) => bytes.resize(bytes.len() * 4, 0),
                length => {
                    bytes.truncate(length?);
                    return Ok(bytes);
                }
            }
        }
    }

    pub(crate) fn names(path: &Path) -> io::Result<Vec<Vec<u8>>> {
        let list = sized(|buffer| fs::llistxattr(path, buffer))?;
        Ok(list.split(|&byte| byte == 0).filter(|name| !name.is_empty()).map(Vec::from).collect())
    }

    pub(crate) fn get(path: &Path, name: &[u8]) -> io::Result<Vec<u8>> {
        sized(|buffer| fs::lgetxattr(path, name, buffer))
    }

    pub(crate) fn set(file: &File, name: &[u8], value: &[u8]) -> io::Result<()> {
        Ok(fs::fsetxattr(file, name, value, fs::XattrFlags::empty())?)
    }

    pub(crate) fn remove(file: &File, name: &[u8]) -> io::Result<()> {
        Ok(fs::fremovexattr(file, name)?)
    }
}

#[cfg(not(any(target_os = "linux", target_os = "android", target_vendor = "apple")))]
mod calls {
    use super::{File, Path, Vec, io};

    pub(super) const NO_ATTRIBUTE: i32 = libc::ENOTSUP;

    fn unsupported<T>() -> io::Result<T> {
        Err(io::Error::from_raw_os_error(libc::ENOTSUP))
    }

    pub(crate) fn names(_: &Path) -> io::Result<Vec<Vec<u8>>> {
        unsupported()
    }

    pub(crate) fn get(_: &Path, _: &[u8]) -> io::Result<Vec<u8>> {
        unsupported()
    }

    pub(crate) fn set(_: &File, _: &[u8], _: &[u8]) -> io::Result<()> {
        unsupported()
    }

    pub(crate) fn remove(_: &File, _: &[u8]) -> io::Result<()> {
        unsupported()
    }
}
