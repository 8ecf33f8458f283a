//! The pipe by which the handler wakes the threads that are waiting.
//!
//! A forked process would share it with its parent, so it gets one of its own.
#![expect(unsafe_code, reason = "a handler can hold only raw descriptors")]

use crate::sys::signal::request;
use core::sync::atomic::{AtomicI32, AtomicU64, Ordering::SeqCst};
use rustix::io::{FdFlags, dup2, fcntl_setfd};
use rustix::{fs::fstat, pipe::pipe, process::getpid};
use std::io::{self, PipeReader, PipeWriter, Write as _};
use std::os::fd::{AsFd, AsRawFd as _, BorrowedFd, FromRawFd as _, OwnedFd};

/// Becomes readable at the first signal, and stays so.
pub(crate) type Bell = PipeReader;

/// The end that the handler writes to, or -1 while it is not wanted.
static RINGER: AtomicI32 = AtomicI32::new(-1);
static LISTENER: AtomicI32 = AtomicI32::new(-1);
/// The inode of each end, by which to tell that its descriptor has not been closed and used again.
static INODES: [AtomicU64; 2] = [const { AtomicU64::new(0) }; 2];
/// The process whose bell it is.
static OWNER: AtomicI32 = AtomicI32::new(0);

fn inode(fd: impl AsFd) -> io::Result<u64> {
    #[allow(clippy::useless_conversion, reason = "its type depends on the system")]
    Ok(fstat(fd)?.st_ino.into())
}

fn take_over(listener: impl AsFd, ringer: impl AsFd) -> io::Result<()> {
    INODES[0].store(inode(listener)?, SeqCst);
    INODES[1].store(inode(ringer)?, SeqCst);
    OWNER.store(getpid().as_raw_nonzero().get(), SeqCst);
    Ok(())
}

/// Makes the bell. Both ends must stay open until it has been [taken down](take_down), and no handler
/// is running.
pub(super) fn put_up(has_rung: bool) -> io::Result<(Bell, PipeWriter)> {
    let (bell, mut ringer) = io::pipe()?;
    if has_rung {
        ringer.write_all(b"!")?;
    }
    take_over(&bell, &ringer)?;
    LISTENER.store(bell.as_raw_fd(), SeqCst);
    RINGER.store(ringer.as_raw_fd(), SeqCst);
    Ok((bell, ringer))
}

pub(super) fn take_down() {
    RINGER.store(-1, SeqCst);
}

/// Gives the call that rings the bell, if this process has one. Both are async-signal-safe.
pub(super) fn rope() -> Option<impl FnOnce()> {
    let ringer = RINGER.load(SeqCst);
    let is_ours = ringer >= 0 && OWNER.load(SeqCst) == getpid().as_raw_nonzero().get();
    // SAFETY: the buffer holds the one byte.
    is_ours.then_some(move || _ = unsafe { libc::write(ringer, b"!".as_ptr().cast(), 1) })
}

/// In a process that has just been forked, puts a new pipe under the bell's descriptors. If that
/// fails the process has no bell, and its signals act as they did before they were caught.
pub(super) fn renew() -> io::Result<()> {
    let ends = [&LISTENER, &RINGER].map(|end| end.load(SeqCst));
    for (end, known) in ends.into_iter().zip(&INODES) {
        // SAFETY: the descriptor is only asked about.
        if end < 0 || inode(unsafe { BorrowedFd::borrow_raw(end) })? != known.load(SeqCst) {
            return Ok(());
        }
    }
    let (listener, ringer) = pipe()?;
    if request().is_some() {
        rustix::io::write(&ringer, b"!")?;
    }
    for (new, end) in [&listener, &ringer].into_iter().zip(ends) {
        // SAFETY: the descriptor is open, stays so, and no other thread exists to use it meanwhile.
        let mut end = core::mem::ManuallyDrop::new(unsafe { OwnedFd::from_raw_fd(end) });
        dup2(new, &mut end)?;
        fcntl_setfd(&*end, FdFlags::CLOEXEC)?;
    }
    take_over(listener, ringer)
}
