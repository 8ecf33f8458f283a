//! `try return`: a clause that runs between a body and the end of its block, and borrows the state.
//!
//! At a block, its outcome takes the place of the body's. A runner's own clauses have been given the
//! state already, so they guard it again.

use crate::guard::{Abandon, Guard};
use crate::outcome::{Kill, Outcome, Stop, ruled_out};
use crate::poll::body::Ran;
use crate::poll::clause::replaced;
use crate::poll::interruption::{Catches, Catching, Interruption, catching};
use crate::poll::panic::Panic;
use crate::poll::text::{Seek, Text};

impl<T, E, K> Outcome<T, E, K> {
    /// The value of an outcome that is known to have one.
    #[inline(always)]
    pub fn value(self) -> T {
        let Ok(value) = self.0 else { ruled_out() };
        value
    }

    /// An outcome that is known to have no value, as one of another type.
    #[inline(always)]
    pub fn stopped<U>(self) -> Outcome<U, E, K> {
        let Err(stop) = self.0 else { ruled_out() };
        Outcome(Err(stop))
    }
}

/// The outcome of code that is known not to have been interrupted.
#[inline(always)]
pub fn ran<T, E, K, Why>(ran: Result<Outcome<T, E, K>, Why>) -> Outcome<T, E, K> {
    let Ok(outcome) = ran else { ruled_out() };
    outcome
}

/// The future of a clause. Passing it through here types its value early.
#[inline(always)]
pub fn run_commit<T, E, K, F: Future<Output = Outcome<T, E, K>>>(code: F) -> F {
    code
}

/// [`run_commit`], beside an `async drop` clause.
#[inline(always)]
pub fn run_commit_catching<T, E, K, F: Future<Output = Outcome<T, E, K>>>(
    code: F,
) -> Catching<F, Catches<true>> {
    catching(code)
}

/// The outcome of a clause, as if the body of its block had ended so.
#[inline(always)]
pub fn inside<T, E, S, K>(outcome: Outcome<T, E, K>) -> Outcome<T, E, Kill<S, K>> {
    outcome.map_kill(Kill::Outer)
}

/// [`inside`], for a body that can be interrupted.
#[inline(always)]
pub fn ran_inside<T, E, S, K>(caught: Result<Outcome<T, E, K>, Panic>) -> Ran<T, E, Kill<S, K>> {
    caught.map(inside).map_err(Interruption::Panicked)
}

/// A runner's own `drop` clauses, as a closure.
pub struct Rollback<F>(F);

impl<S, F: FnOnce(S)> Abandon<S> for Rollback<F> {
    #[inline(always)]
    fn abandon(self, state: S) {
        self.0(state);
    }
}

/// Guards the state that a runner's own clauses have been given.
#[inline(always)]
pub fn guard_state<S, F: FnOnce(S)>(state: S, clauses: F) -> Guard<S, Rollback<F>> {
    Guard::new(state, Rollback(clauses))
}

/// Sets apart the endings of a clause that call for `async drop`.
#[inline(always)]
pub fn interrupting<T, E, K>(
    caught: Result<Outcome<T, E, K>, Panic>,
) -> Result<Outcome<T, E, K>, Interruption<K>> {
    match caught {
        Ok(Outcome(Err(Stop::Kill(kill)))) => Err(Interruption::Signal(kill)),
        Ok(outcome) => Ok(outcome),
        Err(panic) => Err(Interruption::Panicked(panic)),
    }
}

/// The interruption that [`interrupting`] is known to have found.
#[inline(always)]
pub fn interruption<T, K>(ran: Result<T, Interruption<K>>) -> Interruption<K> {
    let Err(why) = ran else { ruled_out() };
    why
}

impl<K> Interruption<K> {
    /// Goes on with the signal or the panic that ended a clause, which is never cancelled.
    #[inline(always)]
    pub fn resume(self) -> K {
        match self {
            Self::Signal(kill) => kill,
            Self::Panicked(panic) => panic.resume(),
            Self::Cancelled => ruled_out(),
        }
    }
}

/// The value or the signal of a clause. An exception goes to `failure`, until the `_` clause has run.
#[inline(always)]
pub fn divert<T, E, K>(outcome: Outcome<T, E, K>, failure: &mut Option<E>) -> Result<Option<T>, K> {
    match outcome.0 {
        Ok(value) => Ok(Some(value)),
        Err(Stop::Raise(exception)) => {
            *failure = Some(exception);
            Ok(None)
        }
        Err(Stop::Kill(kill)) => Err(kill),
    }
}

/// The outcome of a runner's own clauses. As after a body, what `_` raises replaces the `failure`.
#[inline(always)]
pub fn unless_failed<E, K>(
    outcome: Outcome<(), E, K>,
    failure: Option<E>,
    text: fn(Seek<'_, E>) -> Text<'_>,
) -> Outcome<(), E, K> {
    if let (Err(_), Some(exception)) = (&outcome.0, &failure) {
        replaced(None, text(Seek::new(exception)));
    }
    Outcome(outcome.0.and(failure.map_or(Ok(()), |exception| Err(Stop::Raise(exception)))))
}
