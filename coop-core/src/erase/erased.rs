//! The erased context, and the runner through which it serves an effect.

use crate::context::effect::{Erasable, Spare, Token};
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
pub struct ObjectTable<'e, List: Objects + 'e, K: Token>(
    pub(crate) List::References<'e, K>,
    pub(crate) Top,
);

/// The erased context that has the effects of `List`, and `K` for any signal.
pub type Erased<'e, List, K = Parked> = Scope<ObjectTable<'e, List, K>>;

/// The runner whose state is an effect's trait object, and whose co-operations call it.
pub struct Remote<'e, Key, K = Parked>(PhantomData<&'e (Key, K)>);

impl<'e, Key: Erasable, K: Token> Runner for Remote<'e, Key, K> {
    type State = &'e mut Key::Object<'e, K>;
    type Signals = K;
    type Raises = Never;
    type Pace = Immediate;
}

impl<List: Objects, K: Token> Context for ObjectTable<'_, List, K> {
    type Kill = K;
    type Spares<'a>
        = List::Spares<'a>
    where
        Self: 'a;

    #[inline(always)]
    fn spares(&mut self) -> List::Spares<'_> {
        List::spares(&mut self.0)
    }
}

impl<'e, List: Lists<Name, Key, I>, Name, Key: Erasable + 'e, I, K: Token> Lookup<Name, Key, I>
    for ObjectTable<'e, List, K>
{
    type Runner = Remote<'e, Key, K>;
    type Outer = Top;
    type Paths = Written<()>;

    #[inline(always)]
    fn parts(&mut self) -> (&Self::Runner, &mut &'e mut Key::Object<'e, K>, &mut Top) {
        (&Remote(PhantomData), List::object(&mut self.0), &mut self.1)
    }

    #[inline(always)]
    fn lift<T, E>(outcome: Outcome<T, E, Kill<K, Never>>) -> Outcome<T, E, K> {
        outcome.map_kill(|Kill::Own(token)| token)
    }

    #[inline(always)]
    fn spare<'a>(spares: &mut List::Spares<'a>) -> Spare<'a, Key>
    where
        Self: 'a,
    {
        List::spare(spares)
    }
}
