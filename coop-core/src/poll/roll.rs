//! How a frame knows what is live inside it, and wakes what a combinator would not poll otherwise.

use crate::poll::frame::{self, Frame, Mode};
use core::mem::{replace, take};
use core::task::Waker;
use std::boxed::Box;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Wake;
use std::vec::Vec;

/// The live watches of one frame that have wakers of their own, as under `FuturesUnordered`.
#[derive(Default)]
pub(crate) struct Roll(Mutex<Entries>);

#[derive(Default)]
struct Entries {
    slots: Vec<Slot>,
    free: Vec<usize>,
    /// How many slots are asleep.
    sleepers: usize,
    /// The frame's task, while it waits for them to end.
    task: Option<Waker>,
    /// Whether one has ended meanwhile, in a poll by another of its owners.
    has_news: bool,
    /// What is to be woken once the frame has ended.
    owed: Vec<Waker>,
    is_closed: bool,
}

#[derive(Default)]
struct Slot {
    waker: Option<Waker>,
    /// Whether its last poll was through a [`Relay`], which has not been woken since.
    is_asleep: bool,
}

impl Entries {
    fn set_asleep(&mut self, slot: usize, is_asleep: bool) {
        self.sleepers += usize::from(is_asleep);
        self.sleepers -= usize::from(replace(&mut self.slots[slot].is_asleep, is_asleep));
    }
}

impl Roll {
    fn lock(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn is_empty(&self) -> bool {
        let entries = self.lock();
        entries.slots.len() == entries.free.len()
    }

    /// Wakes every entry.
    pub(crate) fn call(&self) {
        let wakers: Vec<_> = self.lock().slots.iter().filter_map(|it| it.waker.clone()).collect();
        wakers.into_iter().for_each(Waker::wake);
    }

    /// Has `task` woken by the next entry that wakes or goes. Tells whether any is sure to.
    pub(crate) fn listen(&self, task: &Waker) -> bool {
        let (task, mut entries) = (task.clone(), self.lock());
        let (_replaced, sleepers) = (entries.task.replace(task), entries.sleepers);
        drop(entries);
        sleepers != 0
    }

    /// Stops listening, and tells whether an entry has ended.
    pub(crate) fn take_news(&self) -> bool {
        let mut entries = self.lock();
        let (_task, has_news) = (entries.task.take(), take(&mut entries.has_news));
        drop(entries);
        has_news
    }

    /// Lets go of every waker, as the frame has ended. What still waits on a relay is woken.
    pub(crate) fn close(&self) {
        let entries = replace(&mut *self.lock(), Entries { is_closed: true, ..Entries::default() });
        let sleepers = entries.slots.into_iter().filter(|slot| slot.is_asleep);
        sleepers.filter_map(|slot| slot.waker).chain(entries.owed).for_each(Waker::wake);
    }

    /// Whether the frame is being cancelled, and is between two polls.
    pub(crate) fn is_listening(&self) -> bool {
        self.lock().task.is_some()
    }

    /// Has `waker` woken once the frame has ended, and tells whether that is yet to come.
    pub(crate) fn owe(&self, waker: &Waker) -> bool {
        let (waker, mut entries) = (waker.clone(), self.lock());
        if entries.is_closed {
            drop(entries);
            return false;
        }
        entries.owed.push(waker);
        true
    }

    fn add(&self) -> usize {
        let mut entries = self.lock();
        entries.free.pop().unwrap_or_else(|| {
            entries.slots.push(Slot::default());
            entries.slots.len() - 1
        })
    }

    fn remove(&self, slot: usize, has_ended: bool) {
        let mut entries = self.lock();
        if entries.is_closed {
            return;
        }
        // If it waits on, its relay will no longer reach it.
        let is_stranded = entries.slots[slot].is_asleep && !has_ended;
        entries.set_asleep(slot, false);
        entries.free.push(slot);
        entries.has_news |= has_ended && entries.task.is_some();
        let (waker, task) = (entries.slots[slot].waker.take(), entries.task.clone());
        drop(entries);
        waker.filter(|_| is_stranded).into_iter().chain(task).for_each(Waker::wake);
    }
}

/// The waker of an entry while its frame is cancelled. It lets the frame tell one that is waiting from
/// one that has been woken and is not being polled.
struct Relay {
    roll: Arc<Roll>,
    slot: usize,
}

impl Wake for Relay {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        let mut entries = self.roll.lock();
        let Some(waker) = entries.slots.get(self.slot).and_then(|it| it.waker.clone()) else {
            return;
        };
        entries.set_asleep(self.slot, false);
        let task = entries.task.clone();
        drop(entries);
        waker.wake();
        task.into_iter().for_each(Waker::wake);
    }
}

/// An entry in a roll.
struct Entry {
    roll: Arc<Roll>,
    slot: usize,
    /// Identifies the waker that the roll has.
    waker: Option<usize>,
    relay: Option<Waker>,
}

impl Entry {
    fn update(&mut self, waker: &Waker) {
        let id = Some(waker.data().addr());
        if replace(&mut self.waker, id) != id {
            let waker = waker.clone();
            let _replaced = self.roll.lock().slots[self.slot].waker.replace(waker);
        }
    }
}

/// Where a live watch is enrolled.
#[derive(Default)]
pub(crate) struct Ticket {
    /// The frame that counts it as direct, or zero.
    frame: u64,
    /// A shared future is on the roll of each of its owners.
    #[expect(clippy::box_collection, reason = "every async body holds one, and few have an entry")]
    entries: Option<Box<Vec<Entry>>>,
}

impl Ticket {
    #[inline]
    pub(crate) fn is_enrolled(&self) -> bool {
        self.frame != 0 || self.entries.is_some()
    }

    /// Tells the innermost frame that the watch is live and pending. With no `waker`, something else
    /// makes sure that it is polled whenever that frame is cancelled.
    pub(crate) fn answer(&mut self, waker: Option<&Waker>) {
        let foreign = frame::current(|frame| {
            if frame.mode() == Mode::Outside {
                return None;
            }
            frame.seen.answer = true;
            let foreign = waker.filter(|waker| !frame.has_waker(waker));
            if foreign.is_none() && self.frame != frame.id() {
                if self.frame != 0 {
                    frame.strike_off(self.frame, 1);
                }
                (self.frame, frame.direct) = (frame.id(), frame.direct + 1);
            }
            foreign
        });
        if let Some(waker) = foreign {
            self.sign(waker);
        }
    }

    fn sign(&mut self, waker: &Waker) {
        let entries = self.entries.get_or_insert_with(|| Box::new(Vec::with_capacity(1)));
        let roll = frame::current(Frame::new_roll);
        let index = entries.iter().rposition(|entry| Arc::ptr_eq(&entry.roll, &roll));
        let index = index.unwrap_or_else(|| {
            if entries.len() == entries.capacity() {
                entries.retain(|entry| !entry.roll.lock().is_closed);
            }
            entries.push(Entry { slot: roll.add(), roll, waker: None, relay: None });
            entries.len() - 1
        });
        entries[index].update(waker);
    }

    /// What to poll the code with in place of `waker`, if the watch is on the roll of the innermost
    /// frame and that is being cancelled.
    #[inline]
    pub(crate) fn relay(&mut self, waker: &Waker) -> Option<Waker> {
        #[cold]
        fn relay(entries: &mut [Entry], waker: &Waker) -> Option<Waker> {
            let roll = frame::current(|frame| {
                frame.roll().filter(|_| frame.mode() == Mode::Cancelling).map(Arc::as_ptr)
            })?;
            let entry = entries.iter_mut().rfind(|entry| Arc::as_ptr(&entry.roll) == roll)?;
            entry.update(waker);
            entry.roll.lock().set_asleep(entry.slot, true);
            let relay =
                || Arc::new(Relay { roll: Arc::clone(&entry.roll), slot: entry.slot }).into();
            Some(entry.relay.get_or_insert_with(relay).clone())
        }
        relay(self.entries.as_mut()?, waker)
    }

    /// The roll of a frame that is cancelling the watch.
    pub(crate) fn canceller(&self) -> Option<Arc<Roll>> {
        let called = self.entries.as_ref()?.iter().rfind(|entry| entry.relay.is_some());
        called.map(|entry| Arc::clone(&entry.roll))
    }

    /// Leaves every frame. If the watch `has_ended`, the code that waited for it may go on.
    #[inline(always)]
    pub(crate) fn leave(&mut self, has_ended: bool) {
        if self.is_enrolled() {
            self.sign_off(has_ended);
        }
    }

    fn sign_off(&mut self, has_ended: bool) {
        frame::current(|frame| {
            frame.seen.departure = true;
            frame.has_gone_on |= has_ended;
            if self.frame != 0 {
                frame.strike_off(take(&mut self.frame), 1);
            }
        });
        if let Some(entries) = self.entries.take() {
            entries.into_iter().for_each(|entry| entry.roll.remove(entry.slot, has_ended));
        }
    }

    #[cold]
    fn abandon(&mut self) {
        self.leave(false);
        frame::current(|frame| {
            (frame.seen.drop, frame.seen.answer) = (true, false);
            frame.is_tainted |= frame.request() == Mode::Cancelling;
        });
    }
}

impl Drop for Ticket {
    #[inline]
    fn drop(&mut self) {
        if self.is_enrolled() {
            self.abandon();
        }
    }
}
