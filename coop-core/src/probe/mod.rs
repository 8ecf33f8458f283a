//! Questions about a type that the macros cannot see, which method lookup answers.
//!
//! Lookup tries a method that takes `self`, then one that takes `&self`, then `&mut self`, and passes
//! over any whose bounds cannot hold. Each question has up to three such methods on [`Asked`], one of
//! each rank. A type that is still unknown meets the first, so that one is for the types that it most
//! likely is. None of this does anything at run time.

pub(crate) mod bail;
pub(crate) mod forgotten;
pub(crate) mod paired;
pub(crate) mod settle;
pub(crate) mod warnings;

use crate::outcome::Diverges;
use core::marker::PhantomData;

/// A question about `T`. Lookup infers `Rank`, which only keeps the impls apart.
pub struct Asked<T, Rank>(PhantomData<fn() -> (T, Rank)>);

/// The rank of a method that takes `self`.
pub struct First;
/// The rank of a method that takes `&self`.
pub struct Second;
/// The rank of a method that takes `&mut self`.
pub struct Third;

/// Asks about the type of a value.
#[inline(always)]
pub fn ask<T, Rank>(_: &T) -> Asked<T, Rank> {
    Asked(PhantomData)
}

/// Carries a type from one place in the code to another.
pub struct Witness<T>(PhantomData<fn() -> T>);

impl<T> Clone for Witness<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Witness<T> {}

impl<T> Witness<T> {
    /// A witness whose type is yet to be inferred.
    pub const NEW: Self = Self(PhantomData);

    /// The identity, which makes `T` the type that is expected of its argument.
    #[inline(always)]
    pub fn is(self, value: T) -> T {
        value
    }

    /// A `T`, for a branch that is never taken.
    pub fn any(self) -> T {
        crate::outcome::ruled_out()
    }

    /// Asks about the type.
    #[inline(always)]
    pub fn ask<Rank>(self) -> Asked<T, Rank> {
        Asked(PhantomData)
    }
}

/// The types that a value of unknown type most often turns out to have, other than `Result`.
#[diagnostic::on_unimplemented(
    message = "the type of this call, `{Self}`, is decided only by later code",
    label = "it must be known here, to check for a missing `?`",
    note = "write the type out earlier, or wrap a call whose value is not used in `drop(..)`"
)]
pub trait Common {}

macro_rules! common {
    ($([$($generics:tt)*] $ty:ty),*) => { $(#[diagnostic::do_not_recommend] impl<$($generics)*> Common for $ty {})* };
    ($($ty:ty),*) => { common!($([] $ty),*); };
}

common!([T: ?Sized] &T, [T: ?Sized] &mut T, [T] Option<T>, [T, const N: usize] [T; N]);
common!([A, B](A, B), [A, B, C](A, B, C));
common!((), Diverges, bool, char, f32, f64);
common!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);
#[cfg(feature = "std")]
common!([T] std::vec::Vec<T>, [T: ?Sized] std::boxed::Box<T>, [] std::string::String);
