//! Contexts that show part of another: `.on(Name)`, and narrowing to a `uses` list.

use crate::context::effect::{Erasable, Under};
use crate::context::handle::{Handle, owned};
use crate::context::list::{Lists, Within};
use crate::context::{Context, Host, no_spares};
use crate::outcome::{Kill, Outcome};
use crate::position::Nth;
use crate::runner::relay::{Forwarded, Outward};
use crate::runner::scope::{Lookup, Scope};
use crate::set::Never;
use core::marker::PhantomData;

/// A context that shows some effects of `O`, as chosen by `Lens`, and hides the others.
pub struct View<'o, O, Lens>(&'o mut O, PhantomData<fn() -> Lens>);

impl<'o, O, Lens> View<'o, O, Lens> {
    /// Gives back the context that it shows.
    #[inline(always)]
    pub(crate) fn into_outer(self) -> &'o mut O {
        self.0
    }
}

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

impl<List: Lists<Name, Key, I>, Paths: Nth<I>, Name, Key: Erasable, I> Shows<Name, Key, I>
    for Narrow<List, Paths>
{
    type Name = Name;
    type Path = Paths::Member;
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

impl<O: Context, Lens> Host for View<'_, O, Lens> {
    type Kill = O::Kill;
}

impl<O: Context, Lens> Context for View<'_, O, Lens> {
    no_spares!();

    #[inline(always)]
    fn lay_down(&mut self) {
        self.0.lay_down();
    }
}

impl<O: Context, Lens: Shows<Name, Key, I>, Name, Key, I> Lookup<Name, Key, I>
    for View<'_, O, Lens>
{
    type Runner = Outward;
    type Role = Under<O>;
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

impl<C, N> Handle for Focused<'_, C, N> {
    type Target = Self;
    owned!();

    #[inline(always)]
    fn open(&mut self) -> &mut Self {
        self
    }
}
