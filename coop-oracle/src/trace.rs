//! What a run of a program shows, and the finalisation theorem as a check on it.
//!
//! This file is also compiled into the generated crate, so it uses only `std`.

use std::fmt;

/// How a run is cut short. Steps are counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Injection {
    /// It is not.
    None,
    /// This step panics.
    PanicAt(usize),
    /// The future is dropped while this step is pending. A step that does not await is unaffected.
    DropAt(usize),
    /// The future is cancelled, from the first poll that begins after this many steps.
    CancelAt(usize),
}

impl Injection {
    /// No injection, then a panic at each step, then, for a future, a drop and a cancellation at each.
    pub fn all(steps: usize, future: bool) -> impl Iterator<Item = Self> {
        let waits = 0..if future { steps } else { 0 };
        let panics = [Self::None].into_iter().chain((0..steps).map(Self::PanicAt));
        panics.chain(waits.clone().map(Self::DropAt)).chain(waits.map(Self::CancelAt))
    }
}

/// The kernel state of one runner or `kernel` block, at one moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Snapshot {
    /// How many states the run had made before this one.
    pub id: u32,
    /// The label of the block that it belongs to.
    pub block: u32,
    /// What it holds.
    pub value: u32,
}

/// One thing that happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// The step with this label saw this value.
    Step(u32, u32),
    /// A state was made.
    Created(Snapshot),
    /// A clause received a state.
    Finalised(Snapshot),
    /// A state was dropped without reaching a clause.
    Dropped(Snapshot),
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// With a value.
    Returned(u32),
    /// With the exception of this number, and its payload.
    Raised(u8, u32),
    /// With the injected panic, drop or cancellation.
    Interrupted,
}

/// All that a run shows. Its text also reports a failure of [`Trace::check_finalisation`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    /// What happened, in order.
    pub events: Vec<Event>,
    /// How it ended.
    pub ending: Ending,
}

impl Trace {
    /// How many steps the run took.
    pub fn steps(&self) -> usize {
        self.events.iter().filter(|event| matches!(event, Event::Step(..))).count()
    }

    /// Checks that each state is finalised or dropped exactly once, and before those of the blocks
    /// around its own.
    pub fn check_finalisation(&self) -> Result<(), String> {
        let mut live: Vec<Snapshot> = Vec::new();
        for event in &self.events {
            match *event {
                Event::Step(..) => {}
                Event::Created(state) => live.push(state),
                Event::Finalised(state) | Event::Dropped(state) => {
                    let Some(index) = live.iter().position(|it| it.id == state.id) else {
                        return Err(format!("s{} ends twice", state.id));
                    };
                    if let Some(inner) = live[index..].iter().find(|it| it.block != state.block) {
                        return Err(format!("s{} ends before s{}", state.id, inner.id));
                    }
                    live.remove(index);
                }
            }
        }
        live.last().map_or(Ok(()), |state| Err(format!("s{} never ends", state.id)))
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for event in &self.events {
            match event {
                Event::Step(label, value) => write!(f, "{label}:{value}, ")?,
                Event::Created(it) => write!(f, "new s{}={}, ", it.id, it.value)?,
                Event::Finalised(it) => write!(f, "finalise s{}={}, ", it.id, it.value)?,
                Event::Dropped(it) => write!(f, "drop s{}={}, ", it.id, it.value)?,
            }
        }
        match self.ending {
            Ending::Returned(value) => write!(f, "return {value}")?,
            Ending::Raised(exception, payload) => write!(f, "raise E{exception}({payload})")?,
            Ending::Interrupted => write!(f, "interrupted")?,
        }
        self.check_finalisation().or_else(|breach| write!(f, " (finalisation fails: {breach})"))
    }
}

#[cfg(test)]
mod tests {
    use super::{Event::*, *};

    const OUTER: Snapshot = Snapshot { id: 0, block: 1, value: 0 };
    const INNER: Snapshot = Snapshot { id: 1, block: 2, value: 0 };

    fn check(ends: &[Event]) -> Result<(), String> {
        let events = [&[Created(OUTER), Created(INNER)], ends].concat();
        Trace { events, ending: Ending::Interrupted }.check_finalisation()
    }

    #[test]
    fn states_must_end_once_and_inside_out() {
        assert_eq!(check(&[Dropped(INNER), Finalised(OUTER)]), Ok(()));
        assert_eq!(check(&[Dropped(INNER)]).unwrap_err(), "s0 never ends");
        assert_eq!(check(&[Finalised(INNER), Dropped(INNER)]).unwrap_err(), "s1 ends twice");
        assert_eq!(check(&[Dropped(OUTER), Dropped(INNER)]).unwrap_err(), "s0 ends before s1");
    }
}
