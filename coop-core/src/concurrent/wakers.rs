//! A waker for each call of `join_all`, so that one wake-up polls one call and not all of them.

use crate::concurrent::lock;
use core::sync::atomic::{AtomicBool, Ordering::AcqRel};
use core::task::Waker;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::task::Wake;

#[derive(Default)]
struct Inbox {
    seats: VecDeque<usize>,
    /// The task, if it has not been woken since it last looked.
    task: Option<Waker>,
}

/// The seats whose calls have been woken, in order.
#[derive(Default)]
pub(crate) struct Woken(Arc<Mutex<Inbox>>);

impl Woken {
    /// Moves them to the end of `due`. The next one to be woken wakes `task`.
    pub(crate) fn collect(&self, due: &mut VecDeque<usize>, task: &Waker) {
        let task = task.clone();
        let mut inbox = lock(&self.0);
        due.append(&mut inbox.seats);
        let _replaced = inbox.task.replace(task);
        drop(inbox);
    }

    /// The bell for seat number `seat`.
    pub(crate) fn bell(&self, seat: usize) -> Arc<Bell> {
        Arc::new(Bell { seat, has_rung: AtomicBool::new(false), inbox: Arc::clone(&self.0) })
    }
}

/// Wakes one seat. It is queued once, however often it rings before it is answered.
pub(crate) struct Bell {
    seat: usize,
    has_rung: AtomicBool,
    inbox: Arc<Mutex<Inbox>>,
}

impl Bell {
    /// Call before the seat is polled.
    pub(crate) fn answer(&self) {
        self.has_rung.swap(false, AcqRel);
    }
}

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        if self.has_rung.swap(true, AcqRel) {
            return;
        }
        let mut inbox = lock(&self.inbox);
        inbox.seats.push_back(self.seat);
        let task = inbox.task.take();
        drop(inbox);
        if let Some(task) = task {
            task.wake();
        }
    }
}
