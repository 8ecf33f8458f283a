//! Erasure: a context whose type names its effects, but not the runners behind them.
//!
//! Each effect is reached through a trait object.
//! Erasing a context that is already erased reuses its trait objects. Otherwise an operation deep in
//! a recursion would pass through one object for each call above it.

use crate::park::{Parking, unpark};
use crate::{
    Context, Entry, Here, Immediate, Kill, Lender, Lookup, Never, Outcome, Pace, Park, Parked,
    Runner, Scope, There, Top, Written,
};
use core::cell::RefCell;
use core::marker::PhantomData;

/// The value behind the trait object of the effect that is named `Name`, at `P`.
pub struct Eraser<L, Name, P>(pub L, PhantomData<fn() -> (Name, P)>);

/// Whether every operation of some effects can go through a trait object.
pub trait Dynamic {
    /// The answer for these effects and some more.
    type And<Other: Dynamic>: Dynamic;
}

/// They can.
pub struct Yes;
/// One is generic or async.
pub struct No;

impl Dynamic for Yes {
    type And<Other: Dynamic> = Other;
}

impl Dynamic for No {
    type And<Other: Dynamic> = No;
}

/// [`Yes`], with an error for [`No`].
#[diagnostic::on_unimplemented(
    message = "an effect with generic or async operations cannot be `dyn`",
    label = "this effect has one",
    note = "remove `dyn`; if one effect of a function is `dyn`, all of them are"
)]
pub trait IsDynamic {}

#[diagnostic::do_not_recommend]
impl IsDynamic for Yes {}

/// Checks an effect of a function that `uses dyn`, where the function is defined.
#[inline(always)]
pub fn dynamic<Key: Erasable<Dynamic: IsDynamic>>() {}

/// The key of an effect, with its trait object.
pub trait Erasable {
    /// That object, or [`Never`] if there is none.
    type Object<'e>: ?Sized;
    /// Whether there is one.
    type Dynamic: Dynamic;
    /// Whether an operation is async.
    type Pace: Pace;

    /// Reborrows that object.
    fn reborrow<'a, 'e: 'a>(object: &'a mut Self::Object<'e>) -> &'a mut Self::Object<'a>;
}

/// The trait object of an effect, on loan from an erased context until it is taken.
pub type Spare<'a, Key> = Option<&'a mut <Key as Erasable>::Object<'a>>;

/// The key of an effect whose trait object can be made from the context `C`.
pub trait Erase<C: Context, Name, P>: Erasable {
    /// Takes the one that the context already has, if it is erased.
    fn spare<'a>(spares: &mut C::Spares<'a>) -> Spare<'a, Self>
    where
        C: 'a,
        Self: 'a;

    /// Makes it.
    fn erase<'e, L: Lender<Context = C>>(
        eraser: &'e mut Eraser<L, Name, P>,
    ) -> &'e mut Self::Object<'e>
    where
        Self: 'e;
}

/// A list of effects, with their trait objects.
pub trait Objects {
    /// A reference to each.
    type References<'e>
    where
        Self: 'e;
    /// A [`Spare`] for each.
    type Spares<'a>
    where
        Self: 'a;
    /// Whether each has one.
    type Dynamic: Dynamic;

    /// Lends each object out.
    fn spares<'a, 'e: 'a>(references: &'a mut Self::References<'e>) -> Self::Spares<'a>
    where
        Self: 'e;
}

impl Objects for () {
    type References<'e> = ();
    type Spares<'a> = ();
    type Dynamic = Yes;

    #[inline(always)]
    fn spares<'a, 'e: 'a>((): &'a mut ())
    where
        Self: 'e,
    {
    }
}

impl<Name, Key: Erasable, Rest: Objects> Objects for (Entry<Name, Key>, Rest) {
    type References<'e>
        = (&'e mut Key::Object<'e>, Rest::References<'e>)
    where
        Self: 'e;
    type Spares<'a>
        = (Spare<'a, Key>, Rest::Spares<'a>)
    where
        Self: 'a;
    type Dynamic = <Key::Dynamic as Dynamic>::And<Rest::Dynamic>;

    #[inline(always)]
    fn spares<'a, 'e: 'a>((object, rest): &'a mut Self::References<'e>) -> Self::Spares<'a>
    where
        Self: 'e,
    {
        (Some(Key::reborrow(object)), Rest::spares(rest))
    }
}

/// A list of effects whose trait objects can be made from the context `C`.
pub trait EraseEach<C: Context, Paths>: Objects {
    /// Takes those that the context already has, if it is erased.
    fn reused<'a>(spares: &mut C::Spares<'a>) -> Option<Self::References<'a>>
    where
        C: 'a,
        Self: 'a;
    /// An [`Eraser`] for each.
    type Erasers<L>;
    /// Makes those.
    fn erasers<L: Copy>(lender: L) -> Self::Erasers<L>;
    /// Turns them into trait objects.
    fn references<'e, L: Lender<Context = C>>(
        erasers: &'e mut Self::Erasers<L>,
    ) -> Self::References<'e>
    where
        Self: 'e;
}

impl<C: Context> EraseEach<C, ()> for () {
    #[inline(always)]
    fn reused<'a>(_: &mut C::Spares<'a>) -> Option<()>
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
    fn references<'e, L: Lender<Context = C>>((): &'e mut ())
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
    fn reused<'a>(spares: &mut C::Spares<'a>) -> Option<Self::References<'a>>
    where
        C: 'a,
        Self: 'a,
    {
        match (Key::spare(spares), Rest::reused(spares)) {
            (Some(object), Some(rest)) => Some((object, rest)),
            _ => None,
        }
    }

    #[inline(always)]
    fn erasers<L: Copy>(lender: L) -> Self::Erasers<L> {
        (Eraser(lender, PhantomData), Rest::erasers(lender))
    }

    #[inline(always)]
    fn references<'e, L: Lender<Context = C>>(
        erasers: &'e mut Self::Erasers<L>,
    ) -> Self::References<'e>
    where
        Self: 'e,
    {
        (Key::erase(&mut erasers.0), Rest::references(&mut erasers.1))
    }
}

/// The trait objects of a list of effects.
pub struct Table<'e, List: Objects + 'e>(List::References<'e>, Top);

/// The erased context that has the effects of `List`.
pub type Erased<'e, List> = Scope<Table<'e, List>>;

/// A list of effects that the context `C` can be erased to.
pub trait EraseAll<C: Context, Paths>: Objects + Sized {
    /// Runs code in the erased context. A signal from outside comes back as it was sent.
    fn erased<T, E, Z>(
        context: &mut C,
        code: impl FnOnce(Erased<'_, Self>) -> Outcome<T, E, Kill<Z, Parked>>,
    ) -> Outcome<T, E, Kill<Z, C::Kill>>;
}

impl<C: Context> EraseAll<C, ()> for () {
    #[inline(always)]
    fn erased<T, E, Z>(
        _: &mut C,
        code: impl FnOnce(Erased<'_, Self>) -> Outcome<T, E, Kill<Z, Parked>>,
    ) -> Outcome<T, E, Kill<Z, C::Kill>> {
        unpark(code(Scope(Table((), Top))), C::Kill::EMPTY)
    }
}

/// A single effect has the context to itself, and needs no `RefCell`.
impl<C: Context, Name, Key: Erase<C, Name, P>, P> EraseAll<C, P> for (Entry<Name, Key>, ()) {
    #[inline(always)]
    fn erased<T, E, Z>(
        context: &mut C,
        code: impl FnOnce(Erased<'_, Self>) -> Outcome<T, E, Kill<Z, Parked>>,
    ) -> Outcome<T, E, Kill<Z, C::Kill>> {
        if let Some(object) = Key::spare(&mut context.spares()) {
            return unpark(code(Scope(Table((object, ()), Top))), C::Kill::EMPTY);
        }
        let mut eraser = Eraser(Parking { context, place: C::Kill::EMPTY }, PhantomData);
        let outcome = code(Scope(Table((Key::erase(&mut eraser), ()), Top)));
        unpark(outcome, eraser.0.place)
    }
}

impl<C: Context, First, Second, Rest, Paths> EraseAll<C, Paths> for (First, (Second, Rest))
where
    Self: EraseEach<C, Paths>,
{
    #[inline(always)]
    fn erased<T, E, Z>(
        context: &mut C,
        code: impl FnOnce(Erased<'_, Self>) -> Outcome<T, E, Kill<Z, Parked>>,
    ) -> Outcome<T, E, Kill<Z, C::Kill>> {
        if let Some(references) = Self::reused(&mut context.spares()) {
            return unpark(code(Scope(Table(references, Top))), C::Kill::EMPTY);
        }
        let parking = RefCell::new(Parking { context, place: C::Kill::EMPTY });
        let outcome = {
            let mut erasers = Self::erasers(&parking);
            code(Scope(Table(Self::references(&mut erasers), Top)))
        };
        unpark(outcome, parking.into_inner().place)
    }
}

/// A list of effects that holds `Key`, named `Name`, at position `I`.
pub trait Holds<Name, Key: Erasable, I>: Objects {
    /// Its trait object.
    fn object<'a, 'e>(references: &'a mut Self::References<'e>) -> &'a mut &'e mut Key::Object<'e>
    where
        Self: 'e,
        Key: 'e;

    /// Takes that object from among those on loan.
    fn spare<'a>(spares: &mut Self::Spares<'a>) -> Spare<'a, Key>
    where
        Self: 'a;
}

impl<Name, Key: Erasable, Rest: Objects> Holds<Name, Key, Here> for (Entry<Name, Key>, Rest) {
    #[inline(always)]
    fn object<'a, 'e>(references: &'a mut Self::References<'e>) -> &'a mut &'e mut Key::Object<'e>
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

impl<Name, Key: Erasable, I, OtherName, Other: Erasable, Rest: Holds<Name, Key, I>>
    Holds<Name, Key, There<I>> for (Entry<OtherName, Other>, Rest)
{
    #[inline(always)]
    fn object<'a, 'e>(references: &'a mut Self::References<'e>) -> &'a mut &'e mut Key::Object<'e>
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

/// The runner whose state is an effect's trait object, and whose co-operations call it.
pub struct Remote<'e, Key>(PhantomData<&'e Key>);

impl<'e, Key: Erasable> Runner for Remote<'e, Key> {
    type State = &'e mut Key::Object<'e>;
    type Signals = Parked;
    type Raises = Never;
    type Pace = Immediate;
}

impl<List: Objects> Context for Table<'_, List> {
    type Kill = Parked;
    type Spares<'a>
        = List::Spares<'a>
    where
        Self: 'a;

    #[inline(always)]
    fn spares(&mut self) -> List::Spares<'_> {
        List::spares(&mut self.0)
    }
}

impl<'e, List: Holds<Name, Key, I>, Name, Key: Erasable + 'e, I> Lookup<Name, Key, I>
    for Table<'e, List>
{
    type Runner = Remote<'e, Key>;
    type Outer = Top;
    type Paths = Written<()>;

    #[inline(always)]
    fn parts(&mut self) -> (&Remote<'e, Key>, &mut &'e mut Key::Object<'e>, &mut Top) {
        (&Remote(PhantomData), List::object(&mut self.0), &mut self.1)
    }

    #[inline(always)]
    fn lift<T, E>(outcome: Outcome<T, E, Kill<Parked, Never>>) -> Outcome<T, E, Parked> {
        outcome.map_kill(|Kill::Own(parked)| parked)
    }

    #[inline(always)]
    fn spare<'a>(spares: &mut List::Spares<'a>) -> Spare<'a, Key>
    where
        Self: 'a,
    {
        List::spare(spares)
    }
}

/// Runs the body of a user function that `uses dyn`.
#[inline(always)]
pub fn erase_user<List: EraseAll<C, Paths>, C: Context, Paths, T, E>(
    context: &mut C,
    code: impl FnOnce(Erased<'_, List>) -> Outcome<T, E, Parked>,
) -> Outcome<T, E, C::Kill> {
    List::erased(
        context,
        #[inline(always)]
        |erased| code(erased).map_kill(Kill::Outer),
    )
    .map_kill(Kill::into_outer)
}

/// Runs the body of a kernel function that `uses dyn`.
#[inline(always)]
pub fn erase_kernel<List: EraseAll<C, Paths>, C: Context, Paths, T, E, Z>(
    context: &mut C,
    code: impl FnOnce(Erased<'_, List>) -> Outcome<T, E, Kill<Z, Parked>>,
) -> Outcome<T, E, Kill<Z, C::Kill>> {
    List::erased(context, code)
}
