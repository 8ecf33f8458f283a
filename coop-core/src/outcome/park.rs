//! Signals at the edge of an erased context. The type of a signal cannot cross it, so the signal waits
//! outside, and a [`Parked`] token travels in its place.

use crate::outcome::{Kill, Outcome, ruled_out};
use crate::set::Never;

/// Stands for a signal that waits outside an erased context.
pub struct Parked(pub(crate) ());

/// A signal that can wait outside an erased context.
///
/// One that is already [`Parked`] further out is not stored again. An operation that only passes
/// outward then has nothing to do afterwards, and becomes a tail call.
pub trait Park {
    /// Room for one signal of each block up to the next erased context.
    type Storage;
    /// The storage before any signal has been sent.
    const EMPTY: Self::Storage;
    /// Stores the signal, in the room of the block that it is addressed to.
    fn park(self, storage: &mut Self::Storage);
    /// Rebuilds the signal that [`park`](Self::park) stored.
    fn unpark(storage: Self::Storage) -> Self;
}

impl Park for Never {
    type Storage = ();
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
    type Storage = ();
    const EMPTY: () = ();
    #[inline(always)]
    fn park(self, (): &mut ()) {}
    #[inline(always)]
    fn unpark((): ()) -> Self {
        Parked(())
    }
}

impl<S, K: Park> Park for Kill<S, K> {
    type Storage = (Option<S>, K::Storage);
    const EMPTY: Self::Storage = (None, K::EMPTY);

    #[inline]
    fn park(self, (own, outer): &mut Self::Storage) {
        match self {
            Kill::Own(signal) => *own = Some(signal),
            Kill::Outer(kill) => kill.park(outer),
        }
    }

    #[inline]
    fn unpark((own, outer): Self::Storage) -> Self {
        own.map_or_else(|| Kill::Outer(K::unpark(outer)), Kill::Own)
    }
}

/// Whether a value of `K` can exist. Where none can, `None` needs no room to differ from `Some`.
pub(crate) const fn is_inhabited<K>() -> bool {
    size_of::<Option<K>>() != 0
}

/// Puts the signal that waits in `storage` back where its token is.
#[inline(always)]
pub(crate) fn unpark<T, E, Z, Token, K: Park>(
    outcome: Outcome<T, E, Kill<Z, Token>>,
    storage: K::Storage,
) -> Outcome<T, E, Kill<Z, K>> {
    outcome.map_kill(|kill| match kill {
        Kill::Own(signal) => Kill::Own(signal),
        Kill::Outer(_) => Kill::Outer(K::unpark(storage)),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::set::{Both, Or};

    #[test]
    fn a_signal_with_no_data_still_counts() {
        assert!(!is_inhabited::<Kill<Both<Never, Never>, Kill<Never, Never>>>());
        assert!(is_inhabited::<Kill<Never, Kill<Or<(), Never>, Never>>>());
        assert!(is_inhabited::<Kill<Never, Parked>>());
    }
}
