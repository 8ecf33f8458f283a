//! Failures of clauses that are on their way out, and may yet be thrown away.
//!
//! What throws an error away, such as `join` after an earlier one, knows neither its text nor whether it
//! came from clean-up. So where that might happen, the clause leaves a note in its frame, and the note
//! follows the error outward.

use crate::lost::Lost;
use crate::poll::frame::{self, Mode, Stance, Tracked};
use core::task::Waker;
use std::vec::Vec;

/// The notes that go with one output. Dropping them says that it was received.
#[derive(Default)]
pub struct Unreceived(Vec<Note>);

struct Note {
    lost: Lost,
    /// Whether the error came to code that had other blocks in hand. Plain code that has an error and
    /// waits on has dealt with it, unless it is a combinator such as `tokio::join!`.
    is_held: bool,
}

impl Unreceived {
    pub(crate) const NONE: Self = Self(Vec::new());

    /// Takes the notes of a frame.
    #[inline]
    pub(crate) fn of(record: &mut Tracked) -> Self {
        record.rare.as_mut().map_or(Self::NONE, |rare| core::mem::take(&mut rare.failures))
    }

    /// Runs sync code whose output may be thrown away, and gives the notes that go with that output.
    #[inline]
    pub(crate) fn during<R>(code: impl FnOnce() -> R) -> (R, Self) {
        let mut record = Tracked::NEW;
        let entered = record.enter(Stance { is_at_risk: true, ..Stance::NEW }, Waker::noop());
        let output = code();
        drop(entered);
        (output, Self::of(&mut record))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Notes a failure in the innermost frame. Until a request comes, only the latest is on its way out.
    pub(crate) fn note(lost: Lost) {
        frame::current(|frame| {
            if frame.mode() != Mode::Cancelling {
                frame.rare().failures.0.clear();
            }
            frame.rare().failures.0.push(Note { lost, is_held: false });
        });
    }

    /// [`note`](Self::note), for a failure that its clause may have noted already.
    pub(crate) fn note_once(lost: Lost) {
        let is_noted = frame::current(|frame| {
            let notes = frame.rare.as_ref().map_or(&[][..], |rare| &rare.failures.0);
            notes.last().is_some_and(|note| note.lost.is_quoted_by(&lost))
        });
        if !is_noted {
            Self::note(lost);
        }
    }

    /// Takes out the note of an exception that has been `replaced`, so that it is not reported twice.
    /// Until a request comes, the note of its successor has done that.
    pub(crate) fn strike(replaced: &Lost) {
        frame::current(|frame| {
            if frame.mode() == Mode::Cancelling
                && let Some(rare) = &mut frame.rare
                && let Some(index) =
                    rare.failures.0.iter().position(|it| it.lost.is_told_by(replaced))
            {
                rare.failures.0.remove(index);
            }
        });
    }

    /// The output is thrown away, so the hook hears of them.
    pub fn report(self) {
        self.0.iter().for_each(|note| note.lost.report());
    }

    /// The code has been cancelled, so the hook hears of those that it still held.
    pub(crate) fn report_held(mut self) {
        self.0.retain(|note| note.is_held);
        self.report();
    }

    /// The output goes to the code of the innermost frame.
    #[inline]
    pub fn pass_on(self) {
        #[cold]
        fn pass_on(notes: Vec<Note>) {
            frame::current(|frame| {
                if frame.is_at_risk(0) {
                    let is_held = frame.is_tainted || frame.has_live();
                    let notes = notes.into_iter().map(|note| Note { is_held, ..note });
                    frame.rare().failures.0.extend(notes);
                }
            });
        }
        if !self.is_empty() {
            pass_on(self.0);
        }
    }
}
