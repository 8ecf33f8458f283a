//! Routing an exception to the innermost clause that names its type.
//!
//! Trait impls cannot say "unless an earlier clause matched", but method lookup can: it tries a
//! by-value receiver, then a borrowed one, and then one that it must dereference. So generated code
//! calls `.clause()` on a [`Router`] once for each enclosing clause, innermost first, and then
//! `.rest()`. The calls do nothing at run time. They fix the router's `Plan`, which [`Route`] then
//! carries out.

use crate::outcome::{Step, Stop};
use crate::position::Here;
use crate::set::membership::Raisable;
use crate::set::pluck::{One, Pluck, Three, Two};
use crate::set::{Never, Only, Or};
use core::marker::PhantomData;
use core::ops::Deref;

/// Sends the exceptions of `Set` into `Target`, the list of enclosing clauses.
pub struct Router<Set, Target, Plan>(PhantomData<fn() -> (Set, Target, Plan)>);

/// The next clause takes the `N` members at `I`.
pub struct Take<N, I, Next>(PhantomData<(N, I, Next)>);
/// The next clause takes nothing.
pub struct Skip<Next>(PhantomData<Next>);
/// What no clause took goes to the `raises` list.
pub struct Unclaimed<I>(PhantomData<I>);

impl<Set, Target, Plan> Clone for Router<Set, Target, Plan> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Set, Target, Plan> Copy for Router<Set, Target, Plan> {}

impl<Set, Target, Plan> Router<Set, Target, Plan> {
    /// A router whose types are yet to be inferred.
    pub const NEW: Self = Self(PhantomData);

    /// A router for an exception that is at hand.
    #[inline(always)]
    pub fn of<K>(_: &Stop<Set, K>) -> Self {
        Self::NEW
    }
}

/// Most sets have one member, so these two come first. One that is still unknown is taken for such a set.
impl<H, T, Next> Router<Only<H>, Or<H, T>, Take<One, Here, Next>> {
    /// Plans for a clause that names the only member of the set.
    #[inline(always)]
    pub fn clause(self) -> Router<Never, T, Next> {
        Router::NEW
    }
}

impl<E, H, T, Next> Router<Only<E>, Or<H, T>, Skip<Next>> {
    /// Plans for a clause that names another type.
    #[inline(always)]
    pub fn clause(&self) -> Router<Only<E>, T, Next> {
        Router::NEW
    }
}

/// The plans that method lookup tries later, as it reaches them through [`Deref`]. Those of the rank
/// `One` come after those of the rank `Two`.
pub struct Fallback<Rank, Set, Target, Plan>(PhantomData<fn() -> (Rank, Set, Target, Plan)>);

impl<Rank, Set, Target, Plan> Clone for Fallback<Rank, Set, Target, Plan> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Rank, Set, Target, Plan> Copy for Fallback<Rank, Set, Target, Plan> {}

impl<Set, Target, Plan> Deref for Router<Set, Target, Plan> {
    type Target = Fallback<Two, Set, Target, Plan>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &Fallback(PhantomData)
    }
}

impl<Set, Target, Plan> Deref for Fallback<Two, Set, Target, Plan> {
    type Target = Fallback<One, Set, Target, Plan>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &Fallback(PhantomData)
    }
}

/// The plans for a clause whose type is in the set so many times, in the order in which they are tried.
macro_rules! takes {
    ($($count:ident: $rank:ident, ($($receiver:tt)*);)*) => {$(
        impl<Set: Pluck<H, $count, I>, H, T, I, Next> Fallback<$rank, Set, Or<H, T>, Take<$count, I, Next>> {
            /// Plans for a clause that names members of the set.
            #[inline(always)]
            pub fn clause($($receiver)*) -> Router<Set::Rest, T, Next> {
                Router::NEW
            }
        }
    )*};
}

takes! {
    Three: Two, (self);
    Two: Two, (&self);
    One: One, (self);
}

impl<Set, H, T, Next> Fallback<One, Set, Or<H, T>, Skip<Next>> {
    /// Plans for a clause that names no member of the set.
    #[inline(always)]
    pub fn clause(&self) -> Router<Set, T, Next> {
        Router::NEW
    }
}

impl<Set, Target, I> Router<Set, Target, Unclaimed<I>> {
    /// Ends the plan.
    #[inline(always)]
    pub fn rest(self) {}
}

/// A plan for sending `Set` into `Target`.
pub trait Route<Set, Target> {
    /// Gives the exception to the first clause that takes it, or else to the `raises` list.
    #[track_caller]
    fn route(exception: Set) -> Target;
}

impl<Set: Pluck<H, N, I>, H, T, N, I, Next: Route<Set::Rest, T>> Route<Set, Or<H, T>>
    for Take<N, I, Next>
{
    #[inline(always)]
    fn route(exception: Set) -> Or<H, T> {
        match exception.pluck() {
            Ok(named) => Or::Head(named),
            Err(other) => Or::Tail(Next::route(other)),
        }
    }
}

impl<Set, H, T, Next: Route<Set, T>> Route<Set, Or<H, T>> for Skip<Next> {
    #[inline(always)]
    fn route(exception: Set) -> Or<H, T> {
        Or::Tail(Next::route(exception))
    }
}

impl<Set: Raisable<Target, I>, Target, I> Route<Set, Target> for Unclaimed<I> {
    #[inline(always)]
    fn route(exception: Set) -> Target {
        exception.embed()
    }
}

/// Routes an exception, and passes a signal on.
#[inline(always)]
#[track_caller]
pub fn route<T, Set, Target, K, Plan: Route<Set, Target>>(
    _: Router<Set, Target, Plan>,
    stop: Stop<Set, K>,
) -> Step<T, Target, K> {
    match stop {
        Stop::Raise(exception) => Err(Stop::Raise(Plan::route(exception))),
        Stop::Kill(kill) => Err(Stop::Kill(kill)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::set::Both;

    type Set = Or<u8, Or<u16, Never>>;
    type Target = Or<bool, Or<u8, Or<u8, Only<u32>>>>;

    fn routed(exception: Set) -> Step<(), Target, Never> {
        let router = Router::NEW;
        let step = route(router, Stop::Raise(exception));
        let _: Router<Set, Target, _> = router;
        router.clause().clause().clause().rest();
        step
    }

    #[test]
    fn the_innermost_clause_wins_over_a_later_one_and_over_conversion() {
        assert_eq!(routed(Or::Head(1)), Err(Stop::Raise(Or::Tail(Or::Head(1)))));
    }

    #[test]
    fn a_member_of_both_sides_goes_to_its_clause() {
        let routed = |exception: Both<Set, Only<u8>>| {
            let router = Router::<Both<Set, Only<u8>>, Or<u8, Only<u32>>, _>::NEW;
            router.clause().rest();
            route::<(), _, _, Never, _>(router, Stop::Raise(exception))
        };
        assert_eq!(routed(Both::Left(Or::Head(1))), Err(Stop::Raise(Or::Head(1))));
        assert_eq!(routed(Both::Right(Only(2))), Err(Stop::Raise(Or::Head(2))));
    }

    #[test]
    fn a_set_may_be_learnt_after_the_plan() {
        let router = Router::<_, Or<u8, Never>, _>::NEW;
        router.clause().rest();
        let step: Step<(), _, Never> = route(router, Stop::Raise(Only(1u8)));
        assert_eq!(step, Err(Stop::Raise(Or::Head(1))));
    }

    #[test]
    fn an_unnamed_exception_converts() {
        let converted = Or::Tail(Or::Tail(Or::Tail(Only(2))));
        assert_eq!(routed(Or::Tail(Or::Head(2))), Err(Stop::Raise(converted)));
    }
}
