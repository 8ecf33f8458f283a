//! `bail!` and `ensure!`. The macro runs in a closure, whose `Err` is then raised.
//!
//! A program may have its own macro of that name which never returns an error, but panics, say. The
//! closure's error type is then unknown, and is taken to be [`Never`].

use crate::outcome::{Stop, ruled_out};
use crate::probe::{Asked, First, Second};
use crate::set::{Never, Only};

/// Runs the closure. Passing it here makes it `FnOnce`.
#[inline(always)]
pub fn bailing<T, E>(code: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    code()
}

/// The macro can return an error.
pub struct Bails;
/// It cannot.
pub struct NeverBails;

impl<T> Asked<Result<T, Never>, First> {
    /// Nothing has decided the error's type.
    #[inline(always)]
    pub fn bails(self) -> NeverBails {
        NeverBails
    }
}

impl<T> Asked<T, Second> {
    /// A `return` has.
    #[inline(always)]
    pub fn bails(&self) -> Bails {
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
    pub fn went_on(self) -> Never {
        ruled_out()
    }
}

impl NeverBails {
    /// There is no error.
    pub fn stop<K>(self, error: Never) -> Stop<Never, K> {
        match error {}
    }

    /// Such a macro may let the code go on.
    #[inline(always)]
    pub fn went_on(self) {}
}
