//! The erased context, and the runner through which it serves an effect.

use crate::context::effect::{Erasable, Spare};
use crate::context::list::{Lists, Objects};
use crate::context::{Context, Top};
use crate::outcome::park::Parked;
use crate::outcome::{Kill, Outcome};
use crate::pace::Immediate;
use crate::runner::scope::{Lookup, Scope};
use crate::runner::{Runner, Written};
use crate::set::Never;
use core::marker::PhantomData;

/// The trait objects of a list of effects.
pub struct ObjectTable<'e, List: Objects + 'e>(pub(crate) List::References<'e>, pub(crate) Top);

/// The erased context that has the effects of `List`.
pub type Erased<'e, List> = Scope<ObjectTable<'e, List>>;

/// The runner whose state is an effect's trait object, and whose co-operations call it.
pub struct Remote<'e, Key>(PhantomData<&'e Key>);

impl<'e, Key: Erasable> Runner for Remote<'e, Key> {
    type State = &'e mut Key::Object<'e>;
    type Signals = Parked;
    type Raises = Never;
    type Pace = Immediate;
}

impl<List: Objects> Context for ObjectTable<'_, List> {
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

impl<'e, List: Lists<Name, Key, I>, Name, Key: Erasable + 'e, I> Lookup<Name, Key, I>
    for ObjectTable<'e, List>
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
