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
pub fn error_of<Set: Outermost<Never>, T, E, Rank>(
    _: &Result<T, E>,
) -> Asked<(E, Set::Type), Rank> {
    Asked::NEW
}

/// A set of exceptions, in the order in which an exception meets them.
pub trait Outermost<Default> {
    /// The last member, or `Default` if there is none.
    type Type;
}

impl<Default> Outermost<Default> for Never {
    type Type = Default;
}

impl<E, Default> Outermost<Default> for Only<E> {
    type Type = E;
}

impl<H, T: Outermost<H>, Default> Outermost<Default> for Or<H, T> {
    type Type = T::Type;
}

impl<Set: Outermost<Default>, Default> Outermost<Default> for Covered<Set> {
    type Type = Set::Type;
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

    /// After `ensure!(false, ..)`. The type tells the borrow checker that the code does not go on.
    #[track_caller]
    pub fn went_on(self) -> Never {
        panic!("this `ensure!` neither returned nor panicked, although its condition was false")
    }
}

impl NeverBails {
    /// There is no error.
    pub fn stop<K>(self, _: Never) -> Stop<Never, K> {
        ruled_out()
    }

    /// Such a macro may let the code go on.
    #[inline(always)]
    pub fn went_on(self) {}
}
