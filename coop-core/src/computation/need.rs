//! Whether the operand of a `?` needs the context.
//!
//! While a loan from a runner lives, the context is borrowed. A `?` on a `Result` or a plain future must
//! still work then, and the macros cannot tell those from calls. So where a loan may be alive, they pass
//! the context like this:
//!
//! ```text
//! match Answered::ANSWER { Some(need) => Some((reached(need), &mut *context)), None => None }
//! ```
//!
//! The operand's type decides the type of `need`. If that is [`Never`](crate::Never), the borrow checker does
//! not look at the borrow after it.
//!
//! A function that takes such a borrow has a type parameter for `need`. With the operand's associated type
//! in its signature, a wrong operand would be reported a second time, at that argument.

use crate::outcome::ruled_out;

/// The answer that an expression is a call, and so needs the context.
#[derive(Clone, Copy)]
pub struct IsCall;

/// A borrow that is made only if `Need` has a value.
pub type IfNeeded<'a, Need, T> = Option<(Need, &'a mut T)>;

/// The borrow, where it is needed.
#[inline(always)]
pub(crate) fn needed<Need, T>(borrow: IfNeeded<'_, Need, T>) -> &mut T {
    let Some((_, borrow)) = borrow else { ruled_out() };
    borrow
}
