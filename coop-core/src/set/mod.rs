//! Sets of exceptions and signals, as sums of ordinary types.

pub(crate) mod membership;
pub(crate) mod pluck;

use core::marker::PhantomData;

/// The empty set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Never {}

/// The set `T` with one more member, `H`.
#[derive(Debug, PartialEq, Eq)]
pub enum Or<H, T> {
    /// A value of the first member.
    Head(H),
    /// A value of a later member.
    Tail(T),
}

/// A set of one exception, into which others convert with [`From`].
#[derive(Debug, PartialEq, Eq)]
pub struct Only<T>(pub T);

/// The union of two sets, which remembers the side that a value came from.
#[derive(Debug, PartialEq, Eq)]
pub enum Both<A, B> {
    /// A value from the first set.
    Left(A),
    /// A value from the second set.
    Right(B),
}

/// The exceptions that a `finally` block without a `_` clause names.
pub struct Covered<Set>(pub Set);

/// A value of the set `Set`, to be treated as one of its superset `Declared`.
pub struct Widened<Set, Declared, I>(pub(crate) Set, pub(crate) PhantomData<fn() -> (Declared, I)>);
