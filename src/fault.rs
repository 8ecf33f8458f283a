//! Makes each operation fail in turn, so that a test can try every error path.
//!
//! [`sweep`] runs a test once for each point of failure. Inside the test, [`FailRead`] and
//! [`FailWrite`] go between your code and the real runner, and [`Fault::check`] does the same job
//! for an effect of your own.

use crate::io::partials::Partials;
use crate::io::{Read, Write, before_copy_waits, flush, read, write};
use crate::runner;
use core::marker::PhantomData;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{format, io, vec::Vec};

/// A failure that strikes one operation. Runners that share a `Fault` count their operations
/// together.
#[derive(Debug)]
pub struct Fault {
    index: usize,
    seen: AtomicUsize,
}

impl Fault {
    /// Creates a fault that lets `index` operations through, fails the next one, and lets the rest
    /// through.
    #[must_use]
    pub const fn at(index: usize) -> Self {
        Self { index, seen: AtomicUsize::new(0) }
    }

    /// Counts one operation, and fails if it is the chosen one.
    ///
    /// For an effect of your own, call this in the runner's implementation of each operation, or in
    /// a `forward` hook.
    ///
    /// # Errors
    ///
    /// At the chosen operation it returns an error of kind `Other`, whose message names
    /// `operation`.
    ///
    /// # Examples
    ///
    /// ```
    /// let fault = coop::fault::Fault::at(1);
    /// assert_eq!([(); 3].map(|()| fault.check("send").is_ok()), [true, false, true]);
    /// ```
    pub fn check(&self, operation: &str) -> io::Result<()> {
        if self.seen.fetch_add(1, Relaxed) != self.index {
            return Ok(());
        }
        Err(io::Error::other(format!("injected fault in operation {}, `{operation}`", self.index)))
    }

    /// Tells whether the chosen operation has been reached.
    #[must_use]
    pub fn has_struck(&self) -> bool {
        self.seen.load(Relaxed) > self.index
    }
}

/// Runs `test` with a fault at the first operation, then at the second, and so on.
///
/// It stops after the first run in which the fault does not strike, so the last run tests the path
/// with no failure. It returns the number of runs in which the fault struck.
///
/// # Examples
///
/// ```
/// use coop::coop;
/// use coop::fault::{FailWrite, sweep};
/// use coop::io::{Sink, write};
///
/// let points = sweep(|fault| {
///     let mut output = Vec::new();
///     let result = coop! { raises std::io::Error;
///         using Sink::new() @ &mut output run {
///             using FailWrite::new() @ fault run { write(b"a")?; write(b"b")? }
///         }
///     };
///     assert_eq!(result.is_ok(), output == b"ab");
/// });
/// assert_eq!(points, 2);
/// ```
pub fn sweep(mut test: impl FnMut(&Fault)) -> usize {
    let strikes = |index: &usize| {
        let fault = Fault::at(*index);
        test(&fault);
        fault.has_struck()
    };
    (0..).take_while(strikes).count()
}

runner! {
    /// Passes each [`Read`] operation to the runner outside it, but raises an error in place of the
    /// one that the [`Fault`] strikes.
    ///
    /// It reads a line byte by byte, so the fault can strike in the middle of one. It does nothing
    /// when the block ends.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::coop;
    /// use coop::fault::{FailRead, Fault};
    /// use coop::io::{Source, read_line};
    ///
    /// let fault = Fault::at(2);
    /// let line = coop! { raises std::io::Error;
    ///     using Source::new() @ "hello\n".as_bytes() run {
    ///         using FailRead::new() @ &fault run { read_line(80)? }
    ///     }
    /// };
    /// assert!(line.is_err());
    /// ```
    // Its released state has no room for a begun line; see `io::partials`.
    #[__exited(Self::exit)]
    pub struct FailRead<'a> {
        partials: Partials,
        fault: PhantomData<&'a Fault>,
    } @ &'a Fault uses Read {
        impl Read {
            fn read(buffer: &mut [u8]) -> usize raises io::Error {
                getenv().check("read")?;
                let begun = self.partials.read(getenv(), buffer);
                match begun {
                    Some(length @ 1..) => length,
                    _ => read(buffer)?,
                }
            }
            fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
                getenv().check("read")?;
                let mut byte = [0];
                let length = read(&mut byte)?;
                self.partials.of(getenv()).partial.feed(&byte[..length], line, limit).1
            }
        }
    }

    /// Passes each [`Write`] operation to the runner outside it, but raises an error in place of
    /// the one that the [`Fault`] strikes.
    ///
    /// It does not count the flushes that [`copy`](crate::io::copy) makes, and does nothing when
    /// the block ends. [`sweep`] has an example.
    pub struct FailWrite<'a> @ &'a Fault uses Write {
        impl Write {
            fn write(bytes: &[u8]) raises io::Error {
                getenv().check("write")?;
                write(bytes)?
            }
            fn flush() raises io::Error {
                getenv().check("flush")?;
                flush()?
            }
            fn before_copy_waits() raises io::Error {
                before_copy_waits()?
            }
        }
    }
}

impl<'a> FailRead<'a> {
    /// Makes the runner.
    #[must_use]
    pub const fn new() -> Self {
        Self { partials: Partials::new(), fault: PhantomData }
    }

    fn exit(&self, fault: &&'a Fault) {
        self.partials.forget(fault);
    }
}

impl Default for FailRead<'_> {
    fn default() -> Self {
        Self::new()
    }
}
