//! A blocking call that cannot be polled, made on a thread so that its caller can stop waiting.

use super::poll;
use crate::sys::{Direction, Wait};
use std::io::{self, PipeReader, Write as _};
use std::os::fd::{AsFd as _, BorrowedFd};
use std::sync::mpsc::{self, Receiver};
use std::{sync::Arc, thread};

/// A call that is under way. If this is dropped first, the call's value is dropped when it comes.
#[derive(Debug)]
pub(crate) struct Background<T> {
    /// Is readable once the value has been sent.
    done: Arc<PipeReader>,
    value: Receiver<T>,
}

impl<T: Send + 'static> Background<T> {
    pub(crate) fn start(call: impl FnOnce() -> T + Send + 'static) -> io::Result<Self> {
        let ((done, mut finished), (sender, value)) = (io::pipe()?, mpsc::channel());
        let done = Arc::new(done);
        let against_sigpipe = Arc::clone(&done);
        thread::Builder::new().spawn(move || {
            drop(sender.send(call()));
            // Closing the pipe would not end it while a forked process has a copy.
            drop(finished.write_all(b"!"));
            drop(against_sigpipe);
        })?;
        Ok(Self { done, value })
    }

    pub(crate) fn finish(&self, wait: Wait<'_>) -> io::Result<T> {
        poll::one(&self.done, Direction::Read, wait)?;
        self.value.try_recv().map_err(io::Error::other)
    }

    /// Like [`finish`](Self::finish), but gives `None` if `fd` becomes writable first.
    pub(super) fn finish_or_writable(
        &self,
        fd: BorrowedFd<'_>,
        wait: Wait<'_>,
    ) -> io::Result<Option<T>> {
        poll::any([(self.done.as_fd(), Direction::Read), (fd, Direction::Write)], wait)?;
        Ok(self.value.try_recv().ok())
    }
}
