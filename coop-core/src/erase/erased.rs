//! The erased context, and the runner through which it serves an effect.

use crate::context::effect::{Dynamic, Erasable, Spare, Token, Under};
use crate::context::list::{Lists, Objects};
use crate::context::{Context, Host, Top};
use crate::outcome::park::Parked;
use crate::outcome::{Kill, Outcome, readdressed};
use crate::pace::Immediate;
use crate::runner::Runner;
use crate::runner::relay::{Relay, Relayed};
use crate::runner::scope::{Lookup, Scope};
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

/// The relay of a [`Remote`].
pub struct Dispatched;

impl<'e, Key: Erasable, K: Token> Relay<Remote<'e, Key, K>, Key, Top> for Dispatched {
    type Target = Key::Object<'e, K>;

    #[inline(always)]
    fn relay<T, E>(
        object: &mut &'e mut Self::Target,
        _: &mut Top,
        perform: impl FnOnce(&mut Self::Target) -> Outcome<T, E, K>,
    ) -> Outcome<T, E, Kill<K, Never>> {
        readdressed!(perform(object), token => Kill::Own(token))
    }
}

/// The path of the co-operations of a [`Remote`]. An effect that has no trait object has an impl at `()`,
/// which is never run, so that a body which asks for one gets no further errors.
pub(crate) type RemotePaths<Key> =
    <<Key as Erasable>::Dynamic as Dynamic>::Choose<Relayed<Dispatched, (), ()>, ()>;

impl<List: Objects, K: Token> Host for ObjectTable<'_, List, K> {
    type Kill = K;
}

impl<List: Objects, K: Token> Context for ObjectTable<'_, List, K> {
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
    type Role = Under<Top>;
    type Paths = RemotePaths<Key>;

    #[inline(always)]
    fn parts(&mut self) -> (&Self::Runner, &mut &'e mut Key::Object<'e, K>, &mut Top) {
        (&Remote(PhantomData), List::object(&mut self.0), &mut self.1)
    }

    #[inline(always)]
    fn lift<T, E>(outcome: Outcome<T, E, Kill<K, Never>>) -> Outcome<T, E, K> {
        readdressed!(outcome, Kill::Own(token) => token)
    }

    #[inline(always)]
    fn spare<'a>(spares: &mut List::Spares<'a>) -> Spare<'a, Key>
    where
        Self: 'a,
    {
        List::spare(spares)
    }
}
