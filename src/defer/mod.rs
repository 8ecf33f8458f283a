//! Clean-up for a number of resources that is known only at run time.
//!
//! Register an action for each resource with [`Actions::on_failure`] and its two siblings. In a
//! `using` block, call the operations [`on_success`], [`on_failure`] and [`always`] instead. For a
//! fixed number of steps, the statements of [`#[coop::scope]`](macro@crate::scope) are simpler.

mod failures;

pub use failures::{ActionResult, Failure, Failures};

use crate::{coop, runner};
use core::fmt;
use core::panic::{AssertUnwindSafe, Location};
use std::{boxed::Box, panic, thread, vec::Vec};

coop! {
    /// The effect of registering actions for the end of a block. [`Deferred`] implements it.
    ///
    /// An action is a closure that returns `()` or a `Result`. It may borrow anything that outlives
    /// the block.
    pub effect Defer<'a> {
        /// Registers `action` to run if the block's body succeeds. See [`Deferred`].
        fn on_success<R: ActionResult, F: FnOnce() -> R + 'a>(action: F);
        /// Registers `action` to run if the block's body ends with an error, a signal, a panic or a
        /// cancellation. [`Deferred`] has an example.
        fn on_failure<R: ActionResult, F: FnOnce() -> R + 'a>(action: F);
        /// Registers `action` to run however the block's body ends. See [`Deferred`].
        fn always<R: ActionResult, F: FnOnce() -> R + 'a>(action: F);
    }
}

runner! {
    /// Runs the registered actions when the block ends, from the last to the first.
    ///
    /// Under `using!`, add actions with [`Actions::on_failure`] and its two siblings.
    ///
    /// Actions are sync and do not have to be `Send`, so an async block that holds them is not
    /// `Send` either. For clean-up that awaits, see [`settle_all`](crate::future::settle_all).
    ///
    /// # When the block ends
    ///
    /// - **On success** the [`on_success`] and [`always`] actions run. If any of them fail, the
    ///   block raises [`Failures`], which holds each error.
    /// - **On an error, a panic or a cancellation** the [`on_failure`] and [`always`] actions run,
    ///   and the original failure goes on. Their errors go to the closure of
    ///   [`Actions::reporting`], or else to the [hook](crate::lost).
    ///
    /// Only the body decides which actions run. An action that fails or panics does not stop the
    /// others, and does not set off the `on_failure` actions.
    ///
    /// The runner does not check for Ctrl-C, because the body may already have committed something.
    /// Call `checkpoint()?` yourself for as long as the work can still be given up.
    ///
    /// # Panics
    ///
    /// If an action panics, the first such panic goes on after the other actions have run, unless
    /// the body has itself panicked.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::coop;
    /// use coop::defer::{Actions, Deferred, on_failure};
    /// use std::{fs, io};
    ///
    /// let root = tempfile::tempdir()?;
    /// let result = coop! { raises io::Error;
    ///     using Deferred::new() @ Actions::new() run {
    ///         for name in ["bin", "lib", "bin"] {
    ///             let path = root.path().join(name);
    ///             fs::create_dir(&path)?;
    ///             on_failure(move || fs::remove_dir(path))?;
    ///         }
    ///     }
    /// };
    /// assert_eq!(result.unwrap_err().kind(), io::ErrorKind::AlreadyExists);
    /// assert_eq!(fs::read_dir(&root)?.count(), 0);
    /// # io::Result::Ok(())
    /// ```
    ///
    /// The package's `examples/replace_all.rs` rewrites any number of files in this way, and
    /// replaces none of them unless all were written.
    pub struct Deferred<'a> @ Actions<'a> {
        impl Defer<'a> {
            fn on_success<R: ActionResult, F: FnOnce() -> R + 'a>(action: F) {
                getenv().on_success(action)
            }
            fn on_failure<R: ActionResult, F: FnOnce() -> R + 'a>(action: F) {
                getenv().on_failure(action)
            }
            fn always<R: ActionResult, F: FnOnce() -> R + 'a>(action: F) {
                getenv().always(action)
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

/// The state of [`Deferred`]: the actions that have been registered.
///
/// Dropping it runs the actions as for a failure.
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
    /// Creates an empty list of actions.
    ///
    /// If the body fails and an action then fails too, the [hook](crate::lost) is told, with the
    /// location of this call.
    #[must_use]
    #[track_caller]
    pub fn new() -> Self {
        Self { stack: Vec::new(), report: None, location: Location::caller() }
    }

    /// Creates an empty list of actions, which gives `report` the errors that the block cannot
    /// raise. The hook is then not told of them.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::coop;
    /// use coop::defer::{Actions, Deferred, on_failure};
    /// use std::io;
    ///
    /// let mut not_undone = Vec::new();
    /// let result = coop! { raises io::Error;
    ///     using Deferred::new() @ Actions::reporting(|failure| not_undone.push(failure)) run {
    ///         on_failure(|| Err::<(), _>("the undo failed"))?;
    ///         Err::<(), _>(io::Error::other("the work failed"))?
    ///     }
    /// };
    /// assert_eq!(result.unwrap_err().to_string(), "the work failed");
    /// assert_eq!(not_undone[0].to_string(), "the undo failed");
    /// ```
    #[must_use]
    pub fn reporting(report: impl FnMut(Failure) + 'a) -> Self {
        Self { stack: Vec::new(), report: Some(Box::new(report)), location: Location::caller() }
    }

    /// Registers `action` to run if the work fails or panics, or if this list is dropped.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::defer::{Actions, Deferred};
    /// use std::{fs, io, path::PathBuf};
    ///
    /// #[coop::scope]
    /// fn create_all(folders: &[PathBuf]) -> io::Result<()> {
    ///     let actions = using!(Deferred::new(), Actions::new());
    ///     for folder in folders {
    ///         fs::create_dir(folder)?;
    ///         actions.on_failure(move || fs::remove_dir(folder));
    ///     }
    ///     Ok(())
    /// }
    ///
    /// let home = tempfile::tempdir()?;
    /// assert!(create_all(&["a", "a/b", "c/d"].map(|name| home.path().join(name))).is_err());
    /// assert_eq!(fs::read_dir(&home)?.count(), 0);
    /// # io::Result::Ok(())
    /// ```
    pub fn on_failure<R: ActionResult>(&mut self, action: impl FnOnce() -> R + 'a) {
        self.push(Some(Ending::Failure), action);
    }

    /// Registers `action` to run if the work succeeds. See [`on_failure`](Self::on_failure).
    ///
    /// If it fails, its error is returned, but this list's `on_failure` actions do not run.
    pub fn on_success<R: ActionResult>(&mut self, action: impl FnOnce() -> R + 'a) {
        self.push(Some(Ending::Success), action);
    }

    /// Registers `action` to run however the work ends. See [`on_failure`](Self::on_failure).
    pub fn always<R: ActionResult>(&mut self, action: impl FnOnce() -> R + 'a) {
        self.push(None, action);
    }

    fn push<R: ActionResult>(&mut self, only_on: Option<Ending>, action: impl FnOnce() -> R + 'a) {
        self.stack.push(Action { only_on, run: Box::new(|| action().into_result()) });
    }

    /// Runs the `on_success` and `always` actions, as the runner does on success.
    ///
    /// # Errors
    ///
    /// Returns the errors of all the actions that failed.
    ///
    /// # Panics
    ///
    /// If an action panics, the first such panic goes on after the other actions have run.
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
                None => coop_core::lose_failure(self.location, &failures::WithCauses(failure)),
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
