//! One thread's view of the signals: whether it is watching, and whether it has been told.

use super::interrupted::Interrupted;
use crate::io::restarting;
use crate::sys::Wait;
use crate::sys::signal::{self, Claim, Request};
use core::cell::{Cell, RefCell};
use core::time::Duration;
use std::io::{self, ErrorKind};
use std::rc::{Rc, Weak};
use std::time::Instant;

/// How long clean-up may wait once a signal has come: for a child, or for room in a pipe.
pub(crate) const GRACE: Duration = Duration::from_millis(250);

/// How far a thread has been told of a request. Each stage implies those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Told {
    No,
    /// It has asked, and may be cleaning up. Nothing has been refused, so a commit still is.
    OnAsking,
    /// It has made something fail, but not as an [`Interrupted`] that the program can recognise.
    Indirectly,
    Plainly,
}

std::thread_local! {
    static CURRENT: RefCell<Weak<Watch>> = const { RefCell::new(Weak::new()) };
    /// Whether `CURRENT` is alive. This is cheaper to ask.
    static IS_WATCHING: Cell<bool> = const { Cell::new(false) };
    static TOLD: Cell<Option<(Request, Told)>> = const { Cell::new(None) };
    static IS_TIDYING: Cell<bool> = const { Cell::new(false) };
}

fn told(request: Request) -> Told {
    TOLD.get().filter(|&(of, _)| of == request).map_or(Told::No, |(_, told)| told)
}

/// Fails if this thread has been told less than `unless`, and then counts it as told `how`.
fn tell(request: Request, unless: Told, how: Told) -> Result<(), Interrupted> {
    if told(request) >= unless {
        return Ok(());
    }
    TOLD.set(Some((request, how)));
    Err(Interrupted::by(request))
}

/// One thread's interest in the signals, shared by its nested blocks.
#[derive(Debug)]
pub(crate) struct Watch(Claim);

impl Watch {
    #[track_caller]
    pub(crate) fn begin() -> io::Result<Rc<Self>> {
        if let Some(watch) = Self::current() {
            return Ok(watch);
        }
        let watch = Rc::new(Self(Claim::new()?));
        let _ = CURRENT.try_with(|current| current.replace(Rc::downgrade(&watch)));
        IS_WATCHING.set(true);
        Ok(watch)
    }

    /// Ends a block that returns.
    pub(crate) fn end(self: Rc<Self>) -> Result<(), Interrupted> {
        Rc::into_inner(self).map_or_else(checkpoint, Self::release)
    }

    /// Ends a block that an exception is leaving. An outer block can still raise the signal later.
    pub(crate) fn end_if_last(self: Rc<Self>) -> Result<(), Interrupted> {
        Rc::into_inner(self).map_or(Ok(()), Self::release)
    }

    fn release(mut self) -> Result<(), Interrupted> {
        let mut result = Ok(());
        self.0.release(|request| {
            result = tell(request, Told::Plainly, Told::Plainly);
            true
        });
        result
    }

    fn current() -> Option<Rc<Self>> {
        CURRENT.try_with(|current| current.borrow().upgrade()).ok().flatten()
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        IS_WATCHING.set(false);
        self.0.release(|request| told(request) == Told::Plainly);
    }
}

/// The request that has come, if this thread is watching.
#[inline]
fn request() -> Option<Request> {
    signal::request().filter(|_| IS_WATCHING.get())
}

/// Like [`request`], but it also finds a signal that is on its way to the handler.
fn settled_request() -> Option<Request> {
    IS_WATCHING.get().then(signal::settled_request)?
}

/// Fails if a signal has come that this thread does not know of. So finalisers can still do I/O.
#[inline]
pub(crate) fn check() -> Result<(), Interrupted> {
    request().map_or(Ok(()), |request| tell(request, Told::OnAsking, Told::Plainly))
}

/// Comes just before a commit or a clean end. Ctrl-C ends a whole pipeline, so input that seemed
/// complete may have been cut short.
pub(crate) fn check_before_end() -> Result<(), Interrupted> {
    refuse_end(Told::Plainly)
}

/// Like [`check_before_end`], for a caller whose error is no `io::Error`. The block still raises the
/// signal, but if no block does, it has not been lost.
#[cfg(feature = "sqlite-unbundled")]
pub(crate) fn check_indirectly() -> Result<(), Interrupted> {
    refuse_end(Told::Indirectly)
        .inspect_err(|_| signal::request().into_iter().for_each(signal::answer))
}

fn refuse_end(how: Told) -> Result<(), Interrupted> {
    if coop_core::is_recovering() {
        return Ok(());
    }
    if IS_WATCHING.get() {
        signal::suspect_standard_input();
    }
    settled_request().map_or(Ok(()), |request| tell(request, Told::Indirectly, how))
}

/// Fails if a signal has come and has not been raised as such.
pub(crate) fn checkpoint() -> Result<(), Interrupted> {
    settled_request().map_or(Ok(()), |request| tell(request, Told::Plainly, Told::Plainly))
}

/// Fails if a signal has come, on any thread and however often.
pub(crate) fn ask() -> Result<(), Interrupted> {
    let Some(request) = signal::settled_request() else { return Ok(()) };
    signal::answer(request);
    _ = tell(request, Told::OnAsking, Told::OnAsking);
    Err(Interrupted::by(request))
}

/// Makes a call that may block, so that a signal cuts it short, and so does `timeout`.
#[inline]
pub(crate) fn interruptibly<T>(
    timeout: Option<Duration>,
    mut call: impl FnMut(Wait<'_>) -> io::Result<T>,
) -> io::Result<T> {
    if timeout.is_none() && !IS_WATCHING.get() {
        return restarting(|| call(Wait::ENDLESS));
    }
    watchfully(timeout, call)
}

fn watchfully<T>(
    timeout: Option<Duration>,
    mut call: impl FnMut(Wait<'_>) -> io::Result<T>,
) -> io::Result<T> {
    let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    let (watch, mut grace) = (Watch::current(), None);
    loop {
        let wait = match (&watch, signal::request()) {
            (None, _) => Wait { bell: None, deadline },
            (Some(watch), None) => Wait { bell: watch.0.bell(), deadline },
            (Some(_), Some(_)) if IS_TIDYING.get() => {
                Wait { bell: None, deadline: Some(*grace.get_or_insert(Instant::now() + GRACE)) }
            }
            (Some(_), Some(_)) => {
                check()?;
                Wait { bell: None, deadline }
            }
        };
        match call(wait) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

/// Runs clean-up whose failure cannot be raised. It must not use a signal up, so after one its
/// waits go on, each for [`GRACE`] at most.
pub(crate) fn tidy(clean_up: impl FnOnce() -> io::Result<()>) {
    let was_tidying = IS_TIDYING.replace(true);
    drop(clean_up());
    IS_TIDYING.set(was_tidying);
}
