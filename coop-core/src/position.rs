//! Positions in the lists that the compiler searches. It infers them, and they keep the impls that
//! search a list from overlapping.

use core::marker::PhantomData;

/// The first position of a list.
pub struct Here;
/// Position `I` of the rest of a list.
pub struct There<I>(PhantomData<I>);
/// Position `I` of the left side.
pub struct Left<I>(PhantomData<I>);
/// Position `I` of the right side.
pub struct Right<I>(PhantomData<I>);

/// Position `P` of part `N`: of a tuple, or of the effects that one runner lists.
pub struct Part<const N: usize, P>(PhantomData<P>);

/// A list that has a member at position `I`.
pub trait Nth<I> {
    /// The type at position `I`.
    type Member;
    /// Follows the nested pairs down to position `I`.
    fn nth(&self) -> &Self::Member;
}

impl<H, T> Nth<Here> for (H, T) {
    type Member = H;
    #[inline(always)]
    fn nth(&self) -> &H {
        &self.0
    }
}

impl<H, T: Nth<I>, I> Nth<There<I>> for (H, T) {
    type Member = T::Member;
    #[inline(always)]
    fn nth(&self) -> &T::Member {
        self.1.nth()
    }
}
