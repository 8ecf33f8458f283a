//! Waiting for descriptors.
//!
//! A signal may be handled on any thread, and just before a blocking call begins. So a thread that
//! is watching for one waits in `poll`, on its own descriptors and on the handler's bell.

use crate::sys::{Direction, Wait};
use core::time::Duration;
use rustix::event::Timespec;
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, BorrowedFd};
use std::vec::Vec;

/// Apple's `poll` never reports the end of a named pipe, and calls a terminal invalid.
#[cfg(target_vendor = "apple")]
use super::select::first_ready;

/// The longest time for one call. Some systems refuse more than 24 days.
const LONGEST: Duration = Duration::from_secs(24 * 60 * 60);

/// Waits until one of the descriptors is ready.
pub(super) fn any<'a>(
    wanted: impl IntoIterator<Item = (BorrowedFd<'a>, Direction)>,
    wait: Wait<'a>,
) -> io::Result<()> {
    let bell = wait.bell.map(|bell| (bell.as_fd(), Direction::Read));
    let wanted: Vec<_> = bell.into_iter().chain(wanted).collect();
    loop {
        let left = wait.time_left();
        let timeout = left.and_then(|left| Timespec::try_from(left.min(LONGEST)).ok());
        match first_ready(&wanted, timeout.as_ref())? {
            None if left > Some(LONGEST) => {}
            None => return Err(ErrorKind::TimedOut.into()),
            Some(0) if bell.is_some() => return Err(ErrorKind::Interrupted.into()),
            Some(_) => return Ok(()),
        }
    }
}

#[cfg(not(target_vendor = "apple"))]
fn first_ready(
    wanted: &[(BorrowedFd<'_>, Direction)],
    timeout: Option<&Timespec>,
) -> io::Result<Option<usize>> {
    use rustix::event::{PollFd, PollFlags, poll};
    let flags = |direction| match direction {
        Direction::Read => PollFlags::IN,
        Direction::Write => PollFlags::OUT,
    };
    let mut fds: Vec<_> = wanted
        .iter()
        .map(|&(fd, direction)| PollFd::from_borrowed_fd(fd, flags(direction)))
        .collect();
    poll(&mut fds, timeout)?;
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
