//! Signals that have been sent, and that the handler has not recorded yet.
//!
//! Ctrl-C ends a whole pipeline. The program before ours may end, and our input with it, before the
//! thread that is to run the handler has had its turn.

pub(super) use system::{catch_up, note_end_of_input, reset, suspect_standard_input};

/// Here any thread can take a signal that is waiting for another.
#[cfg(any(target_os = "linux", target_os = "android"))]
mod system {
    pub(in crate::sys) use crate::sys::handler::take_pending as catch_up;

    pub(in crate::sys) fn note_end_of_input() {}

    pub(in crate::sys) fn suspect_standard_input() {}

    pub(in crate::sys) fn reset() {}
}

/// Here a thread cannot ask, so it gives the handler a moment after the end of a pipe.
#[cfg(not(any(target_os = "linux", target_os = "android")))]
mod system {
    use crate::sys::{console, handler, signal::request};
    use core::sync::atomic::{AtomicU64, Ordering::SeqCst};
    use core::time::Duration;

    const LAG: Duration = Duration::from_millis(100);

    /// The time until which a signal may still be on its way, or zero if no input has ended.
    static UNTIL: AtomicU64 = AtomicU64::new(0);

    pub(in crate::sys) fn note_end_of_input() {
        UNTIL.store((handler::now() + LAG).as_nanos() as u64, SeqCst);
    }

    /// Ordinary code may have read standard input to its end, unseen.
    pub(in crate::sys) fn suspect_standard_input() {
        if UNTIL.load(SeqCst) == 0 && console::is_stdin_a_pipe() {
            note_end_of_input();
        }
    }

    pub(in crate::sys) fn reset() {
        UNTIL.store(0, SeqCst);
    }

    pub(in crate::sys) fn catch_up() {
        let until = Duration::from_nanos(UNTIL.load(SeqCst));
        if until.is_zero() || handler::runs_on_this_thread() {
            return;
        }
        while request().is_none() && handler::now() < until {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}
