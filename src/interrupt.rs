//! SIGINT, SIGTERM and SIGHUP as an exception, so that every finaliser runs. On Windows they are
//! Ctrl-C, Ctrl-Break and the closing of the console.
//!
//! ```
//! use coop::coop;
//! use coop::interrupt::{Interrupted, Interruptible, checkpoint};
//!
//! let result = coop! { raises std::io::Error;
//!     using Interruptible @ Interruptible::catch()? run {
//!         for _ in 0..1000 { checkpoint()? }
//!     }
//! };
//! if let Some(interrupted) = result.as_ref().err().and_then(Interrupted::of) {
//!     std::process::exit(128 + interrupted.signal());
//! }
//! ```

pub use crate::os::interrupted::Interrupted;

use crate::os::error::{Name, Step as _};
use crate::os::watch::{self, Watch};
use crate::{coop, runner};
use std::{io, rc::Rc};

coop! {
    /// Lets code that does no I/O be interrupted.
    pub effect Checkpoint {
        /// Raises [`Interrupted`] if a signal has come and has not been raised yet.
        fn checkpoint() raises io::Error;
    }
}

runner! {
    /// Turns the first SIGINT, SIGTERM or SIGHUP into an exception. A second one ends the process,
    /// unless it is the same signal within a quarter of a second.
    ///
    /// The exception is an [`io::Error`] that holds [`Interrupted`]. It is raised once on each
    /// thread that is in such a block, so finalisers can still do I/O. It comes from the first of:
    ///
    /// - [`checkpoint`];
    /// - a read, write, flush or wait of a runner of [`fs`](crate::fs), [`net`](crate::net),
    ///   [`process`](crate::process) or [`console`](crate::console) that goes past its buffer;
    /// - the commit of an [`AtomicFile`](crate::fs::AtomicFile), and the clean end of a socket or of
    ///   a child's input;
    /// - the end of this block, where it takes the place of any other exception.
    ///
    /// The block displaces any other handler of these signals, and puts it back when it ends. A
    /// signal that is ignored stays so.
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
    /// Starts to catch the signals for this thread.
    #[track_caller]
    pub fn catch() -> io::Result<Signals> {
        Watch::begin().map(Signals).step("catch", &Name("signals".into()))
    }
}

/// The state of [`Interruptible`]. The signals are caught until it is dropped. One that has not
/// been raised by then, nor given by [`check`], is raised in the next such block, and the
/// [hook](crate::lost) hears of it.
#[derive(Debug)]
pub struct Signals(Rc<Watch>);

impl Signals {
    /// The operation [`checkpoint`].
    pub fn checkpoint(&self) -> io::Result<()> {
        Ok(watch::checkpoint()?)
    }
}

/// Asks whether a signal has come. Ordinary code can call this, on any thread.
///
/// It does not use the signal up. On a thread that is in an [`Interruptible`] block, the next commit
/// is still refused, and the block still raises the signal. Reads and writes go on, so that the caller
/// can clean up.
///
/// On Linux a call off the main thread takes two system calls, so make it once for each piece of work.
///
/// # Errors
///
/// [`Interrupted`], at every call from the first signal until the last `Interruptible` block or
/// `CtrlC` has ended.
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
