//! Making the trait object of each effect from a context that has it.

use crate::context::effect::{Erasable, Spare, Token, Under};
use crate::context::list::{Entry, Objects};
use crate::context::{Context, Host, Top, no_spares};
use crate::erase::borrow::{Borrowed, Borrower};
use crate::erase::lend::Lender;
use crate::outcome::{Kill, Outcome, readdressed, ruled_out};
use crate::runner::relay::Relayed;
use crate::runner::scope::{Lookup, Scope};
use crate::set::Never;
use core::marker::PhantomData;

/// The context behind a trait object. It has one effect, which the context that `L` lends has at `P`,
/// named `Name`.
pub type Eraser<L, K, Name, P> = Scope<Erasing<L, K, Name, P>>;

/// The inside of an [`Eraser`].
pub struct Erasing<L, K, Name, P>(pub(crate) L, Top, PhantomData<fn() -> (K, Name, P)>);

#[inline(always)]
pub(crate) fn eraser<L, K, Name, P>(lender: L) -> Eraser<L, K, Name, P> {
    Scope(Erasing(lender, Top, PhantomData))
}

impl<L, K: Token, Name, P> Host for Erasing<L, K, Name, P> {
    type Kill = K;
}

impl<L, K: Token, Name, P> Context for Erasing<L, K, Name, P> {
    no_spares!();
}

impl<L, K: Token, Name, P, Key> Lookup<(), Key, ()> for Erasing<L, K, Name, P> {
    type Runner = Borrower<L, K>;
    type Role = Under<Top>;
    type Paths = Relayed<Borrowed, Name, P>;

    #[inline(always)]
    fn parts(&mut self) -> (&Borrower<L, K>, &mut L, &mut Top) {
        (&Borrower::NEW, &mut self.0, &mut self.1)
    }

    #[inline(always)]
    fn lift<T, E>(outcome: Outcome<T, E, Kill<K, Never>>) -> Outcome<T, E, K> {
        readdressed!(outcome, Kill::Own(token) => token)
    }
}

/// The key of an effect whose trait object can be made from the context `C`. An effect that has none
/// keeps the default methods, behind a bound that no context meets.
pub trait Erase<C: Context, Name, P>: Erasable {
    /// Takes the one that the context already has, if it is erased.
    fn spare<'a>(_spares: &mut C::Spares<'a>) -> Spare<'a, Self>
    where
        C: 'a,
        Self: 'a,
    {
        ruled_out()
    }

    /// Coerces an eraser to the effect's trait object.
    fn erase<'e, K: Token, L: Lender<Context = C>>(
        _eraser: &'e mut Eraser<L, K, Name, P>,
    ) -> &'e mut Self::Object<'e, K> {
        ruled_out()
    }
}

/// A list of effects whose trait objects can be made from the context `C`.
pub trait EraseEach<C: Context, Paths>: Objects {
    /// Takes those that the context already has, if it is erased.
    fn reused<'a, K: Token>(spares: &mut C::Spares<'a>) -> Option<Self::References<'a, K>>
    where
        C: 'a,
        Self: 'a;
    /// An [`Eraser`] for each.
    type Erasers<L, K>;
    /// Gives each effect an eraser, with a copy of the lender.
    fn erasers<L: Copy, K>(lender: L) -> Self::Erasers<L, K>;
    /// Turns them into trait objects.
    fn references<'e, K: Token, L: Lender<Context = C>>(
        erasers: &'e mut Self::Erasers<L, K>,
    ) -> Self::References<'e, K>
    where
        Self: 'e;
}

impl<C: Context> EraseEach<C, ()> for () {
    #[inline(always)]
    fn reused<'a, K: Token>(_: &mut C::Spares<'a>) -> Option<()>
    where
        C: 'a,
        Self: 'a,
    {
        Some(())
    }
    type Erasers<L, K> = ();
    #[inline(always)]
    fn erasers<L: Copy, K>(_: L) {}
    #[inline(always)]
    fn references<'e, K: Token, L: Lender<Context = C>>((): &'e mut ())
    where
        Self: 'e,
    {
    }
}

impl<C: Context, Name, Key: Erase<C, Name, P>, P, Rest: EraseEach<C, Paths>, Paths>
    EraseEach<C, (P, Paths)> for (Entry<Name, Key>, Rest)
{
    type Erasers<L, K> = (Eraser<L, K, Name, P>, Rest::Erasers<L, K>);

    #[inline(always)]
    fn reused<'a, K: Token>(spares: &mut C::Spares<'a>) -> Option<Self::References<'a, K>>
    where
        C: 'a,
        Self: 'a,
    {
        match (K::take(Key::spare(spares)), Rest::reused(spares)) {
            (Some(object), Some(rest)) => Some((object, rest)),
            _ => None,
        }
    }

    #[inline(always)]
    fn erasers<L: Copy, K>(lender: L) -> Self::Erasers<L, K> {
        (eraser(lender), Rest::erasers(lender))
    }

    #[inline(always)]
    fn references<'e, K: Token, L: Lender<Context = C>>(
        erasers: &'e mut Self::Erasers<L, K>,
    ) -> Self::References<'e, K>
    where
        Self: 'e,
    {
        (Key::erase(&mut erasers.0), Rest::references(&mut erasers.1))
    }
}
