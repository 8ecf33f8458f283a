//! Finds a temporary file or directory again after a directory above it has been renamed.

use rustix::fs::{AtFlags, Mode, OFlags, open, statat};
use rustix::io::Errno;
use std::io::{self, ErrorKind};
use std::os::{fd::OwnedFd, unix::fs::MetadataExt as _};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::{fs, vec::Vec};

/// This needs no right to list the directory.
#[cfg(any(target_os = "linux", target_os = "android"))]
const JUST_HOLD: OFlags = OFlags::PATH;
#[cfg(not(any(target_os = "linux", target_os = "android")))]
const JUST_HOLD: OFlags = OFlags::RDONLY;

/// A directory's device and inode.
type Identity = (u64, u64);

/// The directory that holds an entry, if it could be opened. Entries of one directory share the
/// descriptor, so there may be any number.
#[derive(Debug, Default)]
pub(crate) struct Anchor(Option<Arc<OwnedFd>>);

impl Anchor {
    pub(crate) fn above(entry: &Path) -> Self {
        Self(entry.parent().and_then(|directory| hold(directory).ok()))
    }

    /// Where `entry` is now, unless it has left its directory.
    pub(crate) fn find(&self, entry: &Path) -> io::Result<Option<PathBuf>> {
        let missing = fs::symlink_metadata(entry).err().map(|error| error.kind());
        if !matches!(missing, Some(ErrorKind::NotFound | ErrorKind::NotADirectory)) {
            return Ok(Some(entry.into()));
        }
        let (Some(directory), Some(name)) = (&self.0, entry.file_name()) else { return Ok(None) };
        match statat(directory, name, AtFlags::SYMLINK_NOFOLLOW) {
            Err(Errno::NOENT) => return Ok(None),
            found => _ = found?,
        }
        let moved = path_of(directory).map(|directory| directory.join(name));
        let moved = moved.filter(|path| path.symlink_metadata().is_ok());
        moved.map(Some).ok_or_else(|| io::Error::other("a directory above it has been moved"))
    }
}

fn hold(directory: &Path) -> io::Result<Arc<OwnedFd>> {
    static HELD: Mutex<Vec<(Identity, Weak<OwnedFd>)>> = Mutex::new(Vec::new());

    let file = fs::File::from(open(
        directory,
        JUST_HOLD | OFlags::DIRECTORY | OFlags::CLOEXEC,
        Mode::empty(),
    )?);
    let identity = file.metadata().map(|found| (found.dev(), found.ino()))?;
    let mut held = HELD.lock().unwrap_or_else(PoisonError::into_inner);
    held.retain(|(_, fd)| fd.strong_count() > 0);
    let earlier = held.iter().filter(|(of, _)| *of == identity).find_map(|(_, fd)| fd.upgrade());
    Ok(earlier.unwrap_or_else(|| {
        let fd = Arc::new(file.into());
        held.push((identity, Arc::downgrade(&fd)));
        fd
    }))
}

#[cfg(target_vendor = "apple")]
fn path_of(fd: &OwnedFd) -> Option<PathBuf> {
    use std::{ffi::OsString, os::unix::ffi::OsStringExt as _};
    Some(OsString::from_vec(rustix::fs::getpath(fd).ok()?.into_bytes()).into())
}

#[cfg(not(target_vendor = "apple"))]
fn path_of(fd: &OwnedFd) -> Option<PathBuf> {
    fs::read_link(std::format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(fd))).ok()
}
