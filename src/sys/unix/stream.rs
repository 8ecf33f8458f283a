//! Reads and writes of a descriptor whose blocking mode is not ours to change: a file, a named
//! pipe or a terminal.

use super::{mask, poll};
use crate::sys::{Direction, Wait};
use rustix::fs::{FileType, fstat};
use std::fs::File;
use std::io::{self, Seek as _, SeekFrom, Write as _};
use std::os::fd::{AsFd, BorrowedFd};

#[cfg(any(target_os = "linux", target_os = "android"))]
use rustix::pipe::PIPE_BUF;
/// The least that POSIX allows, and what Apple and the BSDs have.
#[cfg(not(any(target_os = "linux", target_os = "android")))]
const PIPE_BUF: usize = 512;

/// An open file, whose waits can be cut short.
#[derive(Debug)]
pub(crate) struct Stream {
    file: File,
    can_stall: bool,
}

impl Stream {
    pub(crate) fn new(file: File) -> Self {
        Self { can_stall: can_stall(&file), file }
    }

    /// Whether it is a named pipe or a device, whose other side may keep a call waiting.
    pub(crate) fn can_stall(&self) -> bool {
        self.can_stall
    }

    pub(crate) fn read(&mut self, buffer: &mut [u8], wait: Wait<'_>) -> io::Result<usize> {
        read(&self.file, buffer, wait)
    }

    pub(crate) fn write(&mut self, bytes: &[u8], wait: Wait<'_>) -> io::Result<usize> {
        if !self.can_stall {
            return (&self.file).write(bytes);
        }
        write_by(mask::write_without_sigpipe, self.file.as_fd(), bytes, wait)
    }

    pub(crate) fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }

    pub(crate) fn into_file(self) -> Option<File> {
        Some(self.file)
    }
}

fn read(fd: impl AsFd, buffer: &mut [u8], wait: Wait<'_>) -> io::Result<usize> {
    if !wait.is_endless() {
        poll::one(&fd, Direction::Read, wait)?;
    }
    poll::until_done(&fd, Direction::Read, wait, || Ok(rustix::io::read(&fd, &mut *buffer)?))
}

/// Writes a standard stream, where SIGPIPE acts as the program has asked.
pub(super) fn write(fd: impl AsFd, bytes: &[u8], wait: Wait<'_>) -> io::Result<usize> {
    write_by(|fd, bytes| Ok(rustix::io::write(fd, bytes)?), fd.as_fd(), bytes, wait)
}

fn write_by(
    call: fn(BorrowedFd<'_>, &[u8]) -> io::Result<usize>,
    fd: BorrowedFd<'_>,
    mut bytes: &[u8],
    wait: Wait<'_>,
) -> io::Result<usize> {
    if !wait.is_endless() {
        poll::one(fd, Direction::Write, wait)?;
        // A pipe that has room is sure to take only this much without blocking.
        if bytes.len() > PIPE_BUF && can_stall(fd) {
            bytes = &bytes[..PIPE_BUF];
        }
    }
    poll::until_done(fd, Direction::Write, wait, || call(fd, bytes))
}

/// Whether a write may wait for another process, as one to a regular file never does.
fn can_stall(fd: impl AsFd) -> bool {
    !fstat(fd).is_ok_and(|found| FileType::from_raw_mode(found.st_mode).is_file())
}
