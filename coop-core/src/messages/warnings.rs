//! Code that compiles and can lose data. Stable Rust gives a macro no way to warn, so generated code
//! calls one of these deprecated functions.

use crate::context::effect::{No, Yes};
use crate::outcome::Diverges;
use crate::outcome::route::{Router, Unclaimed};
use crate::probe::{Asked, First, Second, Third, Witness};
use crate::runner::Runner;
use crate::runner::block::{Block, OwnClause};
use crate::runner::wrapper::{Beside, Named};
use crate::set::{Both, Never};
use core::marker::PhantomData;

/// A `_` clause that cleans up, with no `drop` clause beside it.
#[deprecated(
    note = "a panic skips this `_` clause; write `_ | drop` to run it then too, or add `drop @ _ => {}` if skipping it is meant"
)]
#[inline(always)]
pub const fn clause_that_a_panic_skips() {}

/// `#[track_caller]` on a user or kernel function.
#[deprecated(
    note = "`#[track_caller]` does nothing here, as the body runs later than the call; remove it"
)]
#[inline(always)]
pub const fn track_caller_on_a_function() {}

/// [`Yes`] or [`No`].
pub trait Verdict {
    /// Whether either is `Yes`.
    type Or<Other: Verdict>: Verdict;
}

impl Verdict for Yes {
    type Or<Other: Verdict> = Yes;
}

impl Verdict for No {
    type Or<Other: Verdict> = Other;
}

/// A runner of which it is known whether it has a `return` clause of its own.
pub trait Committing {
    /// Whether it has one.
    type Commits: Verdict;
}

impl<R: Committing> Committing for &R {
    type Commits = R::Commits;
}

impl<R: Committing, N> Committing for Named<R, N> {
    type Commits = R::Commits;
}

impl<R: Committing, List, Passing> Committing for Beside<R, List, Passing> {
    type Commits = R::Commits;
}

macro_rules! tuples {
    () => {
        impl Committing for () {
            type Commits = No;
        }
    };
    ($first:ident $($rest:ident)*) => {
        impl<$first: Committing, $($rest),*> Committing for ($first, $($rest,)*)
        where
            ($($rest,)*): Committing,
        {
            type Commits = <$first::Commits as Verdict>::Or<<($($rest,)*) as Committing>::Commits>;
        }
        tuples!($($rest)*);
    };
}

tuples!(A B C D E F G H);

/// The types that a value of unknown type most often turns out to have, other than `Result`.
#[diagnostic::on_unimplemented(
    message = "the type of this value, `{Self}`, is decided only by later code",
    label = "it must be known here, to check that it is not an `Err` that the runner would commit",
    note = "write the type out"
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

/// A block of the runner `R` whose value is a `T`.
pub struct Valuing<R, T>(PhantomData<(R, T)>);

/// Asks about the value of a block that its runner finalises.
pub fn value_of<R: Runner, O, Paths, T, Rank>(
    _: &Block<'_, R, O, Paths, OwnClause>,
    _: Witness<T>,
) -> Asked<Valuing<R, T>, Rank> {
    Asked::NEW
}

impl<R: Committing<Commits = Yes>, T: Common> Asked<Valuing<R, T>, First> {
    /// It is an everyday value.
    pub fn result_of_block(self) {}
}

impl<R: Committing<Commits = Yes>, T, E> Asked<Valuing<R, Result<T, E>>, Second> {
    /// It is a `Result`, and the runner tells values from exceptions.
    #[deprecated(
        note = "this block's value is a `Result`, so its runner commits on `Err` too; add `?` to raise the error"
    )]
    pub fn result_of_block(&self) {}
}

impl<T> Asked<T, Third> {
    /// It is anything else.
    pub fn result_of_block(&mut self) {}
}

/// A set with no members.
pub trait Empty {}

impl Empty for Never {}
impl<A: Empty, B: Empty> Empty for Both<A, B> {}

/// Ends a router's plan, and asks about the exceptions that no clause took.
#[inline(always)]
pub fn unclaimed<Set, Target, I, Rank>(_: Router<Set, Target, Unclaimed<I>>) -> Asked<Set, Rank> {
    Asked::NEW
}

impl<Set: Empty> Asked<Set, First> {
    /// There are none.
    #[inline(always)]
    pub fn clause_before_conversion(self) {}
}

impl<Set> Asked<Set, Second> {
    /// They pass a clause for the very type that they are about to be converted to.
    #[deprecated(
        note = "some exceptions of this block become this type only after they have passed this clause; write `raises TYPE` after its `try` or `run` to convert them first"
    )]
    #[inline(always)]
    pub fn clause_before_conversion(&self) {}
}
