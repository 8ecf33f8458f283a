//! What the running code can see of the innermost watch around it.

use crate::poll::role::Spot;
use crate::poll::roll::Roll;
use crate::poll::unreceived::Unreceived;
use core::cell::{Cell, RefCell};
use core::mem::{self, ManuallyDrop};
use core::ops::{Deref, DerefMut};
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};
use core::task::{Poll, Waker};
use std::boxed::Box;
use std::sync::Arc;

/// What a watch is doing with its code.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mode {
    /// There is no watch.
    Outside,
    Running,
    /// It started under a request that may not be meant for it. Nothing may start until that is known.
    Holding,
    Cancelling,
    Dropping,
}

/// The part of a watch that lies on the thread while its code runs.
pub(crate) struct Frame {
    pub(crate) head: Head,
    strays: Strays,
    record: Tracked,
}

/// A frame further out, and how many of its direct watches have gone while this one was current.
#[derive(Clone, Copy, Default)]
struct Strays {
    id: u64,
    count: u32,
}

/// What a watch tells its code.
#[derive(Clone, Copy)]
pub(crate) struct Head {
    /// Identifies the waker that the code was given.
    pub(crate) waker: usize,
    /// How many shields were up outside. Any more keep the request out.
    pub(crate) shields: u32,
    pub(crate) stance: Stance,
}

/// The part of a [`Head`] that its watch keeps between polls.
#[derive(Clone, Copy)]
pub(crate) struct Stance {
    /// Counts the polls, so that a watch inside can tell whether the frame has been left in between.
    pub(crate) round: u16,
    pub(crate) mode: Mode,
    /// Whether an error that the code gives might be thrown away.
    pub(crate) is_at_risk: bool,
}

/// A [`Record`] that notes each change.
pub(crate) struct Tracked(Record);

/// What the code tells its watch. A [`Frame`] dereferences to it.
pub(crate) struct Record {
    /// Whether it may differ from a new one. Around plain code it never does, and is not moved.
    is_touched: bool,
    /// Zero until something enrols. An address would not do, as what is enrolled may outlive the frame.
    id: u64,
    /// How many live watches have the frame's own waker. They need no entry in a [`Roll`].
    pub(crate) direct: u32,
    /// The shields that are up in the code while it is suspended.
    pub(crate) shields: u32,
    /// Whether something inside has been cancelled, so that the code can never be resumed.
    pub(crate) is_struck: bool,
    /// Whether a block has been kept from starting its body.
    pub(crate) has_refused: bool,
    /// Whether the code was waiting for a clause or a shield, which has ended since the request.
    pub(crate) has_gone_on: bool,
    /// Whether something inside has been left cancelled, or dropped alive, since the request.
    pub(crate) is_tainted: bool,
    pub(crate) seen: Seen,
    /// The block whose runner's own clauses are running.
    pub(crate) site: Option<Spot>,
    pub(crate) rare: Option<Box<Rare>>,
}

/// What has happened in one poll.
#[derive(Clone, Copy)]
pub(crate) struct Seen {
    /// A live watch was pending, so it will wake the task.
    pub(crate) answer: bool,
    /// A live watch has gone.
    pub(crate) departure: bool,
    /// One was dropped, here or further in, perhaps after it had answered.
    pub(crate) drop: bool,
}

impl Seen {
    pub(crate) const NOTHING: Self = Self { answer: false, departure: false, drop: false };
}

/// What few frames need.
#[derive(Default)]
pub(crate) struct Rare {
    pub(crate) roll: Option<Arc<Roll>>,
    pub(crate) failures: Unreceived,
    /// The roll of the frame that has cancelled this one, which may have other owners.
    pub(crate) canceller: Option<Arc<Roll>>,
}

impl Drop for Rare {
    fn drop(&mut self) {
        self.roll.iter().for_each(|roll| roll.close());
    }
}

std::thread_local! {
    /// How many `finally` clauses the running code is inside.
    static SHIELDS: Cell<u32> = const { Cell::new(0) };
    /// With no destructor, it can still be used by those of other thread-locals.
    static CURRENT: RefCell<ManuallyDrop<Frame>> = const { RefCell::new(ManuallyDrop::new(Frame::NEW)) };
    static LAST_ID: Cell<u64> = const { Cell::new(0) };
}

#[inline]
pub(crate) fn shields() -> u32 {
    SHIELDS.get()
}

#[inline]
pub(crate) fn set_shields(count: u32) {
    SHIELDS.set(count);
}

/// Edits the innermost frame. `edit` must run no code of the user's.
#[inline(always)]
pub(crate) fn current<T>(edit: impl FnOnce(&mut Frame) -> T) -> T {
    CURRENT.with(|frame| edit(&mut frame.borrow_mut()))
}

/// An id that no thread has given out. Each takes them from blocks of its own.
fn new_id() -> u64 {
    static BLOCKS: AtomicU32 = AtomicU32::new(1);
    let last = match LAST_ID.get() {
        last if last as u32 != 0 => last,
        _ => u64::from(BLOCKS.fetch_add(1, Relaxed)) << 32,
    };
    LAST_ID.set(last + 1);
    last + 1
}

impl Stance {
    pub(crate) const NEW: Self = Self { round: 0, mode: Mode::Outside, is_at_risk: false };
}

impl Tracked {
    pub(crate) const NEW: Self = Self(Record {
        is_touched: false,
        id: 0,
        direct: 0,
        shields: 0,
        is_struck: false,
        has_refused: false,
        has_gone_on: false,
        is_tainted: false,
        seen: Seen::NOTHING,
        site: None,
        rare: None,
    });

    #[inline]
    pub(crate) fn id(&mut self) -> u64 {
        if self.id == 0 {
            self.id = new_id();
        }
        self.id
    }

    pub(crate) fn rare(&mut self) -> &mut Rare {
        self.rare.get_or_insert_default()
    }

    #[inline]
    pub(crate) fn roll(&self) -> Option<&Arc<Roll>> {
        self.rare.as_ref()?.roll.as_ref()
    }

    /// Whether any watch is enrolled.
    #[inline]
    pub(crate) fn has_live(&self) -> bool {
        self.direct != 0 || self.roll().is_some_and(|roll| !roll.is_empty())
    }

    /// Whether it is still as new, so that nothing is or has been live in its code.
    #[inline]
    pub(crate) fn is_blank(&self) -> bool {
        !self.is_touched
    }

    /// Makes this the record of the innermost frame, until the result is dropped.
    #[inline(always)]
    pub(crate) fn enter(&mut self, stance: Stance, waker: &Waker) -> Entered<'_> {
        let mut outer = Head { waker: waker.data().addr(), shields: shields(), stance };
        // As the closure's value, a head would be copied in overlapping pieces, which stalls the processor.
        let is_touched = current(|it| {
            mem::swap(&mut it.head, &mut outer);
            it.is_touched
        });
        let mut strays = Strays::default();
        if is_touched | self.is_touched {
            self.0.seen = Seen::NOTHING;
            self.trade(&mut strays);
        }
        Entered { record: self, outer, strays }
    }

    #[inline]
    fn trade(&mut self, strays: &mut Strays) {
        current(|current| {
            mem::swap(&mut current.record, self);
            mem::swap(&mut current.strays, strays);
        });
    }

    /// Takes itself back in exchange for the outer `strays`, and passes on what concerns the frames
    /// further out.
    fn leave(&mut self, mut strays: Strays) {
        self.trade(&mut strays);
        if strays.count != 0 {
            current(|outer| outer.strike_off(strays.id, strays.count));
        }
        if self.seen.drop {
            current(|outer| (outer.seen.drop, outer.seen.answer) = (true, false));
        }
    }
}

impl Deref for Tracked {
    type Target = Record;

    #[inline]
    fn deref(&self) -> &Record {
        &self.0
    }
}

impl DerefMut for Tracked {
    #[inline]
    fn deref_mut(&mut self) -> &mut Record {
        self.0.is_touched = true;
        &mut self.0
    }
}

impl Frame {
    const NEW: Self = Self {
        head: Head { waker: 0, shields: 0, stance: Stance::NEW },
        strays: Strays { id: 0, count: 0 },
        record: Tracked::NEW,
    };

    #[inline]
    pub(crate) fn mode(&self) -> Mode {
        self.head.stance.mode
    }

    /// Whether an error of the running code might be thrown away, if that is inside so many `clauses`.
    #[inline]
    pub(crate) fn is_at_risk(&self, clauses: u32) -> bool {
        self.head.stance.is_at_risk && self.depth() == clauses
    }

    /// How many clauses of this frame the running code is inside.
    #[inline]
    pub(crate) fn depth(&self) -> u32 {
        shields() - self.head.shields
    }

    /// The mode as the running code sees it: `Holding`, `Cancelling` or else `Running`.
    #[inline]
    pub(crate) fn request(&self) -> Mode {
        match self.mode() {
            mode @ (Mode::Holding | Mode::Cancelling) if self.depth() == 0 => mode,
            _ => Mode::Running,
        }
    }

    #[inline]
    pub(crate) fn has_waker(&self, waker: &Waker) -> bool {
        self.head.waker == waker.data().addr()
    }

    /// Its roll, which is made if there is none.
    pub(crate) fn new_roll(&mut self) -> Arc<Roll> {
        Arc::clone(self.rare().roll.get_or_insert_default())
    }

    /// Takes `count` direct watches off the frame `id`, which is this one or one further out. If word
    /// cannot be carried there, that frame finds out when they fail to answer.
    #[inline]
    pub(crate) fn strike_off(&mut self, id: u64, count: u32) {
        if self.id == id {
            self.direct -= count;
        } else if self.mode() != Mode::Outside && (self.strays.count == 0 || self.strays.id == id) {
            self.strays = Strays { id, count: self.strays.count + count };
            // They are traded with the record.
            self.is_touched = true;
        }
    }
}

impl Deref for Frame {
    type Target = Tracked;

    #[inline]
    fn deref(&self) -> &Tracked {
        &self.record
    }
}

impl DerefMut for Frame {
    #[inline]
    fn deref_mut(&mut self) -> &mut Tracked {
        &mut self.record
    }
}

/// Holds the frame that was current before.
pub(crate) struct Entered<'a> {
    record: &'a mut Tracked,
    outer: Head,
    strays: Strays,
}

impl Drop for Entered<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        let is_touched = current(|it| {
            it.head = self.outer;
            it.is_touched
        });
        if is_touched | self.record.is_touched {
            self.record.leave(self.strays);
        }
    }
}

/// Whether the running code is being cancelled, or is held until that is known.
#[inline]
pub(crate) fn request() -> Mode {
    current(|frame| frame.request())
}

/// Polls code that has been cancelled. With nobody left to drop it, waiting would be a silent hang.
#[cold]
pub(crate) fn stay_cancelled<T>(waker: &Waker) -> Poll<T> {
    if request() == Mode::Running {
        // If the future is shared, its other owners are to panic too.
        waker.wake_by_ref();
        panic!(
            "a `coop!` block was polled again after it had been cancelled; if it is shared or borrowed, put `coop::future::shield` around it"
        );
    }
    current(|frame| (frame.is_struck, frame.is_tainted) = (true, true));
    Poll::Pending
}

/// Waits in place of starting something new, which a request forbids.
#[cold]
pub(crate) fn start_nothing<T>(waker: &Waker) -> Poll<T> {
    if request() == Mode::Holding {
        waker.wake_by_ref();
        return Poll::Pending;
    }
    stay_cancelled(waker)
}

/// Has `waker` woken once the innermost watch has ended, unless it is that watch's own. A poll
/// that the request cut short has used up a wake-up, which another owner may depend on.
pub(crate) fn owe(waker: &Waker) {
    if current(|frame| frame.mode() != Mode::Outside && !frame.has_waker(waker)) {
        current(Frame::new_roll).owe(waker);
    }
}
