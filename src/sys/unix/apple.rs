//! Calls that only Apple's systems have.
#![expect(unsafe_code, reason = "rustix does not wrap these")]

use std::os::fd::{AsRawFd as _, BorrowedFd};
use std::{fs::File, io, path::Path, ptr};

fn outcome(status: i32) -> io::Result<()> {
    if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// Without this, `setsockopt` fails with `EINVAL` once both directions are shut, and the reset could
/// not be disarmed after an ordinary ending.
pub(super) fn allow_options_after_shutdown(socket: BorrowedFd<'_>) -> io::Result<()> {
    const SONPX_SETOPTSHUT: u32 = 1;
    // A `struct so_np_extensions`: the flags, and the mask of those to change.
    let extensions = [SONPX_SETOPTSHUT; 2];
    let (fd, value) = (socket.as_raw_fd(), extensions.as_ptr().cast());
    // SAFETY: `value` points at these eight bytes.
    outcome(unsafe { libc::setsockopt(fd, libc::SOL_SOCKET, libc::SO_NP_EXTENSIONS, value, 8) })
}

pub(super) fn copy_acl(from: &Path, to: &File) -> io::Result<()> {
    let from = super::fs::reopen(from)?;
    // SAFETY: both descriptors are open, and the state may be null.
    outcome(unsafe {
        libc::fcopyfile(from.as_raw_fd(), to.as_raw_fd(), ptr::null_mut(), libc::COPYFILE_ACL)
    })
}
