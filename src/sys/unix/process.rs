//! Children, and pipes to them that never block.

use super::{mask, poll};
use crate::sys::{Direction, Pipes, Wait};
use rustix::buffer::spare_capacity;
use rustix::process::{Pid, Signal, getpgid, getpgrp, kill_process, kill_process_group};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::process::{self, Command, ExitStatus};
use std::{io, vec::Vec};

/// Our end of a pipe, or a descriptor that becomes readable when a child ends.
#[derive(Debug)]
pub(crate) struct Pipe(pub(super) OwnedFd);

impl Pipe {
    fn new(end: impl Into<OwnedFd>) -> io::Result<Self> {
        let end = end.into();
        rustix::io::ioctl_fionbio(&end, true)?;
        Ok(Self(end))
    }
}

impl AsFd for Pipe {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

/// A [`Pipe`], or one that a runtime watches.
pub(crate) trait End: AsFd {
    /// Adds to `bytes` what the pipe holds now, up to their capacity.
    fn try_read(&self, bytes: &mut Vec<u8>) -> io::Result<usize> {
        Ok(rustix::io::read(self, spare_capacity(bytes))?)
    }

    fn try_write(&self, bytes: &[u8]) -> io::Result<usize> {
        mask::write_without_sigpipe(self.as_fd(), bytes)
    }

    /// Lets what a child wrote before its end reach [`try_read`](Self::try_read). Here it has.
    fn settle(&self) {}
}

impl End for Pipe {}

/// Waits until one of the pipes is ready.
pub(crate) fn wait_for_any<'a>(
    pipes: impl Iterator<Item = (&'a Pipe, Direction)>,
    wait: Wait<'a>,
) -> io::Result<()> {
    poll::any(pipes.map(|(pipe, direction)| (pipe.0.as_fd(), direction)), wait)
}

/// A child. It is reaped only when this is dropped, so until then its id is not another's.
#[derive(Debug)]
pub(crate) struct Child {
    child: process::Child,
    is_released: bool,
}

impl Child {
    pub(crate) fn spawn(command: &mut Command) -> io::Result<(Self, Pipes<Pipe>)> {
        let mut child = Self { child: command.spawn()?, is_released: false };
        let pipes = Pipes {
            stdin: child.child.stdin.take().map(Pipe::new).transpose()?,
            stdout: child.child.stdout.take().map(Pipe::new).transpose()?,
            stderr: child.child.stderr.take().map(Pipe::new).transpose()?,
            exit: child.exit_notice(),
        };
        Ok((child, pipes))
    }

    #[cfg(target_os = "linux")]
    fn exit_notice(&self) -> Option<Pipe> {
        use rustix::process::{PidfdFlags, pidfd_open};
        pidfd_open(self.pid(), PidfdFlags::empty()).ok().map(Pipe)
    }

    #[cfg(not(target_os = "linux"))]
    fn exit_notice(&self) -> Option<Pipe> {
        None
    }

    pub(crate) fn id(&self) -> u32 {
        self.child.id()
    }

    fn pid(&self) -> Pid {
        Pid::from_child(&self.child)
    }

    /// How the child ended, if it has.
    #[cfg(not(any(target_os = "openbsd", target_os = "redox", target_os = "cygwin")))]
    pub(crate) fn status(&mut self) -> io::Result<Option<ExitStatus>> {
        use rustix::process::{WaitId, WaitIdOptions, waitid};
        use std::os::unix::process::ExitStatusExt as _;
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        Ok(waitid(WaitId::Pid(self.pid()), options)?.map(|ended| {
            let signal = ended.terminating_signal().unwrap_or(0);
            let core = if ended.dumped() { 0x80 } else { 0 };
            ExitStatus::from_raw(ended.exit_status().unwrap_or(0) << 8 | core | signal)
        }))
    }

    /// These systems cannot tell without reaping it.
    #[cfg(any(target_os = "openbsd", target_os = "redox", target_os = "cygwin"))]
    pub(crate) fn status(&mut self) -> io::Result<Option<ExitStatus>> {
        self.child.try_wait()
    }

    /// Sends a signal that we have caught on to the child, and to its process group if it leads one.
    /// Tells whether it did.
    pub(crate) fn pass_on(&mut self, signal: i32) -> bool {
        let (Ok(None), Some(signal)) = (self.status(), Signal::from_named_raw(signal)) else {
            return false;
        };
        // A terminal sends Ctrl-C to our whole group, and many programs take a second as an order to
        // skip their clean-up.
        let has_it = signal == Signal::INT && getpgid(Some(self.pid())) == Ok(getpgrp());
        let send =
            || kill_process_group(self.pid(), signal).or_else(|_| kill_process(self.pid(), signal));
        !has_it && send().is_ok()
    }

    /// Kills the child, and its process group if it leads one. Tells whether it is going to end.
    pub(crate) fn kill(&mut self) -> bool {
        // If other code has reaped it, the id may be another process's by now.
        let Ok(status) = self.status() else { return false };
        // No group has this id unless the child made it.
        let _ = kill_process_group(self.pid(), Signal::KILL);
        status.is_some() || self.child.kill().is_ok()
    }

    /// Leaves what the child has started alone. It must have ended.
    pub(crate) fn release(&mut self) {
        self.is_released = true;
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        if self.is_released || self.kill() {
            drop(self.child.wait());
        }
    }
}
