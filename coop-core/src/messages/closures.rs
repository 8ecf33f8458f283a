//! A call before `?` in an ordinary closure.

use crate::computation::{On, User};
use crate::messages::so_far::{Subject, Unknown};
use crate::outcome::ruled_out;
use crate::probe::{Asked, First, Second, Third};

/// A call that `lend` could perform.
pub trait SyncCall {}

impl<C, F, Hidden> SyncCall for User<C, F, Hidden> {}
impl<M: SyncCall, N> SyncCall for On<M, N> {}

/// Nothing has this.
#[diagnostic::on_unimplemented(
    message = "`?` cannot perform a call in an ordinary closure; use `coop::lend`",
    label = "this needs the runners, which a closure or an `async` block does not have",
    note = "write `coop::lend(|runners| ..)?` around the code, and `runners.perform(call)` in the closure; or use a loop"
)]
pub trait NeedsLend {}

impl<T> Asked<T, ()> {
    /// Asks about what is known of the type so far.
    #[inline(always)]
    pub fn subject(self) -> Subject<(), T> {
        Subject::NEW
    }
}

impl Asked<((), Unknown), First> {
    /// The operand's type is still open, so it is no call.
    #[inline(always)]
    pub fn tried<T>(self, operand: T) -> T {
        operand
    }
}

impl<M: SyncCall> Asked<((), M), Second> {
    /// It is a call. The value's type is left open, so that the `?` gets no error of its own.
    pub fn tried<Open>(&self, _: M) -> Open
    where
        Subject<(), M>: NeedsLend,
    {
        ruled_out()
    }
}

impl<T> Asked<((), T), Third> {
    /// It is anything else.
    #[inline(always)]
    pub fn tried<Same>(&mut self, operand: Same) -> Same {
        operand
    }
}
