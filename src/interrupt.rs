//! Turns Ctrl-C into an error, so that clean-up runs.
//!
//! A process that does not catch Ctrl-C ends at once, with no clean-up at all. Start `main` with
//! [`Interruptible`] to catch it, and call [`check`] in long stretches of your own code. In async
//! code, use `coop::tokio::cancel::CtrlC` instead.
//!
//! On these pages "Ctrl-C" stands for SIGINT, SIGTERM and SIGHUP alike, and for their counterparts
//! [on Windows](Interruptible#on-windows).

pub use crate::os::interrupted::Interrupted;

use crate::os::error::{Name, Step as _};
use crate::os::watch::{self, Watch};
use crate::{coop, runner};
use std::{io, rc::Rc};

coop! {
    /// The effect of checking for Ctrl-C. [`Interruptible`] implements it.
    ///
    /// # Examples
    ///
    /// Ctrl-C ends a whole pipeline, so input that seemed complete may have been cut short. To stop
    /// a commit of your own after Ctrl-C, call [`checkpoint`] just before it.
    ///
    /// ```
    /// use coop::interrupt::{Checkpoint, Interruptible, checkpoint};
    /// use coop::{coop, runner};
    /// use std::{fs, io, path::PathBuf};
    ///
    /// runner! {
    ///     /// Publishes a directory if the block succeeds.
    ///     struct Publish @ (PathBuf, PathBuf) uses Checkpoint {
    ///         finally raises io::Error {
    ///             return _ @ (draft, public) => { checkpoint()?; fs::rename(draft, public)? }
    ///             _ @ _ => {}
    ///         }
    ///     }
    /// }
    ///
    /// # let site = coop::fs::TempDir::create()?;
    /// let (draft, public) = (site.path().join("draft"), site.path().join("public"));
    /// coop! { raises io::Error;
    ///     using Interruptible @ Interruptible::catch()? run {
    ///         using Publish @ (draft.clone(), public.clone()) run { fs::create_dir(&draft)? }
    ///     }
    /// }?;
    /// assert!(public.exists());
    /// # io::Result::Ok(())
    /// ```
    pub effect Checkpoint {
        /// Checks for Ctrl-C. [`Checkpoint`] has an example.
        ///
        /// # Errors
        ///
        /// Raises an error that holds [`Interrupted`] if Ctrl-C has come and has not yet been
        /// raised on this thread.
        fn checkpoint() raises io::Error;
    }
}

runner! {
    /// Catches Ctrl-C while the block runs, and raises it as an error, so that all clean-up runs.
    ///
    /// It catches SIGINT, SIGTERM and SIGHUP. The error is an [`io::Error`], and
    /// [`Interrupted::of`] recognises it.
    ///
    /// - A second signal ends the process, even if that is process 1 of a container. The same
    ///   signal again within a quarter of a second does not count, because `timeout` and npm send
    ///   it twice.
    /// - A signal that is being ignored, as under `nohup`, stays ignored.
    /// - Any other handler of these signals is set aside until the block ends.
    /// - A forked process notices only its own signals.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::interrupt::{self, Interrupted, Interruptible};
    /// use std::{io, process::ExitCode};
    ///
    /// #[coop::scope]
    /// fn run() -> io::Result<()> {
    ///     using!(Interruptible, Interruptible::catch()?);
    ///     on_failure!(eprintln!("undoing the work"));
    ///     for _ in 0..1000 {
    ///         interrupt::check()?;
    ///     }
    ///     Ok(())
    /// }
    ///
    /// fn main() -> ExitCode {
    ///     let Err(error) = run() else { return ExitCode::SUCCESS };
    ///     eprintln!("{error}");
    ///     Interrupted::of(&error).map_or(1, |it| 128 + it.signal() as u8).into()
    /// }
    /// ```
    ///
    /// # Where the error is raised
    ///
    /// The error is raised once on each thread that is in such a block, so clean-up can still do
    /// I/O afterwards. Other threads are not interrupted: with [`parallel`](crate::task::parallel),
    /// open a block in each call. The error comes from whichever of these is reached first:
    ///
    /// - A runner or state of [`fs`](crate::fs), [`net`](crate::net), [`process`](crate::process)
    ///   or [`console`](crate::console) flushes, goes past its buffer, or is blocked. This needs no
    ///   `forward`.
    /// - An [`AtomicFile`](crate::fs::AtomicFile) is about to rename its draft, a
    ///   [`Tcp`](crate::net::Tcp) to shut down, or a [`Process`](crate::process::Process) to close
    ///   its child's input.
    /// - The code calls [`checkpoint`].
    /// - This block ends.
    ///
    /// Each of those commits, and `checkpoint` and [`check`], also notices a signal that another
    /// thread has yet to handle, unless the calling thread blocks that signal. An action of
    /// `#[coop::scope]` that runs after a failure may commit in spite of Ctrl-C, unless the action
    /// awaits.
    ///
    /// An SQLite `Transaction` checks for Ctrl-C before it commits too. It rolls back and raises
    /// its own error type, and the next `checkpoint` or the end of this block still raises
    /// `Interrupted`.
    ///
    /// # When the block ends
    ///
    /// The signals go back to acting as they did before. If Ctrl-C has come and nothing has raised
    /// it yet:
    ///
    /// - **On success** the block raises it, although the work is complete.
    /// - **On an error** the outermost `Interruptible` block raises it in place of that error.
    /// - **After a panic or an `override finally`** it is left for the next `Interruptible` block
    ///   or `CtrlC`, and the [hook](crate::lost) is told.
    ///
    /// # Waits that are not interrupted
    ///
    /// - Ordinary Rust code notices nothing, unless it calls [`check`].
    /// - Connecting a socket, opening a named pipe, an SQL statement, and the reads and writes of a
    ///   [`Source`](crate::io::Source) or [`Sink`](crate::io::Sink) all run to their end.
    /// - A write to a pipe can block if another process fills that pipe at the same instant.
    /// - One read of standard input can block if input comes in bulk, and direct use of
    ///   [`io::stdin`] has just emptied the buffer that a block left.
    ///
    /// After Ctrl-C, the last flush of a failed block waits a quarter of a second for a full pipe,
    /// and then gives up.
    ///
    /// # On Windows
    ///
    /// | event | [`Interrupted::signal`] | note |
    /// |---|---|---|
    /// | Ctrl-C | 2 | |
    /// | Ctrl-Break | 21 | |
    /// | The console is closed. | 1 | Windows ends the process about five seconds later, even if clean-up has not finished. |
    /// | The system shuts down. | 15 | Only a service is told. |
    ///
    /// `taskkill /f` and `Child::kill` cannot be caught, like SIGKILL.
    ///
    /// Windows runs the handler on a new thread, which may start only after Ctrl-C has already
    /// ended the program that feeds this one. So after standard input or a named pipe has ended, a
    /// commit, a `checkpoint` or the end of the block waits until 100 ms have passed, in case an
    /// event is on its way. If standard input is a pipe, the first commit always waits that long,
    /// since ordinary code may have read the pipe to its end. An event that comes later still does
    /// not stop the commit.
    ///
    /// # On macOS
    ///
    /// A commit off the main thread waits for a signal that may be on its way, as on Windows.
    pub struct Interruptible @ Signals {
        impl Checkpoint {
            fn checkpoint() raises io::Error {
                getenv().checkpoint()?
            }
        }
        finally raises io::Error {
            #[allow(deprecated, reason = "both clauses release the signals, so nothing is undone")]
            return _ @ signals => signals.0.end()?,
            _ @ signals => signals.0.end_if_last()?,
            drop @ _ => {}
        }
    }
}

impl Interruptible {
    /// Starts to catch Ctrl-C, and to raise it on this thread. Calls may be nested.
    ///
    /// # Errors
    ///
    /// Fails if the system cannot set the handler up, as when the process has run out of file
    /// descriptors.
    #[track_caller]
    pub fn catch() -> io::Result<Signals> {
        Watch::begin().map(Signals).step("catch", &Name("signals".into()))
    }
}

/// The state of [`Interruptible`]. Ctrl-C is caught until it is dropped.
///
/// If Ctrl-C has come by then, and has been neither raised nor returned by [`check`], the next such
/// block raises it, and the [hook](crate::lost) is told.
///
/// It belongs to one thread, so it is not `Send`.
#[derive(Debug)]
pub struct Signals(Rc<Watch>);

impl Signals {
    /// Checks for Ctrl-C, as the operation [`checkpoint`] does.
    ///
    /// # Errors
    ///
    /// Returns an error that holds [`Interrupted`] if Ctrl-C has come and has not yet been raised
    /// on this thread.
    pub fn checkpoint(&self) -> io::Result<()> {
        Ok(watch::checkpoint()?)
    }
}

/// Checks whether Ctrl-C has been caught. Ordinary code can call this, on any thread.
///
/// Call it in a long loop, and after the last step that you would want to undo. On Linux a call off
/// the main thread costs two system calls, so make one for each piece of work and not for each
/// byte.
///
/// It does not use the signal up. On a thread that is in an [`Interruptible`] block, the next
/// commit is still refused, and the block still raises the signal. Reads and writes go on working,
/// so that the caller can clean up.
///
/// # Errors
///
/// Returns an error that holds [`Interrupted`] at every call, from the first signal until the last
/// `Interruptible` block or `CtrlC` has ended.
///
/// # Examples
///
/// ```
/// use coop::interrupt::{self, Interruptible};
/// use std::{io, thread};
///
/// let _signals = Interruptible::catch()?;
/// let worker = thread::spawn(|| (0..1000).try_for_each(|_| interrupt::check()));
/// worker.join().unwrap()?;
/// # io::Result::Ok(())
/// ```
pub fn check() -> io::Result<()> {
    Ok(watch::ask()?)
}
