//! `bail!` and `ensure!`. The macro runs in a closure, whose `Err` is then raised.
//!
//! A program's own macro may leave the type of that error open, as `return Err(text.into())` does. It is
//! then taken from the exceptions that the code accepts, as Rust takes it from a function's result.

use crate::outcome::{Stop, ruled_out};
use crate::probe::{Asked, First, Second, Third};
use crate::set::{Covered, Never, Only, Or};

/// Runs the closure. Passing it here makes it `FnOnce`.
#[inline(always)]
pub fn bailing<T, E>(code: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    code()
}

/// Asks about the error of a macro, in code that accepts the exceptions `Set`.
#[inline(always)]
pub fn error_of<Set: Accepted, T, E, Rank>(_: &Result<T, E>) -> Asked<(E, Set::Likely), Rank> {
    Asked::NEW
}

/// The exceptions that some code accepts.
pub trait Accepted {
    /// The type that they convert to, or else their only member, or else `Never`.
    type Likely;
    /// The same for this set and one more member.
    type With<H>;
    /// The same for this set and several more.
    type Target;
}

impl Accepted for Never {
    type Likely = Self;
    type With<H> = H;
    type Target = Self;
}

impl<E> Accepted for Only<E> {
    type Likely = E;
    type With<H> = E;
    type Target = E;
}

impl<E, T: Accepted> Accepted for Or<E, T> {
    type Likely = T::With<E>;
    type With<H> = T::Target;
    type Target = T::Target;
}

impl<Set: Accepted> Accepted for Covered<Set> {
    type Likely = Set::Likely;
    type With<H> = Set::With<H>;
    type Target = Set::Target;
}

/// The macro can return an error.
pub struct Bails;
/// It cannot.
pub struct NeverBails;

impl Asked<(Never, Never), First> {
    /// Nothing has decided the error's type, and nothing can be raised.
    #[inline(always)]
    pub fn bails(self) -> NeverBails {
        NeverBails
    }
}

impl<E> Asked<(E, E), Second> {
    /// It is the type that the code raises, or can be taken for it.
    #[inline(always)]
    pub fn bails(&self) -> Bails {
        Bails
    }
}

impl<T> Asked<T, Third> {
    /// It is another.
    #[inline(always)]
    pub fn bails(&mut self) -> Bails {
        Bails
    }
}

impl Bails {
    /// The error as an exception.
    #[inline(always)]
    pub fn stop<E, K>(self, error: E) -> Stop<Only<E>, K> {
        Stop::Raise(Only(error))
    }
}

impl NeverBails {
    /// There is no error.
    pub fn stop<K>(self, _: Never) -> Stop<Never, K> {
        ruled_out()
    }
}
