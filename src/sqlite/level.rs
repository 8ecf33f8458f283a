//! The transactions that are open on each connection of this thread, outermost first.
//!
//! SQLite knows only a stack of savepoints. It forgets a transaction that it rolls back, and it
//! cannot tell a block that is nested in another from one that merely overlaps it.

use super::plan::Plans;
use coop_core::Presence;
use core::cell::{Cell, RefCell};
use core::ptr;
use rusqlite::Connection;
use std::{rc::Rc, string::String, vec::Vec};

std::thread_local! {
    static LEVELS: RefCell<Vec<Rc<Level>>> = const { RefCell::new(Vec::new()) };
}

/// Whether a level can still commit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Health {
    Sound,
    /// It holds work that could not be undone, so it must be undone itself.
    Spoiled,
    /// It was undone along with an outer level.
    Undone,
    /// Its block started beside that of an outer level. What lies in its savepoint is that one's.
    Refused,
}

/// One transaction or savepoint.
#[derive(Debug)]
pub(super) struct Level {
    connection: *const Connection,
    presence: RefCell<Presence>,
    pub(super) health: Cell<Health>,
    pub(super) plans: RefCell<Plans>,
    /// The names of the savepoints that its own statements have made.
    pub(super) savepoints: RefCell<Vec<String>>,
}

/// Asks about the levels of one connection. While the thread is ending there are none.
pub(super) fn of<T>(
    connection: *const Connection,
    ask: impl FnOnce(&mut dyn Iterator<Item = &Level>) -> T,
) -> Option<T> {
    let asked = LEVELS.try_with(|levels| {
        let levels = levels.borrow();
        ask(&mut levels.iter().map(Rc::as_ref).filter(|level| level.connection == connection))
    });
    asked.ok()
}

impl Level {
    pub(super) fn push(connection: &Connection) -> Rc<Self> {
        let (presence, health) = (Presence::here().into(), Health::Sound.into());
        let (plans, savepoints) = Default::default();
        let level = Rc::new(Self { connection, presence, health, plans, savepoints });
        let _ = LEVELS.try_with(|levels| levels.borrow_mut().push(Rc::clone(&level)));
        level
    }

    pub(super) fn remove(&self) {
        let _ = LEVELS.try_with(|levels| levels.borrow_mut().retain(|l| !ptr::eq(&**l, self)));
    }

    /// Ties the level to the block that has just taken it, wherever it was begun.
    pub(super) fn enter(&self) {
        self.presence.replace(Presence::here());
        if self.any_outer(Self::is_away) {
            self.health.set(Health::Refused);
            self.remove();
        }
    }

    /// Whether its block is suspended, so that the code which runs now is not inside it.
    pub(super) fn is_away(&self) -> bool {
        self.presence.borrow().is_away()
    }

    pub(super) fn any_outer(&self, test: impl FnMut(&Self) -> bool) -> bool {
        let is_other = |level: &&Self| !ptr::eq(*level, self);
        of(self.connection, |levels| levels.take_while(is_other).any(test)) == Some(true)
    }

    pub(super) fn any_inner(&self, test: impl FnMut(&Self) -> bool) -> bool {
        let is_other = |level: &&Self| !ptr::eq(*level, self);
        of(self.connection, |levels| levels.skip_while(is_other).skip(1).any(test)) == Some(true)
    }

    /// Records that this level is being undone, and with it those inside.
    pub(super) fn undo_inner(&self) {
        self.any_inner(|inner| {
            inner.health.set(Health::Undone);
            false
        });
    }

    /// Records that the connection's schema may have changed.
    pub(super) fn forget_plans(&self) {
        of(self.connection, |levels| levels.for_each(|level| level.plans.borrow_mut().clear()));
    }

    /// Records that work on the connection could not be undone, so that no level commits it.
    pub(super) fn spoil_all(&self) {
        of(self.connection, |levels| {
            let sound = levels.filter(|level| level.health.get() == Health::Sound);
            sound.for_each(|level| level.health.set(Health::Spoiled));
        });
    }
}
