//! A context that borrows another for one operation at a time, with no trait object between.

use crate::context::handle::Handle;
use crate::context::{Context, Top, no_spares};
use crate::outcome::park::Parked;
use crate::outcome::{Kill, Outcome};
use crate::pace::Immediate;
use crate::runner::Runner;
use crate::runner::scope::{Lookup, Scope};
use crate::set::Never;
use core::marker::PhantomData;

/// The context that has the effects of whatever the [`Lender`](crate::Lender) `L` lends.
pub type Shared<L> = Scope<Borrowing<L>>;

/// The inside of a [`Shared`] context.
pub struct Borrowing<L>(pub(crate) L, pub(crate) Top);

/// The runner whose state is a lender. Each effect has co-operations for it, which borrow the context
/// and perform the operation there.
pub struct Borrower<L>(PhantomData<fn() -> L>);

/// Marks those co-operations, for the effect that the lent context has at `P`, named `Name`.
pub struct Borrowed<Name, P>(PhantomData<(Name, P)>);

/// A lender to sync code alone. It may lend an effect that has async operations, which that code
/// cannot reach.
pub trait SyncOnly {}

impl<L> Runner for Borrower<L> {
    type State = L;
    type Signals = Parked;
    type Raises = Never;
    type Pace = Immediate;
}

impl<L> Context for Borrowing<L> {
    type Kill = Parked;
    no_spares!();
}

impl<L, Name, Key, P> Lookup<Name, Key, P> for Borrowing<L> {
    type Runner = Borrower<L>;
    type Outer = Top;
    type Paths = Borrowed<Name, P>;

    #[inline(always)]
    fn parts(&mut self) -> (&Borrower<L>, &mut L, &mut Top) {
        (&Borrower(PhantomData), &mut self.0, &mut self.1)
    }

    #[inline(always)]
    fn lift<T, E>(outcome: Outcome<T, E, Kill<Parked, Never>>) -> Outcome<T, E, Parked> {
        outcome.map_kill(|Kill::Own(parked)| parked)
    }
}

impl<L> Handle for Shared<L> {
    type Target = Self;

    #[inline(always)]
    fn open(&mut self) -> &mut Self {
        self
    }
}
