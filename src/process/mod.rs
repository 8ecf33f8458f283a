//! Child processes that never outlive their block.
//!
//! ```
//! use coop::coop;
//! use coop::io::{end_write, read_to_string, write};
//! use coop::process::Process;
//! use std::process::Command;
//!
//! let sorted = coop! { raises std::io::Error;
//!     using Process @ Process::spawn(&mut Command::new("sort"))? run {
//!         write(b"b\na\n")?;
//!         end_write()?;
//!         read_to_string()?
//!     }
//! }?;
//! assert_eq!(sorted, "a\nb\n");
//! # Ok::<(), std::io::Error>(())
//! ```

mod running;
pub(crate) mod status;

pub use running::Running;
pub use status::Failed;

use crate::io::{EndWrite, Read, Write};
use crate::{coop, runner};
use std::io;
use std::process::{Command, Stdio};

coop! {
    /// The standard error of a child.
    pub effect ReadStderr {
        /// Like [`read`](crate::io::read), from standard error.
        fn read_stderr(buffer: &mut [u8]) -> usize raises io::Error;
    }
}

runner! {
    /// Writes a child's standard input, and reads its standard output and error.
    ///
    /// On return it closes standard input, waits for the child, and raises [`Failed`] unless the
    /// child succeeded. On any other ending the child is killed and reaped; its own children are
    /// not. Every failure is an exception, as a child that stops reading may still have more to say.
    ///
    /// While an operation waits on one pipe, output on the others is kept in memory, so a child
    /// that fills its pipes cannot deadlock.
    pub struct Process @ Running {
        impl Read {
            fn read(buffer: &mut [u8]) -> usize raises io::Error { getenv().read_stdout(buffer)? }
        }
        impl ReadStderr {
            fn read_stderr(buffer: &mut [u8]) -> usize raises io::Error {
                getenv().read_stderr(buffer)?
            }
        }
        impl Write {
            fn write(bytes: &[u8]) raises io::Error { getenv().write(bytes)? }
            fn flush() {}
        }
        impl EndWrite {
            fn end_write() raises io::Error { getenv().end_write()? }
        }
        finally raises io::Error {
            return _ @ child => child.wait()?,
            _ @ _ => {}
        }
    }
}

impl Process {
    /// Starts `command` with all three of its streams piped.
    pub fn spawn(command: &mut Command) -> io::Result<Running> {
        Running::start(piped(command))
    }

    /// Starts `command` with its streams as it sets them. One that is not piped reads as empty, and
    /// refuses writes.
    pub fn spawn_as_configured(command: &mut Command) -> io::Result<Running> {
        Running::start(command)
    }
}

pub(crate) fn piped(command: &mut Command) -> &mut Command {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped())
}
