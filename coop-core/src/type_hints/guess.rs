//! The context of a closure that has no `uses`.

use core::marker::PhantomData;

/// Stands for the type of the context in which a closure is written.
#[inline(always)]
pub fn here<C>(_: &C) -> PhantomData<fn() -> C> {
    PhantomData
}

/// Tells inference that a closure's context `B` is the context `A` around it, unless it is already known
/// to be another. Otherwise the types of its operations would be learnt only after its body is checked.
pub struct Guess<A, B, Rank>(PhantomData<fn(A, B, Rank)>);

/// The rank of a [`Guess`] that holds.
pub struct Agree;
/// The rank of a [`Guess`] that does not.
pub struct Differ;

impl<A, B, Rank> Guess<A, B, Rank> {
    /// Takes `A` from [`here`], and `B` from the context that the closure was handed.
    #[inline(always)]
    pub fn new(_: PhantomData<fn() -> A>, _: &B) -> Self {
        Self(PhantomData)
    }
}

impl<A> Guess<A, A, Agree> {
    /// Unifies the two contexts. Method lookup tries this first.
    #[inline(always)]
    pub fn same(self) {}
}

impl<A, B> Guess<A, B, Differ> {
    /// Chosen when the contexts are known to differ, and leaves them so.
    #[inline(always)]
    pub fn same(&self) {}
}
