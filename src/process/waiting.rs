//! How a [`Session`](super::session::Session) waits: by blocking its thread, or on a runtime.

use crate::os::watch::{check, interruptibly};
use crate::stream::Polled;
use crate::sys::Direction;
use crate::sys::process::{End, Pipe, wait_for_any};
use core::fmt::Debug;
use core::task::{Context, Poll};
use std::io::{self, ErrorKind};
use std::time::Instant;

/// The pipes that a session waits for: input, output, error and the notice of the child's end.
pub(crate) type Wanted<'a, P> = [Option<(&'a P, Direction)>; 4];

/// A pipe that can be waited for.
pub(crate) trait Waitable: End + Debug + Sized {
    /// What a wait with a deadline keeps between two polls.
    type Timer: Debug + Default;

    fn adopt(pipe: Pipe, direction: Direction) -> io::Result<Self>;

    /// Comes before each step, so that a session that never has to wait can still be stopped.
    fn give_way(cx: &mut Context<'_>) -> Polled<()>;

    /// Waits until a pipe may be ready, and tells whether that came before the deadline. Each must
    /// have been tried in vain since the last wait.
    fn poll_any(
        cx: &mut Context<'_>,
        wanted: Wanted<'_, Self>,
        timer: &mut Self::Timer,
        deadline: Option<Instant>,
    ) -> Polled<bool>;
}

impl Waitable for Pipe {
    type Timer = ();

    fn adopt(pipe: Pipe, _: Direction) -> io::Result<Self> {
        Ok(pipe)
    }

    fn give_way(_: &mut Context<'_>) -> Polled<()> {
        Poll::Ready(Ok(check()?))
    }

    fn poll_any(
        _: &mut Context<'_>,
        wanted: Wanted<'_, Self>,
        (): &mut (),
        deadline: Option<Instant>,
    ) -> Polled<bool> {
        let timeout = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let waited =
            interruptibly(timeout, |wait| wait_for_any(wanted.into_iter().flatten(), wait));
        Poll::Ready(match waited {
            Err(error) if error.kind() == ErrorKind::TimedOut => Ok(false),
            result => result.map(|()| true),
        })
    }
}
