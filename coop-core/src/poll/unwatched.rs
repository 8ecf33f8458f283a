//! Stands in for `watch.rs` and `clause.rs` without `std`, where nothing is cancelled, marked or
//! reported.

use crate::outcome::{Step, ruled_out};
use crate::poll::role::{Role, Spot};
use crate::poll::text::{Seek, Text};
use core::pin::Pin;
use core::task::{Context, Poll, Waker};

/// Keeps cancellation out of a `finally` clause. There is none to keep out.
pub struct Shield(());

impl Shield {
    /// Does nothing.
    #[inline(always)]
    #[must_use]
    pub fn raise() -> Self {
        Self(())
    }
}

pub(crate) struct Site;

impl Site {
    #[inline(always)]
    pub(crate) fn enter(_: Spot) -> Self {
        Self
    }
}

/// Lives as long as a clause that may await.
pub struct Started(());

impl Started {
    /// Does nothing.
    #[inline(always)]
    #[must_use]
    pub fn at(_: Spot) -> Self {
        Self(())
    }
}

pub(crate) fn is_dropping() -> bool {
    false
}

/// Does nothing.
pub fn skipped(_: Spot) {}

pub(crate) fn replaced(_: Option<Spot>, _: Text<'_>) {}

pub(crate) fn is_refused() -> bool {
    false
}

/// Gives `step` back.
#[inline(always)]
pub fn failing<T, E, K>(
    step: Step<T, E, K>,
    _: Spot,
    _: u32,
    _: fn(Seek<'_, E>) -> Text<'_>,
) -> Step<T, E, K> {
    step
}

pub(crate) fn stay_cancelled<T>(_: &Waker) -> Poll<T> {
    ruled_out()
}

pub(crate) struct Watch {}

impl Watch {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self {}
    }

    #[inline(always)]
    pub(crate) fn advance<F: Future>(
        &mut self,
        slot: Pin<&mut Option<F>>,
        context: &mut Context<'_>,
        _: Role,
        _: impl FnOnce(&F::Output) -> bool,
    ) -> Poll<Option<F::Output>> {
        slot.as_pin_mut().unwrap_or_else(|| ruled_out()).poll(context).map(Some)
    }

    #[inline(always)]
    pub(crate) fn discard<F>(&mut self, _: Pin<&mut Option<F>>) {}

    #[inline(always)]
    pub(crate) fn is_unfinished(&self) -> bool {
        false
    }
}
