//! Clean-up for resources whose number is known only at run time.
//!
//! ```
//! use coop::coop;
//! use coop::defer::{Actions, Deferred, on_failure};
//! use std::{fs, io};
//!
//! let root = tempfile::tempdir()?;
//! let result = coop! { raises io::Error;
//!     using Deferred::new() @ Actions::new() run {
//!         for name in ["bin", "lib", "bin"] {
//!             let path = root.path().join(name);
//!             fs::create_dir(&path)?;
//!             on_failure(move || fs::remove_dir(path))?;
//!         }
//!     }
//! };
//! assert_eq!(result.unwrap_err().kind(), io::ErrorKind::AlreadyExists);
//! assert_eq!(fs::read_dir(&root)?.count(), 0);
//! # io::Result::Ok(())
//! ```

mod failures;

pub use failures::{ActionResult, Failure, Failures};

use crate::{coop, runner};
use core::fmt;
use core::panic::{AssertUnwindSafe, Location};
use std::{boxed::Box, panic, thread, vec::Vec};

coop! {
    /// Registers actions for the end of a block. They may borrow what outlives `'a`, and give `()` or
    /// a `Result`.
    pub effect Defer<'a> {
        /// Runs `action` if the body returns.
        fn on_success<R: ActionResult, F: FnOnce() -> R + 'a>(action: F);
        /// Runs `action` if the body ends in any other way, a panic included.
        fn on_failure<R: ActionResult, F: FnOnce() -> R + 'a>(action: F);
        /// Runs `action` however the body ends.
        fn always<R: ActionResult, F: FnOnce() -> R + 'a>(action: F);
    }
}

runner! {
    /// Runs the registered actions when the block ends, last to first.
    ///
    /// How the body ended decides which of them run. One that fails or panics does not stop the rest,
    /// nor does it set the failure actions off. If the body returned, the block then raises
    /// [`Failures`]. Otherwise what ended the body goes on, and the [hook](crate::lost) or
    /// [`Actions::reporting`] hears of them.
    ///
    /// It does not look for Ctrl-C itself: the body may have committed something, which must not then be
    /// undone by halves. Call `checkpoint` for as long as the work can still be given up.
    pub struct Deferred<'a> @ Actions<'a> {
        impl Defer<'a> {
            fn on_success<R: ActionResult, F: FnOnce() -> R + 'a>(action: F) {
                getenv().push(Some(Ending::Success), action)
            }
            fn on_failure<R: ActionResult, F: FnOnce() -> R + 'a>(action: F) {
                getenv().push(Some(Ending::Failure), action)
            }
            fn always<R: ActionResult, F: FnOnce() -> R + 'a>(action: F) {
                getenv().push(None, action)
            }
        }
        finally raises Failures {
            return _ @ actions => actions.commit()?,
            _ @ _ => {}
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Success,
    Failure,
}

struct Action<'a> {
    only_on: Option<Ending>,
    run: Box<dyn FnOnce() -> Result<(), Failure> + 'a>,
}

/// The state of [`Deferred`]. Dropping it runs the actions for a failure.
pub struct Actions<'a> {
    stack: Vec<Action<'a>>,
    report: Option<Box<dyn FnMut(Failure) + 'a>>,
    location: &'static Location<'static>,
}

impl Default for Actions<'_> {
    #[track_caller]
    fn default() -> Self {
        Self::new()
    }
}

impl<'a> Actions<'a> {
    /// No actions yet. The [hook](crate::lost) hears of each that fails behind a failure of the body,
    /// with the place of this call.
    #[must_use]
    #[track_caller]
    pub fn new() -> Self {
        Self { stack: Vec::new(), report: None, location: Location::caller() }
    }

    /// Like [`new`](Self::new), but `report` is given those failures in place of the hook.
    #[must_use]
    pub fn reporting(report: impl FnMut(Failure) + 'a) -> Self {
        Self { stack: Vec::new(), report: Some(Box::new(report)), location: Location::caller() }
    }

    fn push<R: ActionResult>(&mut self, only_on: Option<Ending>, action: impl FnOnce() -> R + 'a) {
        self.stack.push(Action { only_on, run: Box::new(|| action().into_result()) });
    }

    /// Runs the actions for a success, as the runner does on return.
    pub fn commit(mut self) -> Result<(), Failures> {
        Failures::of(self.run(Ending::Success))
    }

    /// Runs or drops each action, and gives the failures that can be raised.
    fn run(&mut self, ending: Ending) -> Vec<Failure> {
        let (mut failures, mut first_panic) = (Vec::new(), None);
        while let Some(Action { only_on, run }) = self.stack.pop() {
            let is_due = only_on.is_none_or(|only_on| only_on == ending);
            match panic::catch_unwind(AssertUnwindSafe(move || if is_due { run() } else { Ok(()) }))
            {
                Ok(result) => failures.extend(result.err()),
                Err(payload) => _ = first_panic.get_or_insert(payload),
            }
        }
        // A panic that leaves a destructor during another would abort. Its hook has shown it.
        let first_panic = first_panic.filter(|_| ending == Ending::Success || !thread::panicking());
        if ending == Ending::Failure || first_panic.is_some() {
            failures.drain(..).for_each(|failure| match &mut self.report {
                Some(report) => report(failure),
                None => coop_core::lose_failure(self.location, &failure),
            });
        }
        first_panic.map_or(failures, |payload| panic::resume_unwind(payload))
    }
}

impl Drop for Actions<'_> {
    fn drop(&mut self) {
        self.run(Ending::Failure);
    }
}

impl fmt::Debug for Actions<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Actions").field("len", &self.stack.len()).finish_non_exhaustive()
    }
}
