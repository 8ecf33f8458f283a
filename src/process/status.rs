//! What a child has said, and how it ended.

use crate::os::error::Name;
use core::{error::Error, fmt};
use std::borrow::ToOwned as _;
use std::collections::VecDeque;
use std::process::{Command, ExitStatus};
use std::{format, io, string::String};

/// How much of a child's standard error goes into [`Failed`].
const TAIL: usize = 4096;

/// A child ended with a bad status. It is raised inside an [`io::Error`].
#[derive(Clone, Debug)]
pub struct Failed {
    name: Name,
    status: ExitStatus,
    stderr: String,
}

impl Failed {
    /// The failure that `error` stands for, if it does.
    #[must_use]
    pub fn of(error: &io::Error) -> Option<&Self> {
        error.get_ref()?.downcast_ref()
    }

    /// How the child ended.
    #[must_use]
    pub fn status(&self) -> ExitStatus {
        self.status
    }

    /// The last 4 KiB of standard error that the block had not read, trimmed.
    #[must_use]
    pub fn stderr(&self) -> &str {
        &self.stderr
    }
}

impl fmt::Display for Failed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} failed ({})", self.name.0, self.status)?;
        if self.stderr.is_empty() { Ok(()) } else { write!(f, ": {}", self.stderr) }
    }
}

impl Error for Failed {}

/// Names the program only: arguments may hold secrets.
pub(crate) fn name_of(command: &Command) -> Name {
    Name(format!("the command {:?}", command.get_program()))
}

/// One of a child's outputs: its pipe until that ends, and what was taken from it but not yet read.
#[derive(Debug)]
pub(crate) struct Captured<P> {
    pub(crate) pipe: Option<P>,
    pub(crate) unread: VecDeque<u8>,
}

impl<P> Captured<P> {
    pub(crate) fn new(pipe: Option<P>) -> Self {
        Self { pipe, unread: VecDeque::new() }
    }

    /// Takes the result of one read of the pipe.
    pub(crate) fn receive(&mut self, bytes: &[u8]) {
        if bytes.is_empty() {
            self.pipe = None;
        }
        self.unread.extend(bytes);
    }

    /// Whether a read has to wait for the child.
    pub(crate) fn is_starved(&self) -> bool {
        self.unread.is_empty() && self.pipe.is_some()
    }

    /// Forgets all that a [`Failed`] would not show.
    pub(crate) fn keep_tail(&mut self) {
        self.unread.drain(..self.unread.len().saturating_sub(TAIL));
    }
}

impl<P: std::os::fd::AsFd> Captured<P> {
    /// Takes what a non-blocking pipe holds now.
    pub(crate) fn fill(&mut self) -> io::Result<()> {
        let Some(pipe) = &self.pipe else { return Ok(()) };
        let mut chunk = [core::mem::MaybeUninit::uninit(); crate::io::CHUNK];
        match rustix::io::read(pipe, &mut chunk) {
            Ok((bytes, _)) => self.receive(bytes),
            Err(rustix::io::Errno::AGAIN | rustix::io::Errno::INTR) => {}
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }

    /// The outcome of a child that has ended, where this is its standard error. It does not wait
    /// for the end of the pipe, which a grandchild may hold.
    pub(crate) fn verdict(&mut self, status: ExitStatus, name: &Name) -> io::Result<()> {
        if status.success() {
            return Ok(());
        }
        // The status matters more than an error in fetching its explanation.
        drop(self.fill());
        self.keep_tail();
        let stderr = String::from_utf8_lossy(self.unread.make_contiguous()).trim().to_owned();
        Err(io::Error::other(Failed { name: name.clone(), status, stderr }))
    }
}
