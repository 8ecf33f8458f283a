//! A `finally` clause as it runs: the shield over it, and what is said if it is lost.

use crate::lost::Lost;
use crate::outcome::{Step, Stop};
use crate::poll::frame::{self, Mode, set_shields, shields};
use crate::poll::role::Spot;
use crate::poll::text::{Seek, Text};
use crate::poll::unreceived::Unreceived;
use core::fmt::Display;
use std::path::Path;

/// Keeps cancellation out of a `finally` clause, for as long as it lives.
///
/// A clause is not a future of its own, since it may `return` or `break`. So it raises a count, and the
/// body around it takes that count along when it is suspended.
pub struct Shield(());

impl Shield {
    /// Shields the code that runs from here on.
    #[inline]
    #[must_use]
    pub fn raise() -> Self {
        set_shields(shields().wrapping_add(1));
        Self(())
    }
}

impl Drop for Shield {
    #[inline]
    fn drop(&mut self) {
        set_shields(shields().wrapping_sub(1));
    }
}

/// Says, while it lives, which block a runner's own clauses are ending.
pub(crate) struct Site(Option<Spot>);

impl Site {
    #[inline]
    pub(crate) fn enter(block: Spot) -> Self {
        Self(frame::current(|frame| frame.site.replace(block)))
    }
}

impl Drop for Site {
    #[inline]
    fn drop(&mut self) {
        frame::current(|frame| frame.site = self.0);
    }
}

/// The place to show for `clause`. Cargo gives a file an absolute path only if it is outside the
/// workspace, and then the block that uses the runner says more.
fn shown(clause: Spot) -> Spot {
    let site = frame::current(|frame| frame.site);
    site.filter(|_| Path::new(clause.file()).is_absolute()).unwrap_or(clause)
}

/// Lives as long as a clause that may await, and tells the hook if that is dropped where it waits.
pub struct Started(Spot);

impl Started {
    /// Notes that the clause at `clause` has started.
    #[inline]
    #[must_use]
    pub fn at(clause: Spot) -> Self {
        Self(clause)
    }

    #[cold]
    pub(crate) fn cut_off(clause: Spot) {
        Lost::cut_off(shown(clause)).report();
    }
}

impl Drop for Started {
    #[inline]
    fn drop(&mut self) {
        if is_dropping() {
            Self::cut_off(self.0);
        }
    }
}

/// Whether the running code is the destructor of a body that was waiting.
#[inline]
pub(crate) fn is_dropping() -> bool {
    frame::current(|frame| frame.mode() == Mode::Dropping)
}

/// Tells the hook that a destructor has passed over the clause at `clause`.
#[cold]
pub fn skipped(clause: Spot) {
    Lost::skipped(shown(clause)).report();
}

/// Tells the hook of a failure in the clean-up of a ready-made runner, which has nowhere to raise it.
#[cold]
#[track_caller]
pub fn unraised(error: &dyn Display) {
    let site = frame::current(|frame| frame.site);
    Lost::failure(site.unwrap_or(core::panic::Location::caller()), error).report();
}

/// Tells the hook of a failure of clean-up whose place that of another clause takes. That is at `clause`,
/// or else it is one of a runner's own, whose block is named.
#[cold]
#[track_caller]
pub(crate) fn replaced(clause: Option<Spot>, exception: Text<'_>) {
    let spot = clause.map(shown).or_else(|| frame::current(|frame| frame.site));
    let lost = Lost::replaced(spot.unwrap_or(core::panic::Location::caller()), &exception);
    Unreceived::strike(&lost);
    lost.report();
}

/// Whether the running clause is that of a block whose body was kept from starting. What it raises goes
/// to the hook and no further, or a loop that caught it would spin.
#[inline]
pub(crate) fn is_refused() -> bool {
    frame::current(|frame| frame.has_refused && frame.depth() == 1)
}

/// Sees each `Step` that leaves the clause at `clause` early, from under that many `shields`.
#[inline(always)]
pub fn failing<T, E, K>(
    step: Step<T, E, K>,
    clause: Spot,
    shields: u32,
    text: fn(Seek<'_, E>) -> Text<'_>,
) -> Step<T, E, K> {
    if let Err(Stop::Raise(exception)) = &step
        && is_in_danger(shields)
    {
        fail(clause, text(Seek::new(exception)));
    }
    step
}

/// Whether a failure of the running clause might not be received. That of a clause inside another goes
/// to the outer one, which may catch it.
fn is_in_danger(shields: u32) -> bool {
    frame::current(|frame| frame.is_at_risk(shields))
}

/// Notes a failure of clean-up that is on its way out, if it might not be received.
#[inline(always)]
pub(crate) fn note_failure(lost: impl FnOnce() -> Lost) {
    if is_in_danger(0) {
        Unreceived::note(lost());
    }
}

#[cold]
fn fail(clause: Spot, text: Text<'_>) {
    let lost = Lost::failure(shown(clause), &text);
    if frame::current(|frame| frame.has_refused) { lost.report() } else { Unreceived::note(lost) }
}
