//! The begun lines of the runners whose state has no room for one.
//!
//! Their released signatures force this. The state is the user's own value, and they have no `finally`.
//! Nor can the runner hold the line: blocks may share it, and a constant may refer to it, which rules
//! out a cell. So the line is filed here under the addresses of the runner and the state, and the hook
//! that runs as a block ends takes it out.

use super::line::Partial;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
use core::{mem, ptr};
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

/// The addresses of a runner and of a state.
type Key = (usize, usize);

/// Some of the lines. There are many of these, so that unrelated blocks seldom meet at a lock.
struct Drawer {
    lines: Mutex<BTreeMap<Key, Partial>>,
    /// Spares every read the lock while no line has been cut.
    has_any: AtomicBool,
}

impl Drawer {
    #[inline]
    fn of((_, state): Key) -> &'static Self {
        static DRAWERS: [Drawer; 61] = [const {
            Drawer { lines: Mutex::new(BTreeMap::new()), has_any: AtomicBool::new(false) }
        }; _];
        &DRAWERS[state % DRAWERS.len()]
    }

    #[cold]
    fn edit<T>(&self, edit: impl FnOnce(&mut BTreeMap<Key, Partial>) -> T) -> T {
        let mut lines = self.lines.lock().unwrap_or_else(PoisonError::into_inner);
        let value = edit(&mut lines);
        self.has_any.store(!lines.is_empty(), Relaxed);
        value
    }
}

/// A runner's way to its lines. It has a byte, and so an address that is its own.
#[derive(Debug)]
pub(crate) struct Partials {
    _byte: u8,
}

impl Partials {
    pub(crate) const fn new() -> Self {
        Self { _byte: 0 }
    }

    #[inline]
    fn key<S>(&self, state: &S) -> Key {
        (ptr::from_ref(self).addr(), ptr::from_ref(state).addr())
    }

    /// Lends the line of the block that has `state`.
    #[inline]
    pub(crate) fn of<S>(&self, state: &S) -> Lent {
        let key = self.key(state);
        let drawer = Drawer::of(key);
        let filed = drawer.has_any.load(Relaxed).then(|| drawer.edit(|lines| lines.remove(&key)));
        Lent { partial: filed.flatten().unwrap_or_default(), key }
    }

    /// [`Partial::read`] for the block that has `state`. It is quick while no line has been cut.
    #[inline]
    pub(crate) fn read<S>(&self, state: &S, buffer: &mut [u8]) -> Option<usize> {
        #[cold]
        fn read<S>(partials: &Partials, state: &S, buffer: &mut [u8]) -> Option<usize> {
            partials.of(state).partial.read(buffer)
        }
        if buffer.is_empty() || Drawer::of(self.key(state)).has_any.load(Relaxed) {
            return read(self, state, buffer);
        }
        None
    }

    /// Frees the line of the block that has `state`.
    pub(crate) fn forget<S>(&self, state: &S) {
        self.of(state).partial = Partial::new();
    }
}

/// A line out of [`Partials`]. It goes back however the operation ends.
pub(crate) struct Lent {
    pub(crate) partial: Partial,
    key: Key,
}

impl Drop for Lent {
    #[inline]
    fn drop(&mut self) {
        if !self.partial.is_empty() {
            Drawer::of(self.key).edit(|lines| lines.insert(self.key, mem::take(&mut self.partial)));
        }
    }
}
