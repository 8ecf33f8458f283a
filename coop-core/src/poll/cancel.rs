//! The protocol of cancellation.
//!
//! A *driver* cancels a future by polling it with a request in force. A body that is then pending drops
//! its code, unless it is *busy*: a `finally` clause has started in it, or in a body inside it. Once
//! its block's clause has run, the code around that block waits for ever. So the next body outward is
//! pending and not busy, and so on up to the driver.

use core::cell::Cell;
use core::task::Waker;

/// A driver's request that the code it is polling should end.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    /// How many shields were up outside the driver. Any more keep the request out.
    shields: u32,
    /// Identifies the waker that the code was given.
    waker: *const (),
}

std::thread_local! {
    /// How many `finally` clauses the running code is inside.
    static SHIELDS: Cell<u32> = const { Cell::new(0) };
    static REQUEST: Cell<Option<Request>> = const { Cell::new(None) };
    /// Whether something that was polled under the request must be polled again before it is dropped.
    static BUSY: Cell<bool> = const { Cell::new(false) };
    /// Whether a body has been dropped since it said that it was busy, as by a `select!` or a timeout.
    static RETRACTED: Cell<bool> = const { Cell::new(false) };
}

#[inline]
pub(crate) fn shields() -> u32 {
    SHIELDS.get()
}

#[inline]
pub(crate) fn set_shields(count: u32) {
    SHIELDS.set(count);
}

impl Request {
    /// The request that applies to the running code.
    #[inline]
    pub(crate) fn current() -> Option<Self> {
        REQUEST.get().filter(|request| request.shields == shields())
    }

    /// Whether `waker` has come down from the driver unchanged.
    pub(crate) fn came_with(self, waker: &Waker) -> bool {
        self.waker == waker.data()
    }
}

/// Tells whoever is cancelling the running code not to drop it yet.
#[inline]
pub(crate) fn report_busy() {
    if Request::current().is_some() {
        BUSY.set(true);
    }
}

/// Takes back a [`report_busy`], since the code that made it will never wake its driver.
pub(crate) fn retract_busy() {
    RETRACTED.set(true);
}

/// Replaces the request for one poll. Dropping it restores the one outside, even after a panic.
pub(crate) struct Round {
    outer: Option<Request>,
    was_busy: bool,
}

impl Round {
    /// Cancels what is about to be polled with `waker`.
    pub(crate) fn cancelling(waker: &Waker) -> Self {
        Self::with(Some(Request { shields: shields(), waker: waker.data() }))
    }

    /// Hides any request from what is about to be polled.
    pub(crate) fn exempt() -> Self {
        Self::with(None)
    }

    fn with(request: Option<Request>) -> Self {
        Self { outer: REQUEST.replace(request), was_busy: BUSY.replace(false) }
    }

    /// Ends the round, and tells whether something in it was busy. If that may no longer be so, it
    /// asks for another poll.
    pub(crate) fn end(self, waker: &Waker) -> bool {
        if RETRACTED.replace(false) && BUSY.get() {
            waker.wake_by_ref();
        }
        BUSY.get()
    }
}

impl Drop for Round {
    fn drop(&mut self) {
        REQUEST.set(self.outer);
        BUSY.set(self.was_busy);
    }
}
