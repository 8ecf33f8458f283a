//! Drives a child's three pipes at once, from one thread.

use super::status::{Captured, name_of};
use crate::os::error::{Name, Step as _, ended};
use crate::os::wait::{self, Backoff};
use core::time::Duration;
use rustix::event::PollFlags;
use std::io::{self, ErrorKind, Read as _, Write as _};
use std::os::fd::{AsFd, BorrowedFd};
use std::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command};

/// The state of [`Process`](super::Process). Dropping it kills and reaps the child.
#[derive(Debug)]
pub struct Running {
    child: Child,
    name: Name,
    stdin: Option<ChildStdin>,
    stdout: Captured<ChildStdout>,
    stderr: Captured<ChildStderr>,
    /// Whether a write was interrupted, so that the child must not see a clean end of input.
    is_torn: bool,
}

impl Running {
    pub(super) fn start(command: &mut Command) -> io::Result<Self> {
        let name = name_of(command);
        let mut child = command.spawn().step("start", &name)?;
        let running = Self {
            stdin: child.stdin.take(),
            stdout: Captured::new(child.stdout.take()),
            stderr: Captured::new(child.stderr.take()),
            is_torn: false,
            child,
            name,
        };
        for (pipe, _) in running.pipes(true) {
            rustix::io::ioctl_fionbio(pipe, true).step("start", &running.name)?;
        }
        Ok(running)
    }

    /// The child's process id.
    #[must_use]
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Closes standard input and waits for the child, as the runner does on return.
    pub fn wait(mut self) -> io::Result<()> {
        self.end_write()?;
        let mut backoff = Backoff::new();
        loop {
            if let Some(status) = self.child.try_wait().step("wait for", &self.name)? {
                return self.stderr.verdict(status, &self.name);
            }
            self.pump(false, Some(backoff.pause()))?;
            self.stdout.unread.clear();
            self.stderr.keep_tail();
        }
    }

    pub(super) fn read_stdout(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.stdout.is_starved() {
            self.pump(false, None)?;
        }
        self.stdout.unread.read(buffer)
    }

    pub(super) fn read_stderr(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.stderr.is_starved() {
            self.pump(false, None)?;
        }
        self.stderr.unread.read(buffer)
    }

    pub(super) fn write(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        self.name.intact(self.is_torn)?;
        wait::check()?;
        while !bytes.is_empty() {
            match self.stdin.as_mut().ok_or_else(ended).and_then(|stdin| stdin.write(bytes)) {
                Ok(length) => bytes = &bytes[length..],
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    self.pump(true, None).inspect_err(|_| self.is_torn = true)?;
                }
                Err(error) => return Err(self.name.blame("write to", error)),
            }
        }
        Ok(())
    }

    pub(super) fn end_write(&mut self) -> io::Result<()> {
        self.name.intact(self.is_torn)?;
        self.stdin = None;
        Ok(())
    }

    fn pipes(&self, with_stdin: bool) -> impl Iterator<Item = (BorrowedFd<'_>, PollFlags)> {
        let stdin = self.stdin.as_ref().filter(|_| with_stdin);
        [
            stdin.map(|pipe| (pipe.as_fd(), PollFlags::OUT)),
            self.stdout.pipe.as_ref().map(|pipe| (pipe.as_fd(), PollFlags::IN)),
            self.stderr.pipe.as_ref().map(|pipe| (pipe.as_fd(), PollFlags::IN)),
        ]
        .into_iter()
        .flatten()
    }

    /// Waits for any pipe, and takes whatever output there is.
    fn pump(&mut self, with_stdin: bool, timeout: Option<Duration>) -> io::Result<()> {
        wait::any(self.pipes(with_stdin), timeout).step("wait for", &self.name)?;
        self.stdout.fill().and_then(|()| self.stderr.fill()).step("read from", &self.name)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // The pipes close only after this, so the child never takes half its input for the whole.
        if self.child.kill().is_ok() {
            drop(self.child.wait());
        }
    }
}
