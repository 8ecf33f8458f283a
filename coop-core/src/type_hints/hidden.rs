//! The one hidden type parameter of a generic function.
//!
//! A function needs type parameters for its caller's context and for the position of each effect.
//! If it has type parameters of its own, these are packed into one, as nested pairs, so that a
//! turbofish takes one trailing `_` however long the `uses` list is.

use crate::context::Context;
use crate::set::Both;
use core::marker::PhantomData;

/// A nested pair that has a member at position `N`.
pub trait Slot<const N: usize> {
    /// The parameter that is packed at position `N`.
    type Type;
}

/// Records in a computation's type that `X` packs `N` parameters.
pub struct Packed<X, const N: usize>(PhantomData<X>);

/// Makes inference spell a packed parameter out as nested pairs, when the computation is performed.
#[diagnostic::on_unimplemented(
    message = "an operation that lends from its runner cannot be one of several calls",
    label = "while the loan lives, no other call could use the runners",
    note = "perform it by itself, with `?` or `.await?`"
)]
pub trait Unpack {}

#[diagnostic::do_not_recommend]
impl Unpack for () {}

impl Unpack for Packed<(), 0> {}

#[diagnostic::do_not_recommend]
impl<P, Rest> Unpack for (P, Rest) {}

/// The hidden parameters of two joined calls.
impl<A: Unpack, B: Unpack> Unpack for Both<A, B> {}

impl<H, T> Slot<0> for (H, T) {
    type Type = H;
}

/// [`Slot`] 0, which holds the context. Only `?` makes the compiler infer that, so this is the name in
/// its error when the `?` is left out.
pub trait PerformedWithQuestionMark {
    /// The caller's context, or for an async function its handle.
    type Type;
}

impl<H, T> PerformedWithQuestionMark for (H, T) {
    type Type = H;
}

/// Likewise, for a context that is a parameter of its own.
pub trait PerformThisCallWithQuestionMark: Context {}

impl<C: Context> PerformThisCallWithQuestionMark for C {}

macro_rules! slots {
    ($($n:literal)*) => {$(
        impl<H, T: Slot<{ $n - 1 }>> Slot<$n> for (H, T) {
            type Type = T::Type;
        }

        impl<H, T> Unpack for Packed<(H, T), $n> where Packed<T, { $n - 1 }>: Unpack {}
    )*};
}

slots! {
    1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32
    33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48
}
