//! Code that compiles and can lose data. Stable Rust gives a macro no way to warn, so generated code
//! calls one of these deprecated functions.

use crate::computation::need::IsCall;
use crate::context::effect::{No, Yes};
use crate::messages::so_far::{Hint, Once, Subject, Unknown};
use crate::outcome::Stop;
use crate::outcome::route::{Router, Unclaimed};
use crate::probe::{Asked, First, Second, Third, Witness};
use crate::runner::Runner;
use crate::runner::block::{Block, OwnClause};
use crate::runner::wrapper::{Beside, Named};
use crate::set::{Both, Never};
use core::convert::Infallible;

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

/// A runner of which it is known whether it commits.
pub trait Committing {
    /// Whether it has a `return` clause of its own, which differs from its `_` clause.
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

/// Stands for clauses at the block.
impl Committing for Yes {
    type Commits = Yes;
}

/// Asks about the value of a block that its runner finalises.
pub fn value_of<R: Runner, O, Paths, T>(
    _: &Block<'_, R, O, Paths, OwnClause>,
    _: Witness<T>,
) -> Subject<R, T> {
    Subject::NEW
}

/// Asks about the value of a block whose `return` and `_` clauses differ.
pub fn committing<T>(_: T) -> Subject<Yes, T> {
    Subject::NEW
}

/// Asks about what a `return` clause raises.
pub fn exceptions_of<Set, K>(_: &Stop<Set, K>) -> Subject<(), Set> {
    Subject::NEW
}

impl<Set, Target, Plan> Router<Set, Target, Plan> {
    /// Asks about the exceptions that no clause has taken so far.
    pub fn unclaimed(self) -> Subject<(), Set> {
        Subject::NEW
    }
}

/// [`IsCall`] or [`Never`], for an expression that gives a `V`.
pub trait Calling<V, Seen> {
    /// What [`Subject::so_far`] would expect, to copy the value and the error of a call.
    type Hint;
}

impl<T, E, Seen> Calling<Result<T, E>, Seen> for IsCall {
    type Hint = Once<E, Once<T, Hint<(T, E), (T, E), Seen>>>;
}

impl<V, Seen> Calling<V, Seen> for Never {
    type Hint = Hint<(), (), Seen>;
}

/// Asks about what an expression gives, if it is known so far to be a call.
pub fn call_so_far<Call: Calling<V, Seen>, V, Seen, Rank>(
    _: Call,
    _: &V,
    _: Call::Hint,
) -> Asked<((), Seen), Rank> {
    Asked::NEW
}

/// The answers that give no warning.
macro_rules! silent {
    ($(impl[$($generics:tt)*] $subject:ty, $receiver:ty: $($question:ident)*;)*) => {$(
        impl<$($generics)*> $subject {$(
            /// There is nothing to warn of.
            pub fn $question(self: $receiver) {}
        )*}
    )*};
}

silent! {
    impl[R] Asked<(R, Unknown), First>, Self:
        result_of_block return_in_block commit_that_raises method_of_any_value method_of_a_result;
    impl[Set: Empty] Asked<((), Set), Second>, &Self: commit_that_raises;
    impl[T] Asked<T, Third>, &mut Self:
        result_of_block return_in_block method_of_any_value method_of_a_result;
}

/// A `Result`. To match that type itself would define an `impl Trait` that a function gets from itself.
pub trait IsResult {}

impl<T, E> IsResult for Result<T, E> {}

impl<R: Committing<Commits = Yes>, T: IsResult> Asked<(R, T), Second> {
    /// It is a `Result`, and the clauses tell values from exceptions.
    #[deprecated(
        note = "this block's value is a `Result`, so it commits on `Err` too; add `?` to raise the error"
    )]
    pub fn result_of_block(&self) {}
}

impl<R: Committing<Commits = Yes>> Asked<((), R), Second> {
    /// The runner takes an early exit for a success.
    #[deprecated(
        note = "this `return` ends its block with a value, so the runner commits; to roll back, `raise` instead, or decide before the block"
    )]
    pub fn return_in_block(&self) {}
}

impl<T> Asked<T, Third> {
    /// A `return` clause can raise, and has the state that another clause would clean up.
    #[deprecated(
        note = "if this `return` clause raises, no other clause gets the state, so a failed commit is not rolled back; write `try return`"
    )]
    pub fn commit_that_raises(&mut self) {}
}

/// The answers for a call that raises nothing.
macro_rules! infallible {
    ($(impl[$($generics:tt)*] $value:ty: $question:ident;)*) => {$(
        impl<$($generics)*> Asked<((), ($value, Infallible)), Second> {
            /// What follows the call would suit its value too.
            #[deprecated(
                note = "this call raises nothing, so this acts on a `Result` that is always `Ok`, not on the value; add `?` after the call"
            )]
            pub fn $question(&self) {}
        }
    )*};
}

infallible! {
    impl[T] T: method_of_any_value;
    impl[T] Option<T>: method_of_a_result;
    impl[T, E] Result<T, E>: method_of_a_result;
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
