//! Membership and inclusion of sets: the premises *e* ∈ *E* and *E* ⊆ *E*′ of the typing rules.
//!
//! Their methods track their caller, so that a `From` conversion can see the user's `?` or `raise`.

use crate::position::{Here, There};
use crate::set::{Both, Covered, Never, Only, Or, Widened};

/// Defines ∈ and ⊆. Each premise of the typing rules has its own pair of traits, so that each can
/// fail with its own message.
macro_rules! membership {
    ($(#[$attribute:meta])* $has:ident $(, $subset:ident, $each:ident)?) => {
        $(#[$attribute])*
        pub trait $has<E, I> {
            /// Puts a value into the set.
            #[track_caller]
            fn inject(value: E) -> Self;
        }

        #[diagnostic::do_not_recommend]
        impl<E, T> $has<E, Here> for Or<E, T> {
            #[inline(always)]
            fn inject(value: E) -> Self {
                Or::Head(value)
            }
        }

        #[diagnostic::do_not_recommend]
        impl<E, H, T: $has<E, I>, I> $has<E, There<I>> for Or<H, T> {
            #[inline(always)]
            fn inject(value: E) -> Self {
                Or::Tail(T::inject(value))
            }
        }

        $(subset!($has, $subset, $each);)?
    };
}

macro_rules! subset {
    ($has:ident, $subset:ident, $each:ident) => {
        #[doc = concat!("A set whose members are all in `Set`, by [`", stringify!($has), "`].")]
        pub trait $subset<Set, I> {
            /// Moves the value into the larger set.
            #[track_caller]
            fn embed(self) -> Set;
        }

        // With only this impl, the compiler has no others to list in its errors.
        impl<S: $each<Set, I>, Set, I> $subset<Set, I> for S {
            #[inline(always)]
            fn embed(self) -> Set {
                self.each()
            }
        }

        #[doc = concat!("[`", stringify!($subset), "`], member by member.")]
        pub trait $each<Set, I> {
            /// Moves the value into the larger set.
            #[track_caller]
            fn each(self) -> Set;
        }

        impl<Set> $each<Set, ()> for Never {
            #[inline(always)]
            fn each(self) -> Set {
                match self {}
            }
        }

        impl<Set: $has<E, I>, E, I> $each<Set, I> for Only<E> {
            #[inline(always)]
            fn each(self) -> Set {
                Set::inject(self.0)
            }
        }

        impl<Set: $has<H, I>, H, T: $each<Set, J>, I, J> $each<Set, (I, J)> for Or<H, T> {
            #[inline(always)]
            fn each(self) -> Set {
                match self {
                    Or::Head(head) => Set::inject(head),
                    Or::Tail(tail) => tail.each(),
                }
            }
        }

        impl<Set, A: $each<Set, I>, B: $each<Set, J>, I, J> $each<Set, (I, J)> for Both<A, B> {
            #[inline(always)]
            fn each(self) -> Set {
                match self {
                    Both::Left(left) => left.each(),
                    Both::Right(right) => right.each(),
                }
            }
        }

        impl<Set, S: Fits<D, I>, D: $each<Set, J>, I, J> $each<Set, J> for Widened<S, D, I> {
            #[inline(always)]
            fn each(self) -> Set {
                <D as $each<Set, J>>::each(Fits::embed(self.0))
            }
        }
    };
}

membership! {
    /// *e* ∈ *E* in `TyUser-Raise` and `TyKernel-Raise`.
    #[diagnostic::on_unimplemented(
        message = "exception `{E}` is neither handled nor declared here",
        label = "this can raise `{E}`",
        note = "handle it with a `raise` clause, or add it to `raises`"
    )]
    Accepts, Raisable, RaisableEach
}

#[diagnostic::do_not_recommend]
impl<E, T: From<E>> Accepts<E, Here> for Only<T> {
    #[inline(always)]
    fn inject(value: E) -> Self {
        Only(T::from(value))
    }
}

membership! {
    /// `finally` has a clause for each exception, in `TyUser-Run` and `TyUser-Kernel`.
    #[diagnostic::on_unimplemented(
        message = "`finally` has no clause for the exception `{E}`",
        label = "this can raise `{E}`",
        note = "add `raise {E} @ state => ..`, or `_ @ state => ..` to clean up and pass it on"
    )]
    Covers
}

impl<E, Set: Covers<E, I>, I> Accepts<E, I> for Covered<Set> {
    #[inline(always)]
    fn inject(value: E) -> Self {
        Covered(Set::inject(value))
    }
}

membership! {
    /// *s* ∈ *S* in `TyKernel-Kill`.
    #[diagnostic::on_unimplemented(
        message = "signal `{E}` is not declared here",
        label = "this can send `{E}`",
        note = "add it to `kills`, or in a `kernel` block give it a `kill` clause"
    )]
    Sends, Sendable, SendableEach
}

membership! {
    /// `finally` has a clause for each signal, in `TyUser-Run`.
    #[diagnostic::on_unimplemented(
        message = "`finally` has no clause for the signal `{E}`",
        label = "this runner can send `{E}`",
        note = "add `kill {E} => ..`; a `_` clause never covers a signal"
    )]
    Receives, Received, ReceivedEach
}

membership! {
    /// Subtyping of sets, in `Sub-User`, `Sub-Kernel` and `Sub-Runner`. It never converts.
    #[diagnostic::on_unimplemented(
        message = "`{E}` is not listed in the signature that this must match",
        label = "this can end with `{E}`",
        note = "handle it inside, or add it to the `raises` or `kills` of the operation or parameter"
    )]
    Permits, Fits, FitsEach
}

#[diagnostic::do_not_recommend]
impl<E> Permits<E, Here> for Only<E> {
    #[inline(always)]
    fn inject(value: E) -> Self {
        Only(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Set = Or<u8, Or<char, Never>>;

    #[test]
    fn embedding_ignores_order() {
        let embedded: Or<bool, Or<char, Or<u8, Never>>> = Raisable::embed(Set::Tail(Or::Head('x')));
        assert_eq!(embedded, Or::Tail(Or::Head('x')));
    }

    #[test]
    fn a_set_of_one_exception_converts() {
        let embedded: Only<u32> = Raisable::embed(Set::Tail(Or::Head('a')));
        assert_eq!(embedded, Only(97));
    }

    #[test]
    fn a_union_may_repeat_a_member() {
        let embedded: Set = Received::embed(Both::<Set, Set>::Right(Or::Head(7)));
        assert_eq!(embedded, Or::Head(7));
    }
}
