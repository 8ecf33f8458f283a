//! Many calls as one: in turn, concurrently in one task, or on threads.
//!
//! The functions that take calls give an ordinary computation, so `?`, `.await?` and `.on(..)` need nothing new. The
//! futures are named structs with no bounds on their parameters, because the check for `Send` forgets
//! which lifetimes are equal, and could not prove such bounds.

pub(crate) mod each;
pub(crate) mod failures;
pub(crate) mod for_each;
pub(crate) mod group;
pub(crate) mod join;
pub(crate) mod join_all;
pub(crate) mod parallel;
pub(crate) mod seats;
pub(crate) mod settle_all;
pub(crate) mod shared;
pub(crate) mod try_join;
pub(crate) mod wakers;

use crate::poll::frame::Mode;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks a mutex whose data is sound even after a panic.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether an iterator has ended, in code that may start no more of its calls. Only if it will not say
/// is a call taken from it, and dropped.
fn is_exhausted(calls: &mut impl Iterator, request: Mode) -> bool {
    match calls.size_hint() {
        (_, Some(0)) => true,
        (0, _) if request == Mode::Cancelling => calls.next().is_none(),
        _ => false,
    }
}

/// Checks the argument of a `limit` method.
#[track_caller]
fn checked(limit: usize) -> usize {
    assert!(limit > 0, "`.limit(0)` would never start a call; the limit must be at least 1");
    limit
}
