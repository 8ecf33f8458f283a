//! Reads and writes of a descriptor whose blocking mode is not ours to change: a file, a named
//! pipe or a terminal.

use super::poll;
use crate::sys::{Direction, Wait};
use rustix::fs::{FileType, fstat};
use std::{fs::File, io, os::fd::AsFd};

#[cfg(any(target_os = "linux", target_os = "android"))]
use rustix::pipe::PIPE_BUF;
/// The least that POSIX allows, and what Apple and the BSDs have.
#[cfg(not(any(target_os = "linux", target_os = "android")))]
const PIPE_BUF: usize = 512;

/// An open file, whose waits can be cut short.
#[derive(Debug)]
pub(crate) struct Stream(File);

impl Stream {
    pub(crate) fn new(file: File) -> Self {
        Self(file)
    }

    pub(crate) fn read(&mut self, buffer: &mut [u8], wait: Wait<'_>) -> io::Result<usize> {
        read(&self.0, buffer, wait)
    }

    pub(crate) fn write(&mut self, bytes: &[u8], wait: Wait<'_>) -> io::Result<usize> {
        write(&self.0, bytes, wait)
    }

    pub(crate) fn close(self) -> io::Result<()> {
        super::fs::close(self.0)
    }
}

fn read(fd: impl AsFd, buffer: &mut [u8], wait: Wait<'_>) -> io::Result<usize> {
    if !wait.is_endless() {
        poll::one(&fd, Direction::Read, wait)?;
    }
    poll::until_done(&fd, Direction::Read, wait, || Ok(rustix::io::read(&fd, &mut *buffer)?))
}

pub(super) fn write(fd: impl AsFd, mut bytes: &[u8], wait: Wait<'_>) -> io::Result<usize> {
    if !wait.is_endless() {
        poll::one(&fd, Direction::Write, wait)?;
        // A pipe that has room is sure to take only this much without blocking.
        if bytes.len() > PIPE_BUF && can_stall(&fd) {
            bytes = &bytes[..PIPE_BUF];
        }
    }
    poll::until_done(&fd, Direction::Write, wait, || Ok(rustix::io::write(&fd, bytes)?))
}

/// Whether a write may wait for another process, as one to a regular file never does.
pub(crate) fn can_stall(fd: impl AsFd) -> bool {
    !fstat(fd).is_ok_and(|found| FileType::from_raw_mode(found.st_mode).is_file())
}
