//! Which of the failures of many calls goes on.

use crate::poll::panic::Panic;
use crate::poll::unreceived::Unreceived;
use core::mem::take;

/// What ended one of many calls early, other than a signal.
pub(crate) enum Failure<E> {
    Raise(E),
    Panic(Panic),
}

/// The first failure, and the first panic if that came later.
pub(crate) struct Failures<E> {
    first: Option<Failure<E>>,
    notes: Kept,
    later_panic: Option<Panic>,
}

/// The notes that go with the first failure. If that does not go on after all, the hook hears of them.
struct Kept(Unreceived);

impl Drop for Kept {
    fn drop(&mut self) {
        take(&mut self.0).report();
    }
}

impl<E> Failures<E> {
    pub(crate) const NONE: Self =
        Self { first: None, notes: Kept(Unreceived::NONE), later_panic: None };

    /// Adds a failure, and gives its `notes` back if it is thrown away.
    #[must_use]
    pub(crate) fn add(&mut self, failure: Failure<E>, notes: Unreceived) -> Unreceived {
        match (&self.first, failure) {
            (None, failure) => {
                self.notes.0 =
                    if matches!(failure, Failure::Raise(_)) { notes } else { Unreceived::NONE };
                self.first = Some(failure);
            }
            (Some(_), Failure::Panic(panic)) => _ = self.later_panic.get_or_insert(panic),
            (Some(_), Failure::Raise(_)) => return notes,
        }
        Unreceived::NONE
    }

    /// Goes on with the first failure, if it is a panic.
    pub(crate) fn resume_first_panic(&mut self) {
        if let Some(Failure::Panic(panic)) =
            self.first.take_if(|it| matches!(it, Failure::Panic(_)))
        {
            panic.resume();
        }
    }

    /// Goes on with the first panic, even if an exception came before it.
    pub(crate) fn resume_any_panic(&mut self) {
        self.resume_first_panic();
        if let Some(panic) = self.later_panic.take() {
            panic.resume();
        }
    }

    /// Goes on with the panic of a co-operation, which came after an exception or was caught.
    pub(crate) fn resume_later_panic(&mut self) -> ! {
        let panic = self.later_panic.take();
        panic.expect("a co-operation panicked, so its runner cannot be used again").resume()
    }

    /// Goes on with the first failure, if there is one.
    pub(crate) fn verdict(&mut self) -> Result<(), E> {
        match self.first.take() {
            None => Ok(()),
            Some(Failure::Panic(panic)) => panic.resume(),
            Some(Failure::Raise(exception)) => {
                take(&mut self.notes.0).pass_on();
                Err(exception)
            }
        }
    }
}
