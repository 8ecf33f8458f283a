//! A context that borrows another for one operation at a time, with no trait object between.

use crate::context::effect::{Erasable, Token, Under};
use crate::context::handle::{Handle, owned};
use crate::context::{Context, Host, Top, no_spares};
use crate::erase::lend::Lender;
use crate::outcome::park::Parked;
use crate::outcome::{Kill, Outcome};
use crate::pace::{Awaited, Immediate};
use crate::runner::Runner;
use crate::runner::relay::{Relay, Relayed};
use crate::runner::scope::{Lookup, Scope};
use crate::set::Never;
use core::marker::PhantomData;

/// The context that has the effects of whatever the [`Lender`](crate::Lender) `L` lends.
pub type Shared<L> = Scope<Borrowing<L>>;

/// The inside of a [`Shared`] context.
pub struct Borrowing<L>(pub(crate) L, pub(crate) Top);

/// The runner whose state is a lender, and which sends `K` for any signal.
pub struct Borrower<L, K>(PhantomData<fn() -> (L, K)>);

/// The relay of a [`Borrower`].
pub struct Borrowed;

/// A lender to sync code alone. It may lend an effect that has async operations, which that code
/// cannot reach.
pub trait SyncOnly {}

/// A [`Tenure`](crate::context::effect::Tenure) that the lender `L` can serve, one call at a time.
pub trait Suits<L> {}

impl<L> Suits<L> for Immediate {}

impl<L: SyncOnly> Suits<L> for Awaited {}

impl<L, K> Borrower<L, K> {
    pub(crate) const NEW: Self = Self(PhantomData);
}

impl<L, K> Runner for Borrower<L, K> {
    type State = L;
    type Signals = K;
    type Raises = Never;
    type Pace = Immediate;
}

impl<L: Lender, K: Token, Key: Erasable<Tenure: Suits<L>>> Relay<Borrower<L, K>, Key, Top>
    for Borrowed
{
    type Target = L::Context;

    #[inline(always)]
    fn relay<T, E>(
        lender: &mut L,
        _: &mut Top,
        perform: impl FnOnce(&mut L::Context) -> Outcome<T, E, <L::Context as Host>::Kill>,
    ) -> Outcome<T, E, Kill<K, Never>> {
        lender.lend(perform, |parked| Kill::Own(K::of(parked)))
    }
}

impl<L> Host for Borrowing<L> {
    type Kill = Parked;
}

impl<L> Context for Borrowing<L> {
    no_spares!();
}

impl<L, Name, Key, P> Lookup<Name, Key, P> for Borrowing<L> {
    type Runner = Borrower<L, Parked>;
    type Role = Under<Top>;
    type Paths = Relayed<Borrowed, Name, P>;

    #[inline(always)]
    fn parts(&mut self) -> (&Borrower<L, Parked>, &mut L, &mut Top) {
        (&Borrower::NEW, &mut self.0, &mut self.1)
    }

    #[inline(always)]
    fn lift<T, E>(outcome: Outcome<T, E, Kill<Parked, Never>>) -> Outcome<T, E, Parked> {
        outcome.map_kill(|Kill::Own(parked)| parked)
    }
}

impl<L> Handle for Shared<L> {
    type Target = Self;
    owned!();

    #[inline(always)]
    fn open(&mut self) -> &mut Self {
        self
    }
}
