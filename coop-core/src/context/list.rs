//! Lists of effects, such as `uses` and `forward`, and the one search through them.

use crate::context::effect::{Dynamic, Erasable, Spare, Token, Yes};
use crate::position::{Here, There};
use core::marker::PhantomData;

/// A member of a list of effects: the effect `Key`, named `Name`. Lists are nested pairs.
pub struct Entry<Name, Key>(PhantomData<fn() -> (Name, Key)>);

/// The key of an effect that the context `O` has at `P`, named `Name`. Each effect implements it.
pub trait Available<O, Name, P> {}

/// A list of effects that the context `O` has, at `Paths`.
pub trait Within<O, Paths> {}

impl<O> Within<O, ()> for () {}

impl<O, Name, Key: Available<O, Name, P>, P, Rest: Within<O, Paths>, Paths> Within<O, (P, Paths)>
    for (Entry<Name, Key>, Rest)
{
}

/// A list of effects, with their trait objects.
pub trait Objects {
    /// A reference to each.
    type References<'e, K: Token>
    where
        Self: 'e;
    /// A [`Spare`] for each.
    type Spares<'a>
    where
        Self: 'a;
    /// [`Yes`] if every effect of the list has a trait object.
    type Dynamic: Dynamic;

    /// Lends each object out.
    fn spares<'a, 'e: 'a, K: Token>(
        references: &'a mut Self::References<'e, K>,
    ) -> Self::Spares<'a>
    where
        Self: 'e;
}

impl Objects for () {
    type References<'e, K: Token> = ();
    type Spares<'a> = ();
    type Dynamic = Yes;

    #[inline(always)]
    fn spares<'a, 'e: 'a, K: Token>((): &'a mut ())
    where
        Self: 'e,
    {
    }
}

impl<Name, Key: Erasable, Rest: Objects> Objects for (Entry<Name, Key>, Rest) {
    type References<'e, K: Token>
        = (&'e mut Key::Object<'e, K>, Rest::References<'e, K>)
    where
        Self: 'e;
    type Spares<'a>
        = (Spare<'a, Key>, Rest::Spares<'a>)
    where
        Self: 'a;
    type Dynamic = <Key::Dynamic as Dynamic>::And<Rest::Dynamic>;

    #[inline(always)]
    fn spares<'a, 'e: 'a, K: Token>(
        (object, rest): &'a mut Self::References<'e, K>,
    ) -> Self::Spares<'a>
    where
        Self: 'e,
    {
        (Some(K::lend(Key::reborrow(object))), Rest::spares(rest))
    }
}

/// A list of effects that holds `Key`, named `Name`, at position `I`.
pub trait Lists<Name, Key: Erasable, I>: Objects {
    /// Picks the effect's trait object out of an erased context.
    fn object<'a, 'e, K: Token>(
        references: &'a mut Self::References<'e, K>,
    ) -> &'a mut &'e mut Key::Object<'e, K>
    where
        Self: 'e,
        Key: 'e;

    /// Takes that object from among those on loan.
    fn spare<'a>(spares: &mut Self::Spares<'a>) -> Spare<'a, Key>
    where
        Self: 'a;
}

impl<Name, Key: Erasable, Rest: Objects> Lists<Name, Key, Here> for (Entry<Name, Key>, Rest) {
    #[inline(always)]
    fn object<'a, 'e, K: Token>(
        references: &'a mut Self::References<'e, K>,
    ) -> &'a mut &'e mut Key::Object<'e, K>
    where
        Self: 'e,
        Key: 'e,
    {
        &mut references.0
    }

    #[inline(always)]
    fn spare<'a>(spares: &mut Self::Spares<'a>) -> Spare<'a, Key>
    where
        Self: 'a,
    {
        spares.0.take()
    }
}

impl<Name, Key: Erasable, I, OtherName, Other: Erasable, Rest: Lists<Name, Key, I>>
    Lists<Name, Key, There<I>> for (Entry<OtherName, Other>, Rest)
{
    #[inline(always)]
    fn object<'a, 'e, K: Token>(
        references: &'a mut Self::References<'e, K>,
    ) -> &'a mut &'e mut Key::Object<'e, K>
    where
        Self: 'e,
        Key: 'e,
    {
        Rest::object(&mut references.1)
    }

    #[inline(always)]
    fn spare<'a>(spares: &mut Self::Spares<'a>) -> Spare<'a, Key>
    where
        Self: 'a,
    {
        Rest::spare(&mut spares.1)
    }
}
