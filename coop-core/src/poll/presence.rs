//! Whether the code that runs now is inside a given block.
//!
//! Each thread keeps a stack of the marks whose blocks are running on it. When async code is suspended,
//! it takes the marks that were pushed during its poll along, and it pushes them again when it resumes.

use core::cell::{Cell, RefCell};
use core::marker::PhantomData;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::boxed::Box;
use std::sync::{Arc, Weak};
use std::vec::Vec;

/// Set while its block is suspended. It is atomic only so that a future which might hold one is `Send`.
type Mark = AtomicBool;

/// How many marks a thread had pushed at some moment.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) struct Stamp(u64);

std::thread_local! {
    static CLOCK: Cell<Stamp> = const { Cell::new(Stamp(0)) };
    /// The marks that are present, oldest first, each with the time just before it was pushed.
    static PRESENT: RefCell<Vec<(Stamp, Weak<Mark>)>> = const { RefCell::new(Vec::new()) };
}

impl Stamp {
    #[inline]
    pub(crate) fn now() -> Self {
        CLOCK.get()
    }
}

/// Edits the stack. While a thread's locals are being destroyed there may be none, and marks stay present.
fn with_present(edit: impl FnOnce(&mut Vec<(Stamp, Weak<Mark>)>)) {
    _ = PRESENT.try_with(|present| edit(&mut present.borrow_mut()));
}

fn push(mark: &Arc<Mark>) {
    let stamp = CLOCK.replace(Stamp(Stamp::now().0 + 1));
    with_present(|present| present.push((stamp, Arc::downgrade(mark))));
}

/// Tells a block that runs nested inside another from one that merely overlaps it in time.
///
/// A runner makes one in [`Runner::entered`](crate::Runner::entered), and keeps it as long as the state.
#[derive(Debug)]
pub struct Presence(Arc<Mark>, PhantomData<*const ()>);

impl Presence {
    /// Marks the code that is running now.
    #[must_use]
    pub fn here() -> Self {
        let mark = Arc::new(Mark::new(false));
        push(&mark);
        Self(mark, PhantomData)
    }

    /// Whether the async code that made the mark is suspended, so that the caller is not nested in it.
    #[must_use]
    pub fn is_away(&self) -> bool {
        self.0.load(Relaxed)
    }
}

impl Drop for Presence {
    fn drop(&mut self) {
        with_present(|present| {
            let is_own = |(_, mark): &(Stamp, Weak<Mark>)| mark.as_ptr() == Arc::as_ptr(&self.0);
            if let Some(index) = present.iter().rposition(is_own) {
                present.remove(index);
            }
        });
    }
}

/// The marks of suspended code.
#[derive(Default)]
#[expect(clippy::box_collection, reason = "every async body holds one, and few hold a mark")]
pub(crate) struct Away(Option<Box<Vec<Weak<Mark>>>>);

impl Away {
    /// Takes the marks that have been pushed since `start`.
    #[inline]
    pub(crate) fn suspend(&mut self, start: Stamp) {
        if Stamp::now() != start {
            self.take_since(start);
        }
    }

    #[cold]
    fn take_since(&mut self, start: Stamp) {
        with_present(|present| {
            let first = present.partition_point(|(stamp, _)| *stamp < start);
            for mark in present.drain(first..).filter_map(|(_, mark)| mark.upgrade()) {
                mark.store(true, Relaxed);
                self.0.get_or_insert_default().push(Arc::downgrade(&mark));
            }
        });
    }

    /// Brings its marks back.
    #[inline]
    pub(crate) fn resume(&mut self) {
        #[cold]
        fn restore(marks: &mut Vec<Weak<Mark>>) {
            for mark in marks.drain(..).filter_map(|mark| mark.upgrade()) {
                mark.store(false, Relaxed);
                push(&mark);
            }
        }
        if let Some(marks) = &mut self.0 {
            restore(marks);
        }
    }
}
