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

use crate::io::{Read, Write, flush, read, write};
use crate::runner;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{format, io};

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
    pub struct FailRead<'a> @ &'a Fault uses Read {
        impl Read {
            fn read(buffer: &mut [u8]) -> usize raises io::Error {
                getenv().check("read")?;
                read(buffer)?
            }
        }
    }

    /// Passes [`Write`] outward, but raises in place of the operation that the [`Fault`] strikes.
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
        }
    }
}
