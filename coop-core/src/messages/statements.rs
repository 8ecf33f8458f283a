//! Mistakes with clean-up statements.

use crate::outcome::Diverges;
use crate::probe::Witness;
use std::process::ExitCode;

/// A result that tells a success from a failure.
#[diagnostic::on_unimplemented(
    message = "this statement needs to know whether the function failed, and `{Self}` cannot say",
    label = "the function gives `{Self}`",
    note = "make it give a `Result`, an `Option`, an `ExitCode` or `()`; `always!` works with any type"
)]
pub trait CanFail {}

macro_rules! can_fail {
    ($([$($generics:tt)*] $ty:ty),*) => { $(#[diagnostic::do_not_recommend] impl<$($generics)*> CanFail for $ty {})* };
}

can_fail!([T, E] Result<T, E>, [T] Option<T>, [] ExitCode, [] (), [] Diverges);

/// Checks the result of a function that has a statement other than `always!`.
#[inline(always)]
pub fn can_fail<R: CanFail>(_: Witness<R>) {}

/// `#[track_caller]` on a function that has a statement.
#[deprecated(
    note = "`#[track_caller]` does not reach past a clean-up statement, as the code after one is a closure"
)]
#[inline(always)]
pub const fn track_caller_before_a_statement() {}

/// A statement at the end of an inner block.
#[deprecated(
    note = "a statement acts when its own block is left, and this block ends here; move the statement out of the block, with the condition inside its action"
)]
#[inline(always)]
pub const fn nothing_follows_this_statement() {}
