//! Records the order in which things happen, without going through the effects under test.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};

thread_local! {
    static EVENTS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

pub fn note(event: impl Into<String>) {
    EVENTS.with_borrow_mut(|events| events.push(event.into()));
}

/// Runs `program`, and gives its value with what it noted.
pub fn traced<T>(program: impl FnOnce() -> T) -> (T, Vec<String>) {
    EVENTS.take();
    (program(), EVENTS.take())
}

/// Runs `program`, which must panic, and gives what it noted.
pub fn traced_panic<T>(program: impl FnOnce() -> T) -> Vec<String> {
    let (result, events) = traced(|| catch_unwind(AssertUnwindSafe(program)));
    assert!(result.is_err(), "the program did not panic");
    events
}

/// Kernel state that notes when it is dropped.
pub struct Handle(pub &'static str);

impl Handle {
    /// Notes what a clause did with the state, in place of its drop.
    pub fn close(self, how: &str) {
        note(format!("{how} {}", self.0));
        std::mem::forget(self);
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        note(format!("free {}", self.0));
    }
}
