//! Runners for standard input, output and error.
//!
//! They share their buffers with [`std::io::stdin`] and [`std::io::stdout`]. So their output stays
//! in order with that of `println!`, and input that one block leaves unread is there for the next.
//! They have no state, and every failure is an exception that the body can catch.
//!
//! # On Windows
//!
//! A read or write that [Ctrl-C](crate::interrupt) interrupts goes on in the background, and
//! whatever it reads is kept for the next read. The same holds for a named pipe that is opened as a
//! file. A write to the console itself is never interrupted. Nor is a read, if direct use of
//! [`std::io::stdin`] has just emptied the buffer that a block left.

mod stdin;

use crate::io::{Read, Write};
use crate::os::error::Name;
use crate::os::interrupted::Interrupted;
use crate::os::watch::{interruptibly, tidy};
use crate::runner;
use crate::sys::{Wait, console};
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{io, vec::Vec};

/// Whether [`Console`] has written since it last flushed.
static HAS_WRITTEN: AtomicBool = AtomicBool::new(false);

runner! {
    /// Reads standard input and writes standard output.
    ///
    /// It flushes the output before a read, so that a prompt is shown. Writing to a closed pipe
    /// raises [`io::ErrorKind::BrokenPipe`], where `println!` would panic. But if the program has
    /// restored the default action of SIGPIPE, it ends there, as it has asked to.
    ///
    /// # When the block ends
    ///
    /// The output is flushed however the block ends. On success, the block raises an error of that
    /// flush. On an error or a panic the [hook](crate::lost) is told of one, unless it is a closed
    /// pipe.
    ///
    /// # Examples
    ///
    /// ```no_run
    /// use coop::io::{read_line, write};
    /// use coop::{console::Console, coop};
    ///
    /// let name = coop! { raises std::io::Error;
    ///     using Console run { write(b"Name: ")?; read_line(80)? }
    /// }?;
    /// # std::io::Result::Ok(())
    /// ```
    pub struct Console {
        impl Read {
            fn read(buffer: &mut [u8]) -> usize raises io::Error {
                show_prompt()?;
                stdin::read(buffer)?
            }
            fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
                show_prompt()?;
                stdin::fill_line(line, limit)?
            }
        }
        impl Write {
            fn write(bytes: &[u8]) raises io::Error {
                let _whole = io::stdout().lock();
                HAS_WRITTEN.store(true, Relaxed);
                write_all(console::write_stdout, bytes, "standard output")?
            }
            fn flush() raises io::Error {
                flush_stdout()?
            }
        }
        finally raises io::Error {
            #[allow(deprecated, reason = "`_` would tell the hook of the failure that this raises")]
            return _ @ () => flush_stdout().inspect_err(|_| tidy(flush_stdout))?,
            _ | drop @ () => tidy(|| flush_stdout().inspect_err(report)),
        }
    }

    /// Reads standard input. Unlike [`Console`], it can be paired with another runner of [`Write`].
    ///
    /// It does nothing when the block ends.
    ///
    /// # Examples
    ///
    /// ```no_run
    /// use coop::{console::Stdin, coop, fs::AtomicFile, io::copy};
    ///
    /// coop! { raises std::io::Error;
    ///     using (Stdin, AtomicFile) @ ((), AtomicFile::replace("input.txt")?) run { copy()? }
    /// }?;
    /// # std::io::Result::Ok(())
    /// ```
    pub struct Stdin {
        impl Read {
            fn read(buffer: &mut [u8]) -> usize raises io::Error {
                stdin::read(buffer)?
            }
            fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
                stdin::fill_line(line, limit)?
            }
        }
    }

    /// Writes standard error.
    ///
    /// Standard error has no buffer, so the runner does nothing when the block ends.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::{console::Stderr, coop, io::write};
    ///
    /// coop! { raises std::io::Error; using Stderr run { write(b"nothing to do\n")? } }?;
    /// # std::io::Result::Ok(())
    /// ```
    pub struct Stderr {
        impl Write {
            fn write(bytes: &[u8]) raises io::Error {
                let _whole = io::stderr().lock();
                write_all(console::write_stderr, bytes, "standard error")?
            }
            fn flush() {}
        }
    }
}

fn write_all(
    write: fn(&[u8], Wait<'_>) -> io::Result<usize>,
    mut bytes: &[u8],
    name: &str,
) -> io::Result<()> {
    let blame = |error| Name(name.into()).blame("write to", error);
    while !bytes.is_empty() {
        match interruptibly(None, |wait| write(bytes, wait)).map_err(blame)? {
            0 => return Err(blame(io::ErrorKind::WriteZero.into())),
            length => bytes = &bytes[length..],
        }
    }
    Ok(())
}

fn flush_stdout() -> io::Result<()> {
    interruptibly(None, console::flush_stdout)
        .inspect(|()| HAS_WRITTEN.store(false, Relaxed))
        .map_err(|error| Name("standard output".into()).blame("write to", error))
}

/// Tells the hook that a failed block's output is lost, unless its reader has simply gone.
fn report(error: &io::Error) {
    if error.kind() != io::ErrorKind::BrokenPipe {
        coop_core::unraised(error);
    }
}

/// Flushes before a read. If standard output is broken, the next flush says so.
fn show_prompt() -> io::Result<()> {
    if stdin::is_ahead() && !HAS_WRITTEN.load(Relaxed) {
        // Only `print!` can have left anything, and that is not worth a system call for each line.
        drop(console::flush_stdout(Wait::ENDLESS));
        return Ok(());
    }
    flush_stdout()
        .or_else(|error| if Interrupted::is(&error).is_some() { Err(error) } else { Ok(()) })
}
