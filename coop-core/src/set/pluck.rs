//! Splitting a type off a set, for the clause that names it.
//!
//! A set can hold a type several times, as `raises A, B` does when both parameters are that type. No
//! bound can say "all of them", so a search is for an exact number, and the largest that fits is used.

use crate::position::{Here, There};
use crate::set::{Both, Never, Only, Or};
use core::marker::PhantomData;

/// No members.
pub struct Zero;
/// One more member than `N`.
pub struct More<N>(PhantomData<N>);

pub(crate) type One = More<Zero>;
pub(crate) type Two = More<One>;
pub(crate) type Three = More<Two>;

/// A set from which `N` members of the type `E` can be taken out, at the positions `I`.
pub trait Pluck<E, N, I> {
    /// The other members.
    type Rest;
    /// The value if it is one of those, or else the value in the smaller set.
    fn pluck(self) -> Result<E, Self::Rest>;
}

impl<Set, E> Pluck<E, Zero, ()> for Set {
    type Rest = Set;
    #[inline(always)]
    fn pluck(self) -> Result<E, Set> {
        Err(self)
    }
}

impl<E> Pluck<E, One, Here> for Only<E> {
    type Rest = Never;
    #[inline(always)]
    fn pluck(self) -> Result<E, Never> {
        Ok(self.0)
    }
}

impl<E, T: Pluck<E, N, I>, N, I> Pluck<E, More<N>, (Here, I)> for Or<E, T> {
    type Rest = T::Rest;
    #[inline(always)]
    fn pluck(self) -> Result<E, T::Rest> {
        match self {
            Or::Head(head) => Ok(head),
            Or::Tail(tail) => tail.pluck(),
        }
    }
}

impl<E, H, T: Pluck<E, More<N>, I>, N, I> Pluck<E, More<N>, There<I>> for Or<H, T> {
    type Rest = Or<H, T::Rest>;
    #[inline(always)]
    fn pluck(self) -> Result<E, Self::Rest> {
        match self {
            Or::Head(head) => Err(Or::Head(head)),
            Or::Tail(tail) => tail.pluck().map_err(Or::Tail),
        }
    }
}

/// Each way to share a number of members between the sides of a union.
macro_rules! unions {
    ($($total:ident = $($left:ident + $right:ident),*;)*) => {$($(
        impl<E, A: Pluck<E, $left, I>, B: Pluck<E, $right, J>, I, J> Pluck<E, $total, ($left, I, J)>
            for Both<A, B>
        {
            type Rest = Both<A::Rest, B::Rest>;
            #[inline(always)]
            fn pluck(self) -> Result<E, Self::Rest> {
                match self {
                    Both::Left(left) => left.pluck().map_err(Both::Left),
                    Both::Right(right) => right.pluck().map_err(Both::Right),
                }
            }
        }
    )*)*};
}

unions! {
    One = One + Zero, Zero + One;
    Two = Two + Zero, One + One, Zero + Two;
    Three = Three + Zero, Two + One, One + Two, Zero + Three;
}

#[cfg(test)]
mod tests {
    use super::*;

    type Set = Or<u8, Or<char, Or<u8, Never>>>;

    #[test]
    fn plucking_splits_a_type_from_the_rest() {
        assert_eq!(Pluck::<char, One, _>::pluck(Set::Tail(Or::Head('x'))), Ok('x'));
        assert_eq!(Pluck::<char, One, _>::pluck(Set::Head(1)), Err(Or::Head(1)));
    }

    #[test]
    fn a_repeated_type_is_taken_from_each_position() {
        assert_eq!(Pluck::<u8, Two, _>::pluck(Set::Head(1)), Ok(1));
        assert_eq!(Pluck::<u8, Two, _>::pluck(Set::Tail(Or::Tail(Or::Head(2)))), Ok(2));
        assert_eq!(Pluck::<u8, Two, _>::pluck(Set::Tail(Or::Head('x'))), Err(Or::Head('x')));
    }
}
