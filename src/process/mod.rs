//! Child processes that never outlive their block.
//!
//! ```
//! use coop::coop;
//! use coop::io::{end_write, read_to_string, write};
//! use coop::process::Process;
//! use std::process::Command;
//!
//! # if cfg!(windows) { return Ok(()) }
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

mod captured;
pub(crate) mod session;
mod spool;
mod status;
pub(crate) mod waiting;

pub use status::Failed;

use crate::io::{EndWrite, Read, Write};
use crate::stream::blocking::{reads, writes};
use crate::stream::{at_once, input::Input, outlet::Writer as _, to_end};
use crate::sys::process::Pipe;
use crate::{coop, runner};
use session::Session;
use std::io::{self, Read as _, Write as _};
use std::{process::Command, vec::Vec};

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
    /// child succeeded. On any other ending the child is killed and reaped, along with its process
    /// group if it leads one. Every failure is an exception, as a child that stops reading may still
    /// have more to say; a write to one that has failed raises [`Failed`] too.
    ///
    /// While an operation waits on one pipe, output on the others is kept, past 1 MiB in a temporary
    /// file. So a child that fills its pipes cannot deadlock.
    ///
    /// Output ends when the pipe does, whether or not the child has succeeded. To save it, use
    /// [`Producer`].
    ///
    /// - A child that this process may not kill, such as one under `sudo`, is left running. It then
    ///   sees a clean end of its input, however the block has ended.
    /// - If SIGCHLD is ignored, the system discards a child's status. Waiting for the child then fails
    ///   with `ECHILD`, even if it has succeeded.
    pub struct Process @ Running {
        impl Read {
            fn read(buffer: &mut [u8]) -> usize raises io::Error {
                getenv().read(buffer)?
            }
            fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
                getenv().0.fill_line(line, limit)?
            }
        }
        impl ReadStderr {
            fn read_stderr(buffer: &mut [u8]) -> usize raises io::Error {
                getenv().read_stderr(buffer)?
            }
        }
        impl Write {
            fn write(bytes: &[u8]) raises io::Error {
                getenv().write_all(bytes)?
            }
            fn flush() {}
        }
        impl EndWrite {
            fn end_write() raises io::Error {
                getenv().end_write()?
            }
        }
        finally raises io::Error {
            return _ @ child => child.wait()?,
            _ @ _ => {}
        }
    }

    /// Reads a child's standard output, which ends only once the child has succeeded.
    ///
    /// If it fails, the read that would have been the end raises [`Failed`], and so does every later
    /// one. So half of its output is never taken for the whole. It ends as a [`Process`] does, and
    /// has the same limits: with SIGCHLD ignored, the end of its output is an error.
    ///
    /// ```
    /// use coop::{coop, fs::AtomicFile, io::copy, process::Producer};
    /// use std::process::Command;
    ///
    /// # if cfg!(windows) { return Ok(()) }
    /// # let directory = tempfile::tempdir()?;
    /// # let path = directory.path().join("numbers");
    /// coop! { raises std::io::Error;
    ///     let child = Producer::spawn(Command::new("seq").arg("3"))?;
    ///     using (Producer, AtomicFile) @ (child, AtomicFile::replace(&path)?) run { copy()? }
    /// }?;
    /// assert_eq!(std::fs::read(path)?, b"1\n2\n3\n");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub struct Producer @ Producing {
        impl Read {
            fn read(buffer: &mut [u8]) -> usize raises io::Error {
                getenv().read(buffer)?
            }
            fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
                getenv().0.fill_line(line, limit)?
            }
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
        Session::start_piped(command).map(Running)
    }

    /// Starts `command` with its streams as it sets them. One that is not piped reads as empty, and
    /// refuses writes.
    pub fn spawn_as_configured(command: &mut Command) -> io::Result<Running> {
        Session::start(command).map(Running)
    }
}

impl Producer {
    /// Starts `command` with its standard output and error piped. Its standard input is as it sets
    /// it, and empty if that is a pipe.
    pub fn spawn(command: &mut Command) -> io::Result<Producing> {
        Session::start_producer(command).map(Producing)
    }
}

/// The state of [`Process`], which reads the child's standard output and writes its standard input.
/// Dropping it kills and reaps the child.
///
/// After a failed write it takes no more, and the child never sees a clean end of its input. A broken
/// pipe is the exception: that child has read all that it wants, and its status decides.
#[derive(Debug)]
pub struct Running(Input<Session<Pipe>>);

reads!(Running, 0);
writes!(Running, 0.supply);

impl Running {
    /// The child's process id.
    #[must_use]
    pub fn id(&self) -> u32 {
        self.0.supply.id()
    }

    /// Like `read`, from standard error.
    pub fn read_stderr(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        at_once(|cx| self.0.supply.poll_stderr(cx, buffer))
    }

    /// Closes standard input. Reading goes on.
    pub fn end_write(&mut self) -> io::Result<()> {
        at_once(|cx| self.0.supply.poll_end(cx))
    }

    /// Closes standard input and waits for the child, as the runner does on return.
    pub fn wait(mut self) -> io::Result<()> {
        to_end(self.0.supply.finish())
    }
}

/// The state of [`Producer`], which reads the child's standard output. Dropping it kills and reaps
/// the child.
///
/// If the child fails, the read that would have been the end gives [`Failed`].
#[derive(Debug)]
pub struct Producing(Input<Session<Pipe>>);

reads!(Producing, 0);

impl Producing {
    /// The child's process id.
    #[must_use]
    pub fn id(&self) -> u32 {
        self.0.supply.id()
    }

    /// Waits for the child and discards the rest of its output, as the runner does on return.
    pub fn wait(mut self) -> io::Result<()> {
        to_end(self.0.supply.finish())
    }
}
