//! Making the trait object of each effect from a context that has it.

use crate::context::Context;
use crate::context::effect::{Erasable, Spare, Token};
use crate::context::list::{Entry, Objects};
use crate::erase::lend::Lender;
use core::marker::PhantomData;

/// The value behind the trait object of the effect that is named `Name`, at `P`.
pub struct Eraser<L, Name, P>(pub L, pub(crate) PhantomData<fn() -> (Name, P)>);

/// The key of an effect whose trait object can be made from the context `C`.
pub trait Erase<C: Context, Name, P>: Erasable {
    /// Takes the one that the context already has, if it is erased.
    fn spare<'a>(spares: &mut C::Spares<'a>) -> Spare<'a, Self>
    where
        C: 'a,
        Self: 'a;

    /// Coerces an eraser to the effect's trait object.
    fn erase<'e, K: Token, L: Lender<Context = C>>(
        eraser: &'e mut Eraser<L, Name, P>,
    ) -> &'e mut Self::Object<'e, K>
    where
        Self: 'e;
}

/// A list of effects whose trait objects can be made from the context `C`.
pub trait EraseEach<C: Context, Paths>: Objects {
    /// Takes those that the context already has, if it is erased.
    fn reused<'a, K: Token>(spares: &mut C::Spares<'a>) -> Option<Self::References<'a, K>>
    where
        C: 'a,
        Self: 'a;
    /// An [`Eraser`] for each.
    type Erasers<L>;
    /// Gives each effect an eraser, with a copy of the lender.
    fn erasers<L: Copy>(lender: L) -> Self::Erasers<L>;
    /// Turns them into trait objects.
    fn references<'e, K: Token, L: Lender<Context = C>>(
        erasers: &'e mut Self::Erasers<L>,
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
    type Erasers<L> = ();
    #[inline(always)]
    fn erasers<L: Copy>(_: L) {}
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
    type Erasers<L> = (Eraser<L, Name, P>, Rest::Erasers<L>);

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
    fn erasers<L: Copy>(lender: L) -> Self::Erasers<L> {
        (Eraser(lender, PhantomData), Rest::erasers(lender))
    }

    #[inline(always)]
    fn references<'e, K: Token, L: Lender<Context = C>>(
        erasers: &'e mut Self::Erasers<L>,
    ) -> Self::References<'e, K>
    where
        Self: 'e,
    {
        (Key::erase(&mut erasers.0), Rest::references(&mut erasers.1))
    }
}
