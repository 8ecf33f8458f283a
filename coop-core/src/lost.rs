//! The hook that hears of clean-up which was skipped, cut off, or failed with nobody to tell.

use core::cell::Cell;
use core::fmt::{self, Display};
use core::panic::{AssertUnwindSafe, Location};
use std::io::Write as _;
use std::string::{String, ToString as _};
use std::sync::{Arc, PoisonError, RwLock};

/// Something that was lost. Its `Display` says what, on one line.
#[derive(Clone, Debug)]
pub struct Lost {
    location: &'static Location<'static>,
    what: What,
}

#[derive(Clone, Debug)]
enum What {
    Skipped,
    CutOff,
    Failure(String),
    Signal(String),
}

impl Lost {
    /// The clause or the statement that it was lost from.
    ///
    /// For a clause of a runner from another package, that is the block which uses the runner.
    #[must_use]
    pub fn location(&self) -> &'static Location<'static> {
        self.location
    }

    pub(crate) fn skipped(location: &'static Location<'static>) -> Self {
        Self { location, what: What::Skipped }
    }

    pub(crate) fn cut_off(location: &'static Location<'static>) -> Self {
        Self { location, what: What::CutOff }
    }

    pub(crate) fn failure(location: &'static Location<'static>, error: &dyn Display) -> Self {
        Self { location, what: What::Failure(one_line(error)) }
    }

    /// Gives it to the hook. This may be in a destructor, so a panic of the hook ends here.
    #[cold]
    pub(crate) fn report(&self) {
        if matches!(self.what, What::Skipped | What::CutOff) {
            UNFINISHED.set(UNFINISHED.get().wrapping_add(1));
        }
        let is_nested = IS_IN_HOOK.replace(true);
        let hook = HOOK.read().unwrap_or_else(PoisonError::into_inner).clone();
        _ = std::panic::catch_unwind(AssertUnwindSafe(|| match hook {
            Some(hook) if !is_nested => hook(self),
            _ => {
                let line = std::format!("lambda-coop: {}: {self}\n", self.location);
                _ = std::io::stderr().write_all(line.as_bytes());
            }
        }));
        IS_IN_HOOK.set(is_nested);
    }
}

fn one_line(text: &dyn Display) -> String {
    let text = std::panic::catch_unwind(AssertUnwindSafe(|| std::format!("{text:#}")));
    let text = text.unwrap_or_else(|_| "an error whose `Display` panicked".to_string());
    text.trim_end().replace(['\r', '\n'], " ")
}

impl Display for Lost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.what {
            What::Skipped => {
                f.write_str("clean-up that awaits was skipped, because its future was dropped")
            }
            What::CutOff => {
                f.write_str("clean-up was cut off where it waited, because its future was dropped")
            }
            What::Failure(error) => write!(f, "clean-up failed, and nobody was told: {error}"),
            What::Signal(signal) => write!(f, "a signal was caught and never raised: {signal}"),
        }
    }
}

type Hook = Arc<dyn Fn(&Lost) + Send + Sync>;

static HOOK: RwLock<Option<Hook>> = RwLock::new(None);

std::thread_local! {
    static UNFINISHED: Cell<u32> = const { Cell::new(0) };
    static IS_IN_HOOK: Cell<bool> = const { Cell::new(false) };
}

/// Sets the process's hook, in place of the one before.
///
/// The hook runs on the thread that lost something, often in a destructor, so it should be brief. If it
/// panics, the panic goes no further. The default hook prints one line to standard error. A hook is
/// never called from inside itself, so what it loses goes there too.
pub fn set_hook(hook: impl Fn(&Lost) + Send + Sync + 'static) {
    let hook: Hook = Arc::new(hook);
    let _replaced = HOOK.write().unwrap_or_else(PoisonError::into_inner).replace(hook);
}

/// Runs `code`, and tells whether it skipped any clean-up or cut any off.
pub fn leaves_unfinished<T>(code: impl FnOnce() -> T) -> (T, bool) {
    let before = UNFINISHED.get();
    (code(), UNFINISHED.get() != before)
}

/// Tells the hook of a failure of the clean-up at `location`.
pub fn lose_failure(location: &'static Location<'static>, error: &dyn Display) {
    Lost::failure(location, error).report();
}

/// Tells the hook of a signal that was caught at `location`, and never raised.
pub fn lose_signal(location: &'static Location<'static>, signal: &dyn Display) {
    Lost { location, what: What::Signal(one_line(signal)) }.report();
}
