//! Waiting for descriptors.
//!
//! A signal may be handled on any thread, and just before a blocking call begins. So a thread that
//! is watching for one waits in `poll`, on its own descriptors and on the handler's bell.

use crate::sys::{Direction, Wait};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, BorrowedFd};
use std::vec::Vec;

fn entry(fd: BorrowedFd<'_>, direction: Direction) -> PollFd<'_> {
    let flags = match direction {
        Direction::Read => PollFlags::IN,
        Direction::Write => PollFlags::OUT,
    };
    PollFd::from_borrowed_fd(fd, flags)
}

/// Waits until one of the descriptors is ready.
pub(super) fn any<'a>(
    wanted: impl IntoIterator<Item = (BorrowedFd<'a>, Direction)>,
    wait: Wait<'a>,
) -> io::Result<()> {
    let bell = wait.bell.map(|bell| (bell.as_fd(), Direction::Read));
    let wanted: Vec<_> = bell.into_iter().chain(wanted).collect();
    let timeout = wait.time_left().and_then(|left| Timespec::try_from(left).ok());
    match first_ready(&wanted, timeout.as_ref())? {
        None => Err(ErrorKind::TimedOut.into()),
        Some(0) if bell.is_some() => Err(ErrorKind::Interrupted.into()),
        Some(_) => Ok(()),
    }
}

fn first_ready(
    wanted: &[(BorrowedFd<'_>, Direction)],
    timeout: Option<&Timespec>,
) -> io::Result<Option<usize>> {
    let mut fds: Vec<_> = wanted.iter().map(|&(fd, direction)| entry(fd, direction)).collect();
    poll(&mut fds, timeout)?;
    // Apple's `poll` calls a terminal or another device invalid, and does so at once.
    #[cfg(target_vendor = "apple")]
    if fds.iter().any(|fd| fd.revents().contains(PollFlags::NVAL)) {
        return super::select::first_ready(wanted, timeout);
    }
    Ok(fds.iter().position(|fd| !fd.revents().is_empty()))
}

pub(super) fn one(fd: impl AsFd, direction: Direction, wait: Wait<'_>) -> io::Result<()> {
    any([(fd.as_fd(), direction)], wait)
}

pub(super) fn is_ready(fd: impl AsFd, direction: Direction) -> io::Result<bool> {
    Ok(first_ready(&[(fd.as_fd(), direction)], Some(&Timespec::default()))?.is_some())
}

/// Makes `call`, and again each time that it would have blocked and `fd` has become ready.
pub(super) fn until_done<T>(
    fd: impl AsFd,
    direction: Direction,
    wait: Wait<'_>,
    mut call: impl FnMut() -> io::Result<T>,
) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => one(&fd, direction, wait)?,
            result => return result,
        }
    }
}
