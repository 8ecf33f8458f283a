//! Signals at the edge of an erased context. The type of a signal cannot cross it, so the signal waits
//! outside, and a [`Parked`] token travels in its place.

use crate::{Context, Kill, Never, Outcome, ruled_out};
use core::cell::RefCell;

/// Stands for a signal that waits outside an erased context.
pub struct Parked(());

/// A signal that can wait outside an erased context.
///
/// One that is already [`Parked`] further out is not stored again. An operation that only passes
/// outward then has nothing to do afterwards, and becomes a tail call.
pub trait Park {
    /// Where it waits.
    type Place;
    /// That place, with nothing in it.
    const EMPTY: Self::Place;
    /// Leaves it there.
    fn park(self, place: &mut Self::Place);
    /// Fetches it.
    fn unpark(place: Self::Place) -> Self;
}

impl Park for Never {
    type Place = ();
    const EMPTY: () = ();
    #[inline(always)]
    fn park(self, (): &mut ()) {
        match self {}
    }
    #[inline(always)]
    fn unpark((): ()) -> Self {
        ruled_out()
    }
}

impl Park for Parked {
    type Place = ();
    const EMPTY: () = ();
    #[inline(always)]
    fn park(self, (): &mut ()) {}
    #[inline(always)]
    fn unpark((): ()) -> Self {
        Parked(())
    }
}

impl<S, K: Park> Park for Kill<S, K> {
    type Place = (Option<S>, K::Place);
    const EMPTY: Self::Place = (None, K::EMPTY);

    #[inline]
    fn park(self, (own, outer): &mut Self::Place) {
        match self {
            Kill::Own(signal) => *own = Some(signal),
            Kill::Outer(kill) => kill.park(outer),
        }
    }

    #[inline]
    fn unpark((own, outer): Self::Place) -> Self {
        own.map_or_else(|| Kill::Outer(K::unpark(outer)), Kill::Own)
    }
}

/// Puts the signal that waits in `place` back where its token is.
#[inline(always)]
pub(crate) fn unpark<T, E, Z, K: Park>(
    outcome: Outcome<T, E, Kill<Z, Parked>>,
    place: K::Place,
) -> Outcome<T, E, Kill<Z, K>> {
    outcome.map_kill(|kill| match kill {
        Kill::Own(signal) => Kill::Own(signal),
        Kill::Outer(Parked(())) => Kill::Outer(K::unpark(place)),
    })
}

/// Lends a context to one operation at a time.
pub trait Lender {
    /// That context.
    type Context: Context;

    /// Runs an operation, and parks its signal if it ends with one.
    fn lend<T, E>(
        &mut self,
        operation: impl FnOnce(&mut Self::Context) -> Outcome<T, E, <Self::Context as Context>::Kill>,
    ) -> Outcome<T, E, Parked>;
}

pub(crate) struct Parking<'c, C: Context> {
    pub(crate) context: &'c mut C,
    pub(crate) place: <C::Kill as Park>::Place,
}

impl<C: Context> Lender for Parking<'_, C> {
    type Context = C;

    #[inline(always)]
    fn lend<T, E>(
        &mut self,
        operation: impl FnOnce(&mut C) -> Outcome<T, E, C::Kill>,
    ) -> Outcome<T, E, Parked> {
        operation(self.context).map_kill(|kill| {
            kill.park(&mut self.place);
            Parked(())
        })
    }
}

/// Several effects share one context. Operations never overlap, so the borrow cannot fail.
impl<L: Lender> Lender for &RefCell<L> {
    type Context = L::Context;

    #[inline(always)]
    fn lend<T, E>(
        &mut self,
        operation: impl FnOnce(&mut L::Context) -> Outcome<T, E, <L::Context as Context>::Kill>,
    ) -> Outcome<T, E, Parked> {
        self.borrow_mut().lend(operation)
    }
}
