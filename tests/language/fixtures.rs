//! Effects and runners that several topics use, and a journal of what happened on this thread.

use coop::{coop, runner};
use std::cell::RefCell;

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("full")]
pub struct Full;

#[derive(Debug, PartialEq)]
pub struct Broken(pub u8);

thread_local! {
    static JOURNAL: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

pub fn note(event: impl ToString) {
    JOURNAL.with_borrow_mut(|journal| journal.push(event.to_string()));
}

/// Everything noted since the last call, joined by spaces.
pub fn notes() -> String {
    JOURNAL.take().join(" ")
}

/// Notes its name when it is dropped.
pub struct Noisy(pub &'static str);

impl Noisy {
    pub fn size(&self) -> usize {
        self.0.len()
    }
}

impl Drop for Noisy {
    fn drop(&mut self) {
        note(format!("-{}", self.0));
    }
}

coop! {
    pub effect Write {
        fn write(text: &str) raises Full;
    }
    pub effect State<T> {
        fn get() -> T;
        fn put(value: T);
    }
    pub effect Tick {
        fn tick() -> u32;
    }
}

runner! {
    /// Raises on "full", and sends a signal on "boom".
    pub struct Disk @ String kills Broken {
        impl Write {
            fn write(text: &str) raises Full {
                match text {
                    "full" => raise Full,
                    "boom" => kill Broken(1),
                    _ => getenv().push_str(text),
                }
            }
        }
    }

    pub struct Cell<T: Clone> @ T {
        impl State<T> {
            fn get() -> T {
                getenv().clone()
            }
            fn put(value: T) {
                setenv(value)
            }
        }
    }

    pub struct Clock @ u32 {
        impl Tick {
            fn tick() -> u32 {
                setenv(*getenv() + 1);
                *getenv()
            }
        }
    }
}
