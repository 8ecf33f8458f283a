//! Questions about a type that the macros cannot see, which method lookup answers.
//!
//! Lookup tries a method that takes `self`, then one that takes `&self`, then `&mut self`, and passes
//! over any whose bounds cannot hold. Each question has up to three such methods on [`Asked`], one of
//! each rank. A type that is still unknown meets the first, so that one is for the types that it most
//! likely is. None of this does anything at run time.

pub(crate) mod awaited;
pub(crate) mod bail;
pub(crate) mod settle;

use core::marker::PhantomData;

/// A question about `T`. Lookup infers `Rank`, which only keeps the impls apart.
pub struct Asked<T, Rank>(PhantomData<fn() -> (T, Rank)>);

impl<T, Rank> Asked<T, Rank> {
    /// A question whose subject is yet to be inferred.
    pub const NEW: Self = Self(PhantomData);
}

/// The rank of a method that takes `self`.
pub struct First;
/// The rank of a method that takes `&self`.
pub struct Second;
/// The rank of a method that takes `&mut self`.
pub struct Third;

/// Asks about the type of a value.
#[inline(always)]
pub fn ask<T, Rank>(_: &T) -> Asked<T, Rank> {
    Asked::NEW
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
    pub fn ask<Rank>(self) -> Asked<T, Rank> {
        Asked::NEW
    }
}
