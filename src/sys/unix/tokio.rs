//! Waiting on a tokio runtime.

use super::process::{End, Pipe};
use crate::sys::{Direction, signal::Claim};
use core::task::{Context, Poll, ready};
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, BorrowedFd};
use tokio::io::Interest;
use tokio::net::unix::pipe::{Receiver, Sender};

/// A [`Pipe`] that the runtime watches.
#[derive(Debug)]
pub(crate) enum AsyncPipe {
    Read(Receiver),
    Write(Sender),
}

impl AsyncPipe {
    pub(crate) fn new(pipe: Pipe, direction: Direction) -> io::Result<Self> {
        match direction {
            Direction::Read => Receiver::from_owned_fd_unchecked(pipe.0).map(Self::Read),
            Direction::Write => Sender::from_owned_fd_unchecked(pipe.0).map(Self::Write),
        }
    }

    /// Is ready once for each time that the pipe becomes so.
    pub(crate) fn poll(&self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let forget_readiness = || Err::<(), _>(ErrorKind::WouldBlock.into());
        drop(match self {
            Self::Read(pipe) => {
                ready!(pipe.poll_read_ready(cx)).map(|()| pipe.try_io(forget_readiness))?
            }
            Self::Write(pipe) => {
                ready!(pipe.poll_write_ready(cx)).map(|()| pipe.try_io(forget_readiness))?
            }
        });
        Poll::Ready(Ok(()))
    }
}

impl AsFd for AsyncPipe {
    fn as_fd(&self) -> BorrowedFd<'_> {
        match self {
            Self::Read(pipe) => pipe.as_fd(),
            Self::Write(pipe) => pipe.as_fd(),
        }
    }
}

impl End for AsyncPipe {}

/// Gives a future that waits for the bell, and tells whether it rang.
pub(crate) fn rung(claim: &Claim) -> io::Result<impl Future<Output = bool> + Send + use<>> {
    let bell = claim.bell().ok_or(ErrorKind::NotConnected)?.try_clone()?;
    let bell = Receiver::from_owned_fd(bell.into())?;
    // The pipe also wakes its reader when it is closed, which is no signal.
    Ok(
        async move { bell.ready(Interest::READABLE).await.is_ok_and(|ready| !ready.is_read_closed()) },
    )
}
