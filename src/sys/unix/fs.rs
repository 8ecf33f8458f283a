//! Files and directories.

use super::ids;
use rustix::io::Errno;
use std::fs::{self, DirBuilder, File, Metadata, Permissions};
use std::io::{self, ErrorKind};
use std::os::fd::IntoRawFd as _;
use std::os::unix::fs::{
    DirBuilderExt as _, MetadataExt as _, OpenOptionsExt as _, PermissionsExt as _,
};
use std::path::Path;

/// Closes a file, and reports the error that dropping it would hide.
#[expect(unsafe_code, reason = "std has no fallible close")]
pub(crate) fn close(file: File) -> io::Result<()> {
    // SAFETY: `into_raw_fd` gives up the only owner of this descriptor, and it is not used again,
    // even if the call fails.
    Ok(unsafe { rustix::io::try_close(file.into_raw_fd()) }?)
}

#[cfg(feature = "tokio")]
pub(crate) fn duplicate(file: impl std::os::fd::AsFd) -> io::Result<File> {
    file.as_fd().try_clone_to_owned().map(File::from)
}

/// Opens a file of ours again, to set its rights and sync it.
pub(super) fn reopen(path: &Path) -> io::Result<File> {
    File::options().read(true).custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK).open(path)
}

pub(crate) fn create_private_directory(path: &Path) -> io::Result<()> {
    DirBuilder::new().mode(0o700).create(path)
}

/// Lets the owner of a directory remove what is in it.
pub(crate) fn unprotect(path: &Path, found: &Metadata) -> io::Result<()> {
    if found.is_dir() { fs::set_permissions(path, Permissions::from_mode(0o700)) } else { Ok(()) }
}

/// Whether an entry of `directory` could be a trap: anyone may add to that directory, it is sticky,
/// and the entry belongs neither to us nor to the directory's owner.
///
/// This is the rule of Linux's `fs.protected_symlinks`. An owner from outside our user namespace could
/// be anyone.
pub(crate) fn is_planted(entry: &Metadata, directory: &Path) -> io::Result<bool> {
    const STICKY_AND_OPEN: u32 = 0o1002;
    let owner = ids::user(entry.uid());
    if owner == Some(rustix::process::geteuid().as_raw()) {
        return Ok(false);
    }
    let directory = fs::metadata(directory)?;
    Ok(directory.mode() & STICKY_AND_OPEN == STICKY_AND_OPEN && owner != Some(directory.uid()))
}

pub(crate) fn access_denied() -> io::Error {
    Errno::ACCESS.into()
}

pub(crate) fn too_many_links() -> io::Error {
    Errno::LOOP.into()
}

pub(crate) fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        // There it is `F_FULLFSYNC`, which SMB, WebDAV and ZFS each refuse in their own way.
        Err(error) if cfg!(target_vendor = "apple") && is_unsupported(&error) => {
            Ok(rustix::fs::fsync(file)?)
        }
        result => result,
    }
}

fn is_unsupported(error: &io::Error) -> bool {
    let refusals = [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOSYS, Errno::INVAL, Errno::NOTTY];
    Errno::from_io_error(error).is_some_and(|code| refusals.contains(&code))
}

pub(crate) fn unlock(file: &File) -> io::Result<()> {
    file.unlock()
}

/// What makes a rename durable.
#[derive(Debug)]
pub(crate) struct Journal(File);

impl Journal {
    /// Comes before `file` is renamed within `directory`.
    pub(crate) fn open(
        directory: &Path,
        file: impl FnOnce() -> io::Result<File>,
    ) -> io::Result<Self> {
        match File::open(directory) {
            // One that cannot be listed cannot be synced. A rename changes the file's own record
            // too, so on a journalling file system a sync of the file commits it.
            Err(error) if error.kind() == ErrorKind::PermissionDenied => file(),
            opened => opened,
        }
        .map(Self)
    }

    /// Comes after the rename to `target`.
    pub(crate) fn sync(self, target: &Path) -> io::Result<()> {
        match sync(&self.0) {
            // Some file systems have no sync for directories. The file's own is all that there is.
            Err(error) if is_unsupported(&error) => {
                reopen(target).map_or(Ok(()), |file| sync(&file))
            }
            result => result,
        }
    }
}
