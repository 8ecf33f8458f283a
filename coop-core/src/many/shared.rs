//! The context of calls that run at the same time, and share their caller's runners.

use crate::context::handle::Handle;
use crate::context::{Context, Top};
use crate::erase::borrow::{Borrowing, Shared, SyncOnly};
use crate::erase::lend::Lender;
use crate::many::lock;
use crate::outcome::park::Parked;
use crate::outcome::{Outcome, Stop};
use crate::poll::watch::Panic;
use crate::runner::scope::Scope;
use core::marker::PhantomData;
use std::sync::{Arc, Mutex};

/// The signals of the context behind the handle `H`.
pub(crate) type KillOf<H> = <<H as Handle>::Target as Context>::Kill;

/// Marks the context of `join` and `join_all`, which has no effect with an async operation.
pub struct InOneTask;

/// Marks the context of `parallel`. Its calls are sync, so they never reach an async operation.
pub struct OnThreads;

/// The way to the caller's context.
struct Gate<H: Handle<Target: Context>> {
    caller: H,
    /// The signal that an operation ended with. It waits here, while a [`Parked`] ends each call.
    signal: Option<KillOf<H>>,
    is_closed: bool,
}

/// Lends the context behind the handle `H` to one operation at a time.
pub struct Sharer<H: Handle<Target: Context>, How>(Arc<Mutex<Gate<H>>>, PhantomData<How>);

/// What ended one of many calls early, other than a signal.
pub(crate) enum Failure<E> {
    Raise(E),
    Panic(Panic),
}

/// The failures of many calls: the first, and the first panic if that came later.
pub(crate) struct Failures<E> {
    first: Option<Failure<E>>,
    later_panic: Option<Panic>,
}

impl<E> Failures<E> {
    pub(crate) const NONE: Self = Self { first: None, later_panic: None };

    pub(crate) fn add(&mut self, failure: Failure<E>) {
        match (&self.first, failure) {
            (None, failure) => self.first = Some(failure),
            (Some(_), Failure::Panic(panic)) => _ = self.later_panic.get_or_insert(panic),
            (Some(_), Failure::Raise(_)) => {}
        }
    }
}

impl<H: Handle<Target: Context>, How> Sharer<H, How> {
    pub(crate) fn new(caller: H) -> Self {
        Self(Arc::new(Mutex::new(Gate { caller, signal: None, is_closed: false })), PhantomData)
    }

    /// The context of one more call.
    pub(crate) fn share(&self) -> Shared<Self> {
        Scope(Borrowing(Self(Arc::clone(&self.0), PhantomData), Top))
    }

    /// Abandons each call at its next operation.
    pub(crate) fn close(&self) {
        lock(&self.0).is_closed = true;
    }

    /// What goes on once every call has ended. That is the first failure, unless it is an exception
    /// and a runner has since sent a signal or panicked: a caller that caught it would use that runner.
    pub(crate) fn verdict<E>(&self, failures: &mut Failures<E>) -> Result<(), Stop<E, KillOf<H>>> {
        let exception = match failures.first.take() {
            Some(Failure::Panic(panic)) => panic.resume(),
            Some(Failure::Raise(exception)) => Some(exception),
            None => None,
        };
        let Ok(mut gate) = self.0.lock() else {
            let panic = failures.later_panic.take();
            panic.expect("a co-operation panicked, so its runner cannot be used again").resume()
        };
        gate.signal.take().map(Stop::Kill).or(exception.map(Stop::Raise)).map_or(Ok(()), Err)
    }
}

impl<H: Handle<Target: Context>, How> Lender for Sharer<H, How> {
    type Context = H::Target;

    /// Performs an operation in the caller's context. After a signal or a panic there, any runner may be
    /// unusable, since one can reach another. So each later operation abandons its call.
    #[inline]
    fn lend<T, E>(
        &mut self,
        operation: impl FnOnce(&mut H::Target) -> Outcome<T, E, KillOf<H>>,
    ) -> Outcome<T, E, Parked> {
        let Some(mut gate) = self.0.lock().ok().filter(|gate| !gate.is_closed) else {
            return Outcome(Err(Stop::Kill(Parked(()))));
        };
        operation(gate.caller.open()).map_kill(|signal| {
            (gate.signal, gate.is_closed) = (Some(signal), true);
            Parked(())
        })
    }
}

impl<H: Handle<Target: Context>> SyncOnly for Sharer<H, OnThreads> {}
