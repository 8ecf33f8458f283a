//! Waits that an interruption cuts short.
//!
//! A signal may be handled on any thread, and just before a blocking call begins. So a thread that
//! is watching for one waits in `poll`, on its own descriptors and on the handler's pipe.

use super::signals::{Claim, caught};
use crate::interrupt::Interrupted;
use crate::io::restarting;
use core::{cell::RefCell, time::Duration};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use std::io::{self, PipeReader};
use std::os::fd::{AsFd, BorrowedFd};
use std::rc::{Rc, Weak};
use std::{sync::Arc, vec::Vec};

/// As much as a writable pipe is sure to take without blocking.
const PIPE_BUF: usize = if cfg!(target_os = "linux") { 4096 } else { 512 };

std::thread_local! {
    static CURRENT: RefCell<Weak<Watch>> = const { RefCell::new(Weak::new()) };
}

/// One thread's interest in the signals, shared by its nested blocks.
#[derive(Debug)]
pub(crate) struct Watch {
    claim: Claim,
    is_delivered: core::cell::Cell<bool>,
}

impl Watch {
    pub(crate) fn begin() -> io::Result<Rc<Self>> {
        if let Some(watch) = Self::current() {
            return Ok(watch);
        }
        let watch = Rc::new(Self { claim: Claim::new()?, is_delivered: false.into() });
        CURRENT.set(Rc::downgrade(&watch));
        Ok(watch)
    }

    /// Stops watching first and looks second, so that no signal falls between the two.
    pub(crate) fn end(self: Rc<Self>) -> io::Result<()> {
        let Some(Self { claim, is_delivered }) = Rc::into_inner(self) else { return check() };
        drop(claim);
        match caught() {
            Some(signal) if !is_delivered.get() => Err(Interrupted { signal }.into()),
            _ => Ok(()),
        }
    }

    fn current() -> Option<Rc<Self>> {
        CURRENT.try_with(|current| current.borrow().upgrade()).ok().flatten()
    }
}

/// The handler's pipe, if this thread can still be interrupted.
fn bell() -> Option<Arc<PipeReader>> {
    let watch = Watch::current().filter(|watch| !watch.is_delivered.get())?;
    Some(Arc::clone(&watch.claim.bell))
}

pub(crate) fn is_watching() -> bool {
    bell().is_some()
}

/// Fails, once, if this thread is watching and a signal has come.
pub(crate) fn check() -> io::Result<()> {
    match (caught(), Watch::current()) {
        (Some(signal), Some(watch)) if !watch.is_delivered.replace(true) => {
            Err(Interrupted { signal }.into())
        }
        _ => Ok(()),
    }
}

/// Waits until one of the descriptors is ready, and tells whether that came before the timeout.
pub(crate) fn any<'a>(
    wanted: impl IntoIterator<Item = (BorrowedFd<'a>, PollFlags)>,
    timeout: Option<Duration>,
) -> io::Result<bool> {
    let bell = bell();
    let mut fds: Vec<_> =
        wanted.into_iter().map(|(fd, flags)| PollFd::from_borrowed_fd(fd, flags)).collect();
    fds.extend(bell.iter().map(|bell| PollFd::new(bell, PollFlags::IN)));
    let timeout = timeout.and_then(|timeout| Timespec::try_from(timeout).ok());
    let ready = restarting(|| Ok(poll(&mut fds, timeout.as_ref())?))?;
    check()?;
    Ok(ready > 0)
}

fn one(fd: impl AsFd, flags: PollFlags, timeout: Option<Duration>) -> io::Result<()> {
    if any([(fd.as_fd(), flags)], timeout)? { Ok(()) } else { Err(io::ErrorKind::TimedOut.into()) }
}

/// Comes before a blocking read.
pub(crate) fn readable(fd: impl AsFd, timeout: Option<Duration>) -> io::Result<()> {
    if is_watching() { one(fd, PollFlags::IN, timeout) } else { Ok(()) }
}

/// Comes before a blocking write, and gives the part of `bytes` to write.
pub(crate) fn writable(
    fd: impl AsFd,
    bytes: &[u8],
    timeout: Option<Duration>,
) -> io::Result<&[u8]> {
    if !is_watching() {
        return Ok(bytes);
    }
    one(fd, PollFlags::OUT, timeout)?;
    Ok(&bytes[..bytes.len().min(PIPE_BUF)])
}

/// The pauses between looks at something that has no descriptor to wait on.
pub(crate) struct Backoff(Duration);

impl Backoff {
    pub(crate) fn new() -> Self {
        Self(Duration::from_micros(100))
    }

    pub(crate) fn pause(&mut self) -> Duration {
        self.0 = (self.0 * 2).min(Duration::from_millis(20));
        self.0
    }
}
