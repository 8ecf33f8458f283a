//! Signals that one thread holds back for a moment.
#![expect(unsafe_code, reason = "rustix does not wrap the signal mask")]

use core::{ffi::c_int, mem, ptr};
use std::{io, os::fd::BorrowedFd};

fn set_of(signals: &[c_int]) -> libc::sigset_t {
    // SAFETY: `sigemptyset` initialises the set.
    unsafe {
        let mut set = mem::zeroed();
        libc::sigemptyset(&raw mut set);
        signals.iter().for_each(|&signal| _ = libc::sigaddset(&raw mut set, signal));
        set
    }
}

/// Puts the thread's earlier mask back when it is dropped.
pub(super) struct Blocked(libc::sigset_t);

impl Blocked {
    pub(super) fn new(signals: &[c_int]) -> Self {
        let (set, mut earlier) = (set_of(signals), set_of(&[]));
        // SAFETY: both pointers are to sets.
        unsafe { libc::pthread_sigmask(libc::SIG_BLOCK, &raw const set, &raw mut earlier) };
        Self(earlier)
    }
}

impl Drop for Blocked {
    fn drop(&mut self) {
        // SAFETY: the pointer is to a set.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &raw const self.0, ptr::null_mut()) };
    }
}

/// Writes to a pipe. If that has no reader the write fails, whatever the action of SIGPIPE is.
#[cfg(not(target_vendor = "apple"))]
pub(super) fn write_without_sigpipe(fd: BorrowedFd<'_>, bytes: &[u8]) -> io::Result<usize> {
    // SAFETY: the pointer is to a set.
    let is_in = |set: &libc::sigset_t| unsafe { libc::sigismember(set, libc::SIGPIPE) == 1 };
    let is_pending = || {
        let mut set = set_of(&[]);
        // SAFETY: the pointer is to a set.
        unsafe { libc::sigpending(&raw mut set) == 0 && is_in(&set) }
    };
    let blocked = Blocked::new(&[libc::SIGPIPE]);
    let was_pending = is_in(&blocked.0) && is_pending();
    let written = rustix::io::write(fd, bytes);
    // A write whose reader goes halfway through raises the signal too, and is only short.
    if written != Ok(bytes.len()) && !was_pending && is_pending() {
        // SAFETY: both pointers are valid. The signal is pending, so the call does not wait.
        unsafe { libc::sigwait(&set_of(&[libc::SIGPIPE]), &mut 0) };
    }
    Ok(written?)
}

/// Apple sends the signal to the whole process, so a mask is of no use. It has a flag instead.
#[cfg(target_vendor = "apple")]
pub(super) fn write_without_sigpipe(fd: BorrowedFd<'_>, bytes: &[u8]) -> io::Result<usize> {
    const F_SETNOSIGPIPE: c_int = 73;
    const F_GETNOSIGPIPE: c_int = 74;
    let raw = std::os::fd::AsRawFd::as_raw_fd(&fd);
    // SAFETY: the descriptor is open, and these commands take no pointer.
    let control = |command, flag: c_int| unsafe { libc::fcntl(raw, command, flag) };
    // An open `/dev/stdout` shares the flag with other processes.
    let earlier = control(F_GETNOSIGPIPE, 0);
    control(F_SETNOSIGPIPE, 1);
    let written = rustix::io::write(fd, bytes);
    control(F_SETNOSIGPIPE, earlier.max(0));
    Ok(written?)
}
