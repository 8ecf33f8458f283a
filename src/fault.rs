//! Fails the nth operation, so that a test can sweep every failure point.
//!
//! ```
//! use coop::coop;
//! use coop::fault::{FailWrite, sweep};
//! use coop::io::{Sink, write};
//!
//! let points = sweep(|fault| {
//!     let result = coop! { raises std::io::Error;
//!         using Sink::new() @ Vec::new() run {
//!             using FailWrite::new() @ fault run { write(b"a")?; write(b"b")? }
//!         }
//!     };
//!     assert_eq!(result.is_err(), fault.has_struck());
//! });
//! assert_eq!(points, 2);
//! ```

use crate::io::partials::Partials;
use crate::io::{Read, Write, before_copy_waits, flush, read, write};
use crate::runner;
use core::marker::PhantomData;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{format, io, vec::Vec};

/// A failure that strikes one operation. Runners that share it count their operations together.
#[derive(Debug)]
pub struct Fault {
    index: usize,
    seen: AtomicUsize,
}

impl Fault {
    /// A fault that lets `index` operations through, and fails the next one only.
    #[must_use]
    pub const fn at(index: usize) -> Self {
        Self { index, seen: AtomicUsize::new(0) }
    }

    /// Counts one operation, and fails if it is the chosen one.
    ///
    /// For an effect of your own, call it in a co-operation or in a `forward` hook.
    pub fn check(&self, operation: &str) -> io::Result<()> {
        if self.seen.fetch_add(1, Relaxed) != self.index {
            return Ok(());
        }
        Err(io::Error::other(format!("injected fault in operation {}, `{operation}`", self.index)))
    }

    /// Whether the chosen operation has been reached.
    #[must_use]
    pub fn has_struck(&self) -> bool {
        self.seen.load(Relaxed) > self.index
    }
}

/// Runs `test` with a fault at operation 0, then 1, and so on, up to and including the first run in
/// which the fault does not strike. Gives the number of runs in which it did.
pub fn sweep(mut test: impl FnMut(&Fault)) -> usize {
    let strikes = |index: &usize| {
        let fault = Fault::at(*index);
        test(&fault);
        fault.has_struck()
    };
    (0..).take_while(strikes).count()
}

runner! {
    /// Passes [`Read`] outward, but raises in place of the operation that the [`Fault`] strikes.
    /// A line is read byte by byte, so the fault can strike within it.
    // Its released state has no room for a begun line; see `io::partials`.
    #[__entered(Self::enter)]
    pub struct FailRead<'a> {
        partials: Partials,
        fault: PhantomData<&'a Fault>,
    } @ &'a Fault uses Read {
        impl Read {
            fn read(buffer: &mut [u8]) -> usize raises io::Error {
                getenv().check("read")?;
                let begun = self.partials.of(getenv()).partial.read(buffer);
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

    /// Passes [`Write`] outward, but raises in place of the operation that the [`Fault`] strikes.
    /// The flushes that [`copy`](crate::io::copy) makes are not counted.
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

    fn enter(&self, fault: &mut &'a Fault) {
        self.partials.forget(fault);
    }
}

impl Default for FailRead<'_> {
    fn default() -> Self {
        Self::new()
    }
}
