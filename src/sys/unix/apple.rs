//! Calls that only Apple's systems have.
#![expect(unsafe_code, reason = "rustix does not wrap these")]

use super::attributes::is_absence;
use core::ffi::{c_char, c_int, c_void};
use std::os::fd::{AsRawFd as _, BorrowedFd};
use std::os::unix::ffi::OsStrExt as _;
use std::{ffi::CString, fs::File, io, path::Path, vec, vec::Vec};

const ACL_TYPE_EXTENDED: c_int = 0x100;

unsafe extern "C" {
    fn acl_init(count: c_int) -> *mut c_void;
    fn acl_free(list: *mut c_void) -> c_int;
    fn acl_get_link_np(path: *const c_char, kind: c_int) -> *mut c_void;
    fn acl_set_fd_np(fd: c_int, list: *mut c_void, kind: c_int) -> c_int;
    fn acl_size(list: *mut c_void) -> isize;
    fn acl_copy_ext(bytes: *mut c_void, list: *mut c_void, size: isize) -> isize;
    fn acl_copy_int(bytes: *const c_void) -> *mut c_void;
}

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

/// An access control list in its portable form, in words for their alignment.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Acl(Vec<u32>);

/// A list that the C library has allocated.
struct Allocated(*mut c_void);

impl Allocated {
    fn new(list: *mut c_void) -> io::Result<Self> {
        if list.is_null() { Err(io::Error::last_os_error()) } else { Ok(Self(list)) }
    }
}

impl Drop for Allocated {
    fn drop(&mut self) {
        // SAFETY: this is the list's only owner.
        unsafe { acl_free(self.0) };
    }
}

pub(super) fn acl_of(path: &Path) -> io::Result<Option<Acl>> {
    let path = CString::new(path.as_os_str().as_bytes())?;
    // SAFETY: the path ends in a zero.
    let list = match Allocated::new(unsafe { acl_get_link_np(path.as_ptr(), ACL_TYPE_EXTENDED) }) {
        Err(error) if is_absence(&error) => return Ok(None),
        list => list?,
    };
    // SAFETY: the list is valid.
    let size = unsafe { acl_size(list.0) };
    let length = usize::try_from(size).map_err(|_| io::Error::last_os_error())?;
    let mut words = vec![0u32; length.div_ceil(4)];
    // SAFETY: the words have room for `size` bytes.
    match unsafe { acl_copy_ext(words.as_mut_ptr().cast(), list.0, size) } {
        ..0 => Err(io::Error::last_os_error()),
        _ => Ok(Some(Acl(words))),
    }
}

/// Gives `file` just this list, or an empty one. `fcopyfile` would keep the entries that the file has
/// inherited, and would not report a failure.
pub(super) fn set_acl(file: &File, acl: Option<&Acl>) -> io::Result<()> {
    // SAFETY: the words are a whole list, which `acl_copy_ext` wrote.
    let list = Allocated::new(unsafe {
        acl.map_or_else(|| acl_init(0), |acl| acl_copy_int(acl.0.as_ptr().cast()))
    })?;
    // SAFETY: the descriptor is open, and the list is valid.
    outcome(unsafe { acl_set_fd_np(file.as_raw_fd(), list.0, ACL_TYPE_EXTENDED) }).or_else(
        |error| {
            // A file system may have no lists, or refuse to change one that is right already.
            let path = rustix::fs::getpath(file)?;
            let present = acl_of(std::ffi::OsStr::from_bytes(path.as_bytes()).as_ref())?;
            if present.as_ref() == acl { Ok(()) } else { Err(error) }
        },
    )
}
