//! Passing operations outward: `forward`, `.on(Name)`, and narrowing a context to a `uses` list.

use crate::context::no_spares;
use crate::runner::{find_inside, runner_inside};
use crate::{
    Context, Find, Here, Immediate, Install, Kill, Left, Lookup, Never, Outcome, Right, Runner,
    Scope, Then, There,
};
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

/// A list of effects that holds `Key`, named `Name`, at position `I`.
pub trait Lists<Name, Key, Paths, I> {
    /// The member of `Paths` at that position.
    type Path;
}

impl<Name, Key, Rest, P, Paths> Lists<Name, Key, (P, Paths), Here> for (Entry<Name, Key>, Rest) {
    type Path = P;
}

impl<Name, Key, First, Rest: Lists<Name, Key, Paths, I>, P, Paths, I>
    Lists<Name, Key, (P, Paths), There<I>> for (First, Rest)
{
    type Path = Rest::Path;
}

/// Marks co-operations that run a [`Hook`], then call the same operation outside, at `P`.
pub struct Forwarded<Paths, Name, P>(PhantomData<(Paths, Name, P)>);

/// A runner that forwards the effect `Key`.
pub trait Hook<Key, O: Context, Paths>: Runner {
    /// The kernel code that runs before each forwarded operation.
    #[inline(always)]
    fn before(
        &self,
        _state: &mut Self::State,
        _outer: &mut O,
        _operation: &'static str,
    ) -> Outcome<(), Never, Kill<Self::Signals, O::Kill>> {
        Outcome(Ok(()))
    }
}

/// The runner that forwards any effect and does nothing else.
pub struct Outward;

impl Runner for Outward {
    /// An empty array, because `&mut []` can be made out of nothing.
    type State = [(); 0];
    type Signals = Never;
    type Raises = Never;
    type Pace = Immediate;
}

impl<Key, O: Context> Hook<Key, O, ()> for Outward {}

/// `R forward List`: a runner, and effects that pass it by to the positions `Passing`.
pub struct Beside<R, List, Passing>(pub(crate) R, PhantomData<fn() -> (List, Passing)>);

/// Forwards a list of effects past a runner.
#[inline(always)]
pub fn beside<List, R, Passing>(runner: R) -> Beside<R, List, Passing> {
    Beside(runner, PhantomData)
}

runner_inside!(impl[R: Runner, List, Passing] for Beside<R, List, Passing>);

impl<R: Install<O, Paths>, List: Within<O, Passing>, O, Paths, Passing> Install<O, Paths>
    for Beside<R, List, Passing>
{
}

find_inside! {
    impl[R, List, N, Key, Paths, Passing, P] Find<N, Key, Paths, Left<P>> for Beside<R, List, Passing>;
    |this| R as Find<N, Key, Paths, P> => &this.0
}

#[diagnostic::do_not_recommend]
impl<R: Runner, List, Name, Key, Paths, Passing, I> Find<Name, Key, Paths, Right<I>>
    for Beside<R, List, Passing>
where
    List: Lists<Name, Key, Passing, I>,
{
    type Part = <List::Path as Then<Outward>>::Type;
    type PartPaths = Forwarded<(), Name, List::Path>;

    #[inline(always)]
    fn part<'a>(&'a self, _: &'a mut R::State) -> (&'a Outward, &'a mut [(); 0]) {
        (&Outward, &mut [])
    }

    #[inline(always)]
    fn lift(signal: Never) -> R::Signals {
        match signal {}
    }
}

/// A context that shows some effects of `O`, as chosen by `Lens`, and hides the others.
pub struct View<'o, O, Lens>(&'o mut O, PhantomData<fn() -> Lens>);

/// Chooses which effects a [`View`] shows.
pub trait Shows<Name, Key, I> {
    /// The name of the effect in the underlying context.
    type Name;
    /// Its position there.
    type Path;
}

/// Shows the effects named `N`, without their name.
pub struct Focus<N>(PhantomData<N>);

impl<N, Key, P> Shows<(), Key, P> for Focus<N> {
    type Name = N;
    type Path = P;
}

/// Shows the effects of a list.
pub struct Narrow<List, Paths>(PhantomData<(List, Paths)>);

impl<List: Lists<Name, Key, Paths, I>, Paths, Name, Key, I> Shows<Name, Key, I>
    for Narrow<List, Paths>
{
    type Name = Name;
    type Path = List::Path;
}

/// The context in which `.on(N)` performs a computation.
pub type Focused<'o, O, N> = Scope<View<'o, O, Focus<N>>>;

/// Views a context through a name.
#[inline(always)]
pub(crate) fn focus<O, N>(outer: &mut O) -> Focused<'_, O, N> {
    Scope(View(outer, PhantomData))
}

/// Hides every effect that is not in `List`.
#[inline(always)]
pub fn narrow<List: Within<O, Paths>, O, Paths>(
    outer: &mut O,
) -> Scope<View<'_, O, Narrow<List, Paths>>> {
    Scope(View(outer, PhantomData))
}

impl<O: Context, Lens> Context for View<'_, O, Lens> {
    type Kill = O::Kill;
    no_spares!();
}

impl<O: Context, Lens: Shows<Name, Key, I>, Name, Key, I> Lookup<Name, Key, I>
    for View<'_, O, Lens>
{
    type Runner = Outward;
    type Outer = O;
    type Paths = Forwarded<(), Lens::Name, Lens::Path>;

    #[inline(always)]
    fn parts(&mut self) -> (&Outward, &mut [(); 0], &mut O) {
        (&Outward, &mut [], self.0)
    }

    #[inline(always)]
    fn lift<T, E>(outcome: Outcome<T, E, Kill<Never, O::Kill>>) -> Outcome<T, E, O::Kill> {
        outcome.map_kill(Kill::into_outer)
    }
}
