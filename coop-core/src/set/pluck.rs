//! Splitting one member off a set, for the clause that names it.

use crate::position::{Here, Left, Right, There};
use crate::set::{Both, Never, Only, Or};

/// A set from which the member `E` can be taken out.
pub trait Pluck<E, I> {
    /// The other members.
    type Rest;
    /// The value if it is an `E`, or else the value in the smaller set.
    fn pluck(self) -> Result<E, Self::Rest>;
}

impl<E> Pluck<E, Here> for Only<E> {
    type Rest = Never;
    #[inline(always)]
    fn pluck(self) -> Result<E, Never> {
        Ok(self.0)
    }
}

impl<E, T> Pluck<E, Here> for Or<E, T> {
    type Rest = T;
    #[inline(always)]
    fn pluck(self) -> Result<E, T> {
        match self {
            Or::Head(head) => Ok(head),
            Or::Tail(tail) => Err(tail),
        }
    }
}

impl<E, H, T: Pluck<E, I>, I> Pluck<E, There<I>> for Or<H, T> {
    type Rest = Or<H, T::Rest>;
    #[inline(always)]
    fn pluck(self) -> Result<E, Self::Rest> {
        match self {
            Or::Head(head) => Err(Or::Head(head)),
            Or::Tail(tail) => tail.pluck().map_err(Or::Tail),
        }
    }
}

impl<E, A: Pluck<E, I>, B, I> Pluck<E, Left<I>> for Both<A, B> {
    type Rest = Both<A::Rest, B>;
    #[inline(always)]
    fn pluck(self) -> Result<E, Self::Rest> {
        match self {
            Both::Left(left) => left.pluck().map_err(Both::Left),
            Both::Right(right) => Err(Both::Right(right)),
        }
    }
}

impl<E, A, B: Pluck<E, I>, I> Pluck<E, Right<I>> for Both<A, B> {
    type Rest = Both<A, B::Rest>;
    #[inline(always)]
    fn pluck(self) -> Result<E, Self::Rest> {
        match self {
            Both::Left(left) => Err(Both::Left(left)),
            Both::Right(right) => right.pluck().map_err(Both::Right),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Set = Or<u8, Or<char, Never>>;

    #[test]
    fn plucking_splits_one_member_from_the_rest() {
        assert_eq!(Pluck::<char, _>::pluck(Set::Tail(Or::Head('x'))), Ok('x'));
        assert_eq!(Pluck::<char, _>::pluck(Set::Head(1)), Err(Or::Head(1)));
    }
}
