//! Runners for child processes that do not outlive their block.
//!
//! Use [`Producer`] to save or pass on a child's output, and [`Process`] to talk to a child. Both
//! follow [the rules for all streams](crate::io#rules-for-the-ready-made-streams). Every failure is
//! an exception that the body can catch. A bad exit status is an [`io::Error`] that holds
//! [`Failed`]. Errors name the program but not its arguments, which may hold secrets.
//!
//! # How a child is killed
//!
//! When its block fails, a child is killed and reaped.
//!
//! - A child that leads a process group, as `Command::process_group(0)` makes it, is killed with
//!   its whole group. The group is spared only if both the child and the block have succeeded. The
//!   descendants of any other child are left alone.
//! - After [Ctrl-C has been caught](crate::interrupt), a child is first sent the same signal, and
//!   gets a quarter of a second for its own clean-up. SIGINT is sent on only to a child in another
//!   process group, because a terminal has already sent it to this process's group.
//! - A child that this process may not kill, such as one under `sudo`, is left running. It sees a
//!   clean end of its input, however the block has ended.
//!
//! # On Unix
//!
//! - If SIGCHLD is ignored, the system discards a child's status. Waiting for the child then fails
//!   with `ECHILD`, even if the child has succeeded, and so does the last read from a `Producer`.
//! - A write to a child or a named pipe that has no reader is an error, whatever the action of
//!   SIGPIPE is.
//! - On macOS the end of a child is found by polling, so it is noticed up to 20 ms late.
//!
//! # On Windows
//!
//! - Only the child is killed, never its descendants, and no signal is sent on to it.
//! - Each pipe is served by a thread, so a broken pipe shows only at the next write.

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
    /// The effect of reading a child's standard error. [`Process`] implements it.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::coop;
    /// use coop::process::{Process, read_stderr};
    /// use std::process::Command;
    ///
    /// # if cfg!(windows) { return Ok(()) }
    /// let mut first = [0];
    /// coop! { raises std::io::Error;
    ///     let child = Process::spawn(Command::new("sh").args(["-c", "echo warning >&2"]))?;
    ///     using Process @ child run { read_stderr(&mut first)? }
    /// }?;
    /// assert_eq!(&first, b"w");
    /// # std::io::Result::Ok(())
    /// ```
    pub effect ReadStderr {
        /// Reads some bytes of standard error into `buffer`, and returns how many. Zero means the
        /// end, unless `buffer` is empty.
        ///
        /// # Errors
        ///
        /// Raises an error if the child's pipes cannot be read, or if Ctrl-C is caught during the
        /// wait.
        fn read_stderr(buffer: &mut [u8]) -> usize raises io::Error;
    }
}

runner! {
    /// Runs a child process, writes its standard input, and reads its standard output and error.
    ///
    /// The output ends when the pipe does, whether or not the child has succeeded. So to save the
    /// output, use [`Producer`].
    ///
    /// A child that fills its pipes cannot cause a deadlock. While an operation waits on one pipe,
    /// the runner keeps what comes on the others: 1 MiB in memory, and the rest in an unnamed file
    /// in the temporary directory. To merge the two outputs, give the command one [`std::io::pipe`]
    /// for both, and read that through a [`Source`](crate::io::Source).
    ///
    /// If a write finds that the child has stopped reading, it waits up to a second for the child
    /// to end. It raises [`Failed`] if the child has failed by then, and otherwise a broken pipe.
    /// The body can catch either, and read what else the child has to say.
    ///
    /// # When the block ends
    ///
    /// - **On success** it closes standard input and waits for the child. The block raises
    ///   [`Failed`] unless the child has succeeded.
    /// - **On an error, a panic or a cancellation** the child is [killed and
    ///   reaped](self#how-a-child-is-killed).
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::process::Process;
    /// use std::io::{self, Write};
    /// use std::process::Command;
    ///
    /// #[coop::scope]
    /// fn sort(lines: &str) -> io::Result<String> {
    ///     let child = using!(Process, Process::spawn(&mut Command::new("sort"))?);
    ///     child.write_all(lines.as_bytes())?;
    ///     child.end_write()?;
    ///     io::read_to_string(child)
    /// }
    ///
    /// # if cfg!(windows) { return Ok(()) }
    /// assert_eq!(sort("b\na\n")?, "a\nb\n");
    /// # io::Result::Ok(())
    /// ```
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

    /// Runs a child process and reads its standard output, which ends only if the child has
    /// succeeded.
    ///
    /// If the child fails, the read that would have been the end raises [`Failed`], and so does
    /// every later read. So part of the output is never taken for the whole.
    ///
    /// The runner keeps only the last 4 KiB of standard error, for `Failed`. To read both outputs,
    /// use [`Process`].
    ///
    /// # When the block ends
    ///
    /// - **On success** it discards any unread output and waits for the child. The block raises
    ///   [`Failed`] unless the child has succeeded.
    /// - **On an error, a panic or a cancellation** the child is [killed and
    ///   reaped](self#how-a-child-is-killed).
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::{fs::AtomicFile, process::Producer};
    /// use std::{fs, io, path::Path, process::Command};
    ///
    /// #[coop::scope]
    /// fn save_output(script: &str, path: &Path) -> io::Result<u64> {
    ///     let child = using!(Producer, Producer::spawn(Command::new("sh").args(["-c", script]))?);
    ///     let file = using!(AtomicFile, AtomicFile::replace(path)?);
    ///     io::copy(child, file)
    /// }
    ///
    /// # if cfg!(windows) { return Ok(()) }
    /// # let home = coop::fs::TempDir::create()?;
    /// # let path = home.path().join("output");
    /// save_output("echo whole", &path)?;
    /// assert!(save_output("echo half; exit 1", &path).is_err());
    /// assert_eq!(fs::read_to_string(&path)?, "whole\n");
    /// # io::Result::Ok(())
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
    /// Starts `command` with its standard input, output and error piped, whatever it had set them
    /// to.
    ///
    /// # Errors
    ///
    /// Fails when [`Command::spawn`] does, as for a program that does not exist.
    pub fn spawn(command: &mut Command) -> io::Result<Running> {
        Session::start_piped(command).map(Running)
    }

    /// Starts `command` with its streams as it has set them.
    ///
    /// An output that is not piped reads as empty. If standard input is not piped, a write fails.
    ///
    /// # Errors
    ///
    /// Fails when [`Command::spawn`] does.
    pub fn spawn_as_configured(command: &mut Command) -> io::Result<Running> {
        Session::start(command).map(Running)
    }
}

impl Producer {
    /// Starts `command` with its standard output and error piped.
    ///
    /// Standard input stays as `command` has set it. If that is a pipe, the child finds it empty.
    ///
    /// # Errors
    ///
    /// Fails when [`Command::spawn`] does, as for a program that does not exist.
    pub fn spawn(command: &mut Command) -> io::Result<Producing> {
        Session::start_producer(command).map(Producing)
    }
}

/// The state of [`Process`]. It implements [`io::Read`] and [`io::BufRead`] on the child's standard
/// output, and [`io::Write`] on its standard input.
///
/// Dropping it kills and reaps the child.
///
/// After a failed write it accepts no more, and the child never sees a clean end of its input. A
/// broken pipe does not count as such a failure: that child has read all that it wants, so its exit
/// status decides.
#[derive(Debug)]
pub struct Running(Input<Session<Pipe>>);

reads!(Running, 0);
writes!(Running, 0.supply);

impl Running {
    /// Returns the child's process id.
    #[must_use]
    pub fn id(&self) -> u32 {
        self.0.supply.id()
    }

    /// Reads some bytes of standard error into `buffer`, and returns how many. Zero means the end,
    /// unless `buffer` is empty.
    ///
    /// # Errors
    ///
    /// Fails if the child's pipes cannot be read, or if Ctrl-C is caught during the wait.
    pub fn read_stderr(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        at_once(|cx| self.0.supply.poll_stderr(cx, buffer))
    }

    /// Closes the child's standard input. You can still read afterwards.
    ///
    /// # Errors
    ///
    /// Fails, and leaves the input open, if an earlier write has failed or Ctrl-C has been caught
    /// and not yet raised.
    pub fn end_write(&mut self) -> io::Result<()> {
        at_once(|cx| self.0.supply.poll_end(cx))
    }

    /// Closes standard input, discards any unread output and waits for the child, as the runner
    /// does on success.
    ///
    /// # Errors
    ///
    /// Returns an error that holds [`Failed`] unless the child has succeeded. It also fails when
    /// [`end_write`](Self::end_write) does, or if Ctrl-C is caught during the wait, and the child
    /// is then killed.
    pub fn wait(mut self) -> io::Result<()> {
        to_end(self.0.supply.finish())
    }
}

/// The state of [`Producer`]. It implements [`io::Read`] and [`io::BufRead`] on the child's
/// standard output.
///
/// Dropping it kills and reaps the child. If the child fails, the read that would have been the end
/// returns an error that holds [`Failed`].
#[derive(Debug)]
pub struct Producing(Input<Session<Pipe>>);

reads!(Producing, 0);

impl Producing {
    /// Returns the child's process id.
    #[must_use]
    pub fn id(&self) -> u32 {
        self.0.supply.id()
    }

    /// Discards any unread output and waits for the child, as the runner does on success.
    ///
    /// # Errors
    ///
    /// Returns an error that holds [`Failed`] unless the child has succeeded. It also fails if
    /// Ctrl-C is caught during the wait, and the child is then killed.
    pub fn wait(mut self) -> io::Result<()> {
        to_end(self.0.supply.finish())
    }
}
