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

    /// Makes the call with more and more room, until some is left over. Apple cuts a resource fork
    /// short without an error.
    fn sized(call: impl Fn(&mut [u8]) -> Result<usize, Errno>) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; 256];
        loop {
            match call(&mut bytes) {
                Ok(length) if length < bytes.len() => {
                    bytes.truncate(length);
                    return Ok(bytes);
                }
                Ok(_) | Err(Errno::RANGE) => bytes.resize(bytes.len() * 4, 0),
                Err(error) => return Err(error.into()),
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
        match fs::fremovexattr(file, name) {
            // A file system that refuses every change may have nothing to remove.
            Err(error) => match fs::fgetxattr(file, name, &mut [0u8; 0]) {
                Err(absent) if super::is_absence(&absent.into()) => Ok(()),
                _ => Err(error.into()),
            },
            Ok(()) => Ok(()),
        }
    }

    #[test]
    fn a_value_that_is_cut_short_without_an_error_is_read_whole() {
        for length in [0, 255, 256, 257, 1024, 100_000] {
            let value = vec![7; length];
            let read = sized(|room| Ok(io::Read::read(&mut value.as_slice(), room).unwrap()));
            assert!(read.unwrap() == value, "{length}");
        }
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
