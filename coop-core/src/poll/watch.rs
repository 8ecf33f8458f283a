//! What an async body carries from one poll to the next, and its part in [cancellation](super::cancel).

use crate::poll::cancel::{Request, Round, report_busy, retract_busy, set_shields, shields};
use crate::poll::presence::{Away, Stamp};
use core::any::Any;
use core::panic::AssertUnwindSafe;
use core::task::Waker;
use std::boxed::Box;
use std::sync::{Mutex, PoisonError};

/// Keeps cancellation out of a `finally` clause, for as long as it lives.
///
/// A clause is not a future of its own, since it may `return` or `break`. So it raises a count, and the
/// body around it takes that count along when it is suspended.
pub struct Shield(());

impl Shield {
    /// Shields the code that runs from here on.
    #[inline]
    #[must_use]
    pub fn raise() -> Self {
        set_shields(shields() + 1);
        Self(())
    }
}

impl Drop for Shield {
    #[inline]
    fn drop(&mut self) {
        set_shields(shields() - 1);
    }
}

/// A panic that has been caught, to be resumed. The mutex only keeps a future that holds one `Sync`.
pub struct Panic(Box<Mutex<Box<dyn Any + Send>>>);

impl Panic {
    pub(crate) fn catch<T>(code: impl FnOnce() -> T) -> Result<T, Self> {
        let caught = std::panic::catch_unwind(AssertUnwindSafe(code));
        caught.map_err(|payload| Self(Box::new(Mutex::new(payload))))
    }

    pub(crate) fn resume(self) -> ! {
        std::panic::resume_unwind(self.0.into_inner().unwrap_or_else(PoisonError::into_inner))
    }
}

/// Whether the running code is being cancelled.
pub(crate) fn is_cancelled() -> bool {
    Request::current().is_some()
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    /// It has not been pending yet.
    #[default]
    Fresh,
    Started,
    /// Its last poll was under a request, and it asked not to be dropped.
    Busy,
    /// It started during a cancellation, with a waker that was not the driver's. That may be a nested
    /// `block_on`, which would hang if it were cancelled, as it never returns `Pending` to the driver.
    Exempt,
}

/// The state of one body. Dropping it restores the thread's view, for the destructors that run next.
#[derive(Default)]
pub(crate) struct Watch {
    away: Away,
    /// The shields that are up in the suspended code.
    shields: u32,
    phase: Phase,
}

/// The thread's view when a poll began.
pub(crate) struct Resumed {
    stamp: Stamp,
    shields: u32,
    round: Option<Round>,
}

impl Watch {
    /// Call before each poll of the body.
    #[inline]
    pub(crate) fn resume(&mut self, waker: &Waker) -> Resumed {
        let round = Request::current().map(|request| self.join(request, waker));
        let poll = Resumed { stamp: Stamp::now(), shields: shields(), round };
        self.restore();
        poll
    }

    #[cold]
    fn join(&mut self, request: Request, waker: &Waker) -> Round {
        self.phase = match self.phase {
            Phase::Fresh if !request.came_with(waker) => Phase::Exempt,
            Phase::Busy => Phase::Started,
            phase => phase,
        };
        if self.phase == Phase::Exempt { Round::exempt() } else { Round::cancelling(waker) }
    }

    /// Puts back what the suspended code took along.
    #[inline]
    pub(crate) fn restore(&mut self) {
        self.away.resume();
        if self.shields != 0 {
            set_shields(shields() + core::mem::take(&mut self.shields));
        }
    }

    /// Call when the body is pending. Tells whether it is cancelled, and must be dropped now.
    #[inline]
    pub(crate) fn suspend(&mut self, poll: Resumed, waker: &Waker) -> bool {
        self.away.suspend(poll.stamp);
        self.shields = shields() - poll.shields;
        set_shields(poll.shields);
        if self.phase == Phase::Fresh {
            self.phase = Phase::Started;
        }
        let Some(round) = poll.round.filter(|_| self.phase != Phase::Exempt) else { return false };
        let is_busy = round.end(waker) || self.shields != 0;
        if is_busy {
            self.phase = Phase::Busy;
            report_busy();
        }
        !is_busy
    }
}

impl Drop for Watch {
    #[inline]
    fn drop(&mut self) {
        self.restore();
        if self.phase == Phase::Busy {
            retract_busy();
        }
    }
}
