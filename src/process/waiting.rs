//! How a [`Session`](super::session::Session) waits: by blocking its thread, or on a runtime.

use crate::os::watch::{check, interruptibly};
use crate::sys::Direction;
use crate::sys::process::{End, Pipe, wait_for_any};
use core::task::{Context, Poll, Waker};
use core::{fmt::Debug, pin::pin, time::Duration};
use std::io::{self, ErrorKind};

/// The pipes that a session waits for: input, output, error and the notice of the child's end.
pub(crate) type Wanted<'a, P> = [Option<(&'a P, Direction)>; 4];

/// A pipe that can be waited for.
pub(crate) trait Waitable: End + Debug + Sized {
    fn adopt(pipe: Pipe, direction: Direction) -> io::Result<Self>;

    /// Comes before each step, so that a session that never has to wait can still be stopped.
    async fn give_way() -> io::Result<()>;

    /// Waits until a pipe may be ready, and tells whether that came before the timeout. Each must
    /// have been tried in vain since the last wait.
    async fn any(wanted: Wanted<'_, Self>, timeout: Option<Duration>) -> io::Result<bool>;
}

impl Waitable for Pipe {
    fn adopt(pipe: Pipe, _: Direction) -> io::Result<Self> {
        Ok(pipe)
    }

    async fn give_way() -> io::Result<()> {
        Ok(check()?)
    }

    async fn any(wanted: Wanted<'_, Self>, timeout: Option<Duration>) -> io::Result<bool> {
        match interruptibly(timeout, |wait| wait_for_any(wanted.into_iter().flatten(), wait)) {
            Err(error) if error.kind() == ErrorKind::TimedOut => Ok(false),
            result => result.map(|()| true),
        }
    }
}

/// Runs a step of a session over plain [`Pipe`]s, which block where others would be pending.
pub(super) fn blocking<T>(step: impl Future<Output = T>) -> T {
    match pin!(step).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => value,
        Poll::Pending => unreachable!("a plain pipe is never pending"),
    }
}
