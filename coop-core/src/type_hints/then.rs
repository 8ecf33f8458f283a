//! Types that wait until a position has been inferred.

use crate::set::Both;
use crate::type_hints::hidden::Packed;

/// Gives `T` once `Self` has been inferred.
///
/// The position of a missing effect is never inferred. Types that wait on it this way stay unknown,
/// so the compiler does not report the same mistake again wherever they are used.
#[doc(hidden)]
pub trait Then<T> {
    /// `T` itself.
    type Type;
    /// Passes a value through, so that its type waits as well.
    fn then(value: T) -> Self::Type;
}

impl<P, T> Then<T> for P {
    type Type = T;
    #[inline(always)]
    fn then(value: T) -> T {
        value
    }
}

/// [`Then`], for each position of a list. Packed parameters do not wait, as the value may be what
/// decides a type argument of an effect.
pub trait Settled<T> {
    /// `T` itself.
    type Type;
    /// Passes a value through each position's [`Then::then`].
    fn settled(value: T) -> Self::Type;
}

impl<T> Settled<T> for () {
    type Type = T;
    #[inline(always)]
    fn settled(value: T) -> T {
        value
    }
}

impl<X, const N: usize, T> Settled<T> for Packed<X, N> {
    type Type = T;
    #[inline(always)]
    fn settled(value: T) -> T {
        value
    }
}

impl<P, Rest: Settled<T>, T> Settled<T> for (P, Rest) {
    type Type = <P as Then<Rest::Type>>::Type;
    #[inline(always)]
    fn settled(value: T) -> Self::Type {
        P::then(Rest::settled(value))
    }
}

impl<A: Settled<B::Type>, B: Settled<T>, T> Settled<T> for Both<A, B> {
    type Type = A::Type;
    #[inline(always)]
    fn settled(value: T) -> A::Type {
        A::settled(B::settled(value))
    }
}
