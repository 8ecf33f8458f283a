//! What the runners of operating-system resources share.

pub(crate) mod error;
pub(crate) mod output;
pub(crate) mod signals;
pub(crate) mod wait;

use std::{fs::File, io, os::fd::IntoRawFd as _};

/// Closes a file, and reports the error that dropping it would hide.
#[expect(unsafe_code, reason = "std has no fallible close")]
pub(crate) fn close(file: File) -> io::Result<()> {
    // SAFETY: `into_raw_fd` gives up the only owner of this descriptor, and it is not used again,
    // even if the call fails.
    match unsafe { libc::close(file.into_raw_fd()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}
