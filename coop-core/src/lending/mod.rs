//! A context on loan to ordinary code, which performs calls through a shared reference.
//!
//! A call runs in a [`Shared`](crate::erase::borrow::Shared) context, which takes the lock for one operation at a time.
//! So user functions run side by side, and one may perform again through its callback.

pub(crate) mod call;
#[cfg(feature = "std")]
mod locked;
pub(crate) mod sharing;

use crate::context::Context;
use crate::context::effect::No;
use crate::lending::call::Lendable;
use crate::lending::sharing::{Notes, Sharing};
use crate::outcome::park::Parked;
use crate::outcome::{Outcome, Step, Stop};
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::Relaxed;

/// The context `C`, lent to calls that raise the set `E`.
pub struct Loan<'c, C: Context, E, S: Sharing> {
    gate: S::Lock<Gate<'c, C, E, S::Notes>>,
    /// Whether the gate has a stop or a panic, so that a call can be refused without the lock.
    is_stopped: AtomicBool,
}

/// The way to the context.
struct Gate<'c, C: Context, E, N> {
    /// `None` only while a view of it holds the reference.
    context: Option<&'c mut C>,
    /// What goes on when the loan ends.
    stop: Option<Stop<E, C::Kill>>,
    /// The notes that go with its exception.
    notes: N,
    /// Set during an operation, so whoever else finds it set knows that one has panicked.
    is_busy: bool,
}

/// Sets a flag unless it is forgotten.
struct OnUnwind<'a>(&'a AtomicBool);

impl Drop for OnUnwind<'_> {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

impl<C: Context, E> Loan<'_, C, E, No> {
    /// [`perform`](Self::perform), for a borrower that has the loan to itself and so needs no lock. It
    /// treats a panic as it would any stream's, so the loan goes on after one.
    #[inline]
    pub fn perform_alone<T>(
        &mut self,
        call: impl FnOnce(&mut C) -> Step<T, E, C::Kill>,
    ) -> Option<T> {
        let Gate { context: Some(context), stop: stop @ None, .. } = self.gate.get_mut() else {
            return None;
        };
        call(context).map_err(|cause| *stop = Some(cause)).ok()
    }
}

impl<'c, C: Context, E, S: Sharing> Loan<'c, C, E, S> {
    /// Starts a loan.
    #[inline]
    pub fn new(context: &'c mut C) -> Self {
        let gate =
            Gate { context: Some(context), stop: None, notes: S::Notes::default(), is_busy: false };
        Self { gate: S::lock(gate), is_stopped: AtomicBool::new(false) }
    }

    /// Performs a call, whose exception `embed` puts in `E`. It gives `None` once the loan has stopped.
    #[inline]
    pub fn perform<'a, T, Set>(
        &'a self,
        call: impl Lendable<&'a Self, T, Set>,
        embed: impl FnOnce(Set) -> E,
    ) -> Option<T> {
        if self.is_stopped.load(Relaxed) {
            return None;
        }
        match S::noting(|| call.perform(self)) {
            (Outcome(Ok(value)), _) => return Some(value),
            (Outcome(Err(Stop::Raise(exception))), notes) => self.raise(embed(exception), notes),
            (Outcome(Err(Stop::Kill(Parked(())))), _) => {}
        }
        None
    }

    /// Keeps the exception that ended a call, unless another call has stopped the loan first.
    #[cold]
    fn raise(&self, exception: E, mut notes: S::Notes) {
        self.is_stopped.store(true, Relaxed);
        let mut late = Some(Stop::Raise(exception));
        S::with(&self.gate, |gate| {
            if gate.stop.is_none() {
                (gate.stop, gate.notes) = (late.take(), core::mem::take(&mut notes));
            }
        });
        notes.report();
    }

    /// Runs one operation of a call that started inside `clauses` clauses.
    ///
    /// As under `parallel`, an exception lets a clause that has started perform to its end, and a
    /// signal or a panic does not.
    #[inline]
    fn operate<T, Set>(
        &self,
        clauses: u32,
        operation: impl FnOnce(&mut Option<&'c mut C>) -> Outcome<T, Set, C::Kill>,
    ) -> Outcome<T, Set, Parked> {
        S::with(&self.gate, |gate| {
            if self.is_stopped.load(Relaxed)
                && (gate.is_busy
                    || matches!(gate.stop, Some(Stop::Kill(_)))
                    || S::clauses() <= clauses)
            {
                return Outcome(Err(Stop::Kill(Parked(()))));
            }
            gate.is_busy = true;
            let on_unwind = OnUnwind(&self.is_stopped);
            let outcome = operation(&mut gate.context);
            core::mem::forget(on_unwind);
            gate.is_busy = false;
            outcome.map_kill(|signal| {
                // It replaces an exception, since a caller that caught that would use the runner.
                gate.stop = Some(Stop::Kill(signal));
                self.is_stopped.store(true, Relaxed);
                Parked(())
            })
        })
    }

    /// Ends the loan with the borrower's `value`, or with the exception or signal that stopped it.
    ///
    /// # Panics
    ///
    /// If a co-operation panicked, and the borrower caught that.
    #[inline]
    pub fn end<T>(self, value: T) -> Step<T, E, C::Kill> {
        let Gate { stop, notes, is_busy, .. } = S::into_inner(self.gate);
        let has_panicked = is_busy || stop.is_none() && self.is_stopped.into_inner();
        match stop {
            Some(Stop::Raise(_)) if !has_panicked => notes.pass_on(),
            _ => notes.report(),
        }
        assert!(
            !has_panicked,
            "a co-operation panicked under `lend`, so its runner cannot be used again"
        );
        stop.map_or(Ok(value), Err)
    }
}
