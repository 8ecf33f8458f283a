//! The context of calls that run at the same time, and share their caller's runners.

use crate::concurrent::failures::Failures;
use crate::concurrent::lock;
use crate::context::handle::Handle;
use crate::context::{Context, Host, Top};
use crate::erase::borrow::{Borrowing, Shared, SyncOnly};
use crate::erase::lend::Lender;
use crate::outcome::park::Parked;
use crate::outcome::{Outcome, Stop};
use crate::poll::frame::shields;
use crate::runner::scope::Scope;
use core::marker::PhantomData;
use std::sync::{Arc, Mutex};

/// The signals of the context behind the handle `H`.
pub(crate) type KillOf<H> = <<H as Handle>::Target as Host>::Kill;

/// Marks the context of `join` and `join_all`, which has no effect with an async operation.
pub struct InOneTask;

/// The context, and the handle, of a joined call.
pub type Joined<H> = Shared<Sharer<H, InOneTask>>;

/// Marks the context of `parallel`. Its calls are sync, so they never reach an async operation.
pub struct OnThreads;

/// The way to the caller's context.
struct Gate<H: Handle<Target: Context>> {
    caller: H,
    /// The signal that an operation ended with. It waits here, while a [`Parked`] ends each call.
    signal: Option<KillOf<H>>,
    /// Once the calls are to be abandoned, how many clauses were running where they were made.
    closed_at: Option<u32>,
}

impl<H: Handle<Target: Context>> Gate<H> {
    #[inline]
    fn is_open(&self) -> bool {
        self.signal.is_none() && self.closed_at.is_none_or(|clauses| shields() > clauses)
    }
}

/// Lends the context behind the handle `H` to one operation at a time.
pub struct Sharer<H: Handle<Target: Context>, How>(Arc<Mutex<Gate<H>>>, PhantomData<How>);

impl<H: Handle<Target: Context>, How> Sharer<H, How> {
    pub(crate) fn new(caller: H) -> Self {
        Self(Arc::new(Mutex::new(Gate { caller, signal: None, closed_at: None })), PhantomData)
    }

    /// The context of one more call.
    pub(crate) fn share(&self) -> Shared<Self> {
        Scope(Borrowing(Self(Arc::clone(&self.0), PhantomData), Top))
    }

    /// Abandons each call at its next operation, unless that is inside more than `clauses` clauses.
    pub(crate) fn close(&self, clauses: u32) {
        lock(&self.0).closed_at = Some(clauses);
    }

    /// What goes on once every call has ended. That is the first failure, unless it is an exception
    /// and a runner has since sent a signal or panicked: a caller that caught it would use that runner.
    pub(crate) fn verdict<E>(&self, failures: &mut Failures<E>) -> Result<(), Stop<E, KillOf<H>>> {
        failures.resume_first_panic();
        let Ok(mut gate) = self.0.lock() else { failures.resume_later_panic() };
        let signal = gate.signal.take();
        drop(gate);
        match signal {
            Some(signal) => Err(Stop::Kill(signal)),
            None => failures.verdict().map_err(Stop::Raise),
        }
    }
}

impl<H: Handle<Target: Context>, How> Lender for Sharer<H, How> {
    type Context = H::Target;

    /// Performs an operation in the caller's context. After a signal or a panic there, any runner may be
    /// unusable, since one can reach another. So each later operation abandons its call.
    #[inline]
    fn lend<T, E, K>(
        &mut self,
        operation: impl FnOnce(&mut H::Target) -> Outcome<T, E, KillOf<H>>,
        token: impl Copy + FnOnce(Parked) -> K,
    ) -> Outcome<T, E, K> {
        let Some(mut gate) = self.0.lock().ok().filter(|gate| gate.is_open()) else {
            return Outcome(Err(Stop::Kill(token(Parked(())))));
        };
        operation(gate.caller.open()).map_kill(|signal| {
            gate.signal = Some(signal);
            token(Parked(()))
        })
    }
}

impl<H: Handle<Target: Context>> SyncOnly for Sharer<H, OnThreads> {}
