//! The hook that hears of clean-up which was skipped, cut off, or failed with nobody to tell.

use core::cell::Cell;
use core::fmt::{self, Display};
use core::panic::{AssertUnwindSafe, Location};
use std::io::Write as _;
use std::string::{String, ToString as _};
use std::sync::{Arc, PoisonError, RwLock};

/// A report of clean-up that was skipped or failed, which the hook of [`set_hook`] receives.
///
/// Its `Display` says what happened, on one line. It shows an error with that error's own
/// `Display`, or else with the name of its type.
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
    Replaced(String),
    Signal(String),
}

impl Lost {
    /// Returns the place in the source of the clause or statement whose clean-up was lost.
    ///
    /// For a runner from another package, it is the place of the block that uses the runner.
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

    pub(crate) fn replaced(location: &'static Location<'static>, exception: &dyn Display) -> Self {
        Self { location, what: What::Replaced(one_line(exception)) }
    }

    /// Whether this is the failure of clean-up that `replaced` tells of.
    pub(crate) fn is_told_by(&self, replaced: &Self) -> bool {
        matches!((&self.what, &replaced.what), (What::Failure(own), What::Replaced(told)) if own == told)
    }

    /// Whether this is a failure of clean-up that `outer` repeats, perhaps with some context.
    pub(crate) fn is_quoted_by(&self, outer: &Self) -> bool {
        matches!((&self.what, &outer.what), (What::Failure(own), What::Failure(all)) if all.contains(own))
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
            What::Failure(error) => {
                write!(f, "clean-up failed, and its error could not be returned: {error}")
            }
            What::Replaced(error) => {
                write!(f, "clean-up failed, and its error took the place of this one: {error}")
            }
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

/// Sets the hook that is told of lost clean-up, for the whole process. It replaces the previous
/// hook.
///
/// The hook runs on the thread where the clean-up was lost, often inside a destructor, so keep it
/// brief. If it panics, the panic goes no further. It is never called from inside itself: what is
/// lost while it runs is printed to standard error, as the default hook does.
///
/// # Examples
///
/// ```
/// use std::{future::pending, sync::mpsc, time::Duration};
/// use tokio::time::{sleep, timeout};
///
/// #[coop::scope]
/// async fn work() {
///     always!(sleep(Duration::from_millis(1)).await);
///     pending::<()>().await;
/// }
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let (log, lines) = mpsc::channel();
/// coop::lost::set_hook(move |lost| _ = log.send(format!("{}: {lost}", lost.location())));
///
/// // tokio's `timeout` drops the future, so the action cannot await.
/// assert!(timeout(Duration::from_millis(1), work()).await.is_err());
/// assert!(lines.try_recv().unwrap().contains("skipped"));
/// # }
/// ```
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
