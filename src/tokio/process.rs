//! Async runners for child processes that do not outlive their block.
//!
//! [`coop::process`](crate::process) describes how a child is killed and what differs by system.
//! All of that holds here, and so do [the rules for async
//! streams](super::io#rules-for-the-async-streams).
//!
//! Two steps block the task's own thread. One is moving a child's unread output to and from disk,
//! once there is more than 1 MiB of it. The other is waiting for a killed child to end, after a
//! panic or when the future is dropped. After Ctrl-C, that wait may take a quarter of a second.

use super::io::{EndWrite, Read, Write};
use super::stream::{Driver as _, Duplex, TwoWay, reads, writes};
use crate::process::session::Session;
use crate::process::waiting::{Waitable, Wanted};
use crate::stream::Polled;
use crate::sys::{Direction, process::Pipe, tokio::AsyncPipe};
use crate::{coop, runner};
use core::task::{Context, Poll, ready};
use core::{future::poll_fn, panic::AssertUnwindSafe, pin::Pin};
use std::{boxed::Box, io, time::Instant, vec::Vec};
use tokio::process::Command;
use tokio::time::{Sleep, sleep};

coop! {
    /// The effect of reading an async child's standard error. [`Process`] implements it.
    ///
    /// [The sync effect](crate::process::ReadStderr) has an example.
    pub effect ReadStderr {
        /// Reads some bytes of standard error into `buffer`, and returns how many. Zero means the
        /// end, unless `buffer` is empty.
        ///
        /// # Errors
        ///
        /// Raises an error if the child's pipes cannot be read.
        async fn read_stderr(buffer: &mut [u8]) -> usize raises io::Error;
    }
}

runner! {
    /// Runs a child process, and asynchronously writes its standard input and reads its standard
    /// output and error.
    ///
    /// Its reads and writes behave as those of [the sync `Process`](crate::process::Process) do. To
    /// save the output, use [`Producer`].
    ///
    /// # When the block ends
    ///
    /// - **On success** it closes standard input and waits for the child. The block raises
    ///   [`Failed`](crate::process::Failed) unless the child has succeeded.
    /// - **On an error or a cancellation** the child is killed and reaped.
    /// - **On a panic, or if the future is dropped,** it does the same, but blocks the thread until
    ///   the child has ended.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::tokio::process::Process;
    /// use std::io;
    /// use tokio::io::{AsyncReadExt, AsyncWriteExt};
    /// use tokio::process::Command;
    ///
    /// #[coop::scope]
    /// async fn sort(lines: &str, sorted: &mut String) -> io::Result<usize> {
    ///     let child = using!(Process, Process::spawn(&mut Command::new("sort"))?);
    ///     child.write_all(lines.as_bytes()).await?;
    ///     child.end_write().await?;
    ///     child.read_to_string(sorted).await
    /// }
    ///
    /// # #[tokio::main(flavor = "current_thread")] async fn main() -> io::Result<()> {
    /// # if cfg!(windows) { return Ok(()) }
    /// let mut sorted = String::new();
    /// sort("b\na\n", &mut sorted).await?;
    /// assert_eq!(sorted, "a\nb\n");
    /// # Ok(()) }
    /// ```
    pub struct Process @ Running {
        impl Read {
            async fn read(buffer: &mut [u8]) -> usize raises io::Error {
                getenv().0.read_some(buffer).await?
            }
            async fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
                getenv().0.fill_line(line, limit).await?
            }
        }
        impl ReadStderr {
            async fn read_stderr(buffer: &mut [u8]) -> usize raises io::Error {
                getenv().read_stderr(buffer).await?
            }
        }
        impl Write {
            async fn write(bytes: &[u8]) raises io::Error {
                getenv().0.write_whole(bytes).await?
            }
            async fn flush() {}
        }
        impl EndWrite {
            async fn end_write() raises io::Error {
                getenv().end_write().await?
            }
        }
        async finally raises io::Error {
            try return _ @ child => child.0.input.supply.finish().await?,
            _ @ mut child => child.0.input.supply.stop().await,
            drop @ _ => {}
        }
    }

    /// Runs a child process and asynchronously reads its standard output, which ends only if the
    /// child has succeeded.
    ///
    /// If the child fails, the read that would have been the end raises
    /// [`Failed`](crate::process::Failed), as with [the sync `Producer`](crate::process::Producer).
    ///
    /// # When the block ends
    ///
    /// - **On success** it discards any unread output and waits for the child. The block raises
    ///   `Failed` unless the child has succeeded.
    /// - **On any other ending** the child is killed and reaped, as by [`Process`].
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::tokio::{io::read_to_string, process::Producer};
    /// use coop::{coop, process::Failed};
    /// use tokio::process::Command;
    ///
    /// # #[tokio::main(flavor = "current_thread")] async fn main() {
    /// # if cfg!(windows) { return }
    /// let output = coop! { async raises std::io::Error;
    ///     let child = Producer::spawn(Command::new("sh").args(["-c", "echo half; exit 1"]))?;
    ///     using Producer @ child run { read_to_string().await? }
    /// }.await;
    /// assert!(Failed::of(&output.unwrap_err()).is_some());
    /// # }
    /// ```
    pub struct Producer @ Producing {
        impl Read {
            async fn read(buffer: &mut [u8]) -> usize raises io::Error {
                getenv().0.read_some(buffer).await?
            }
            async fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
                getenv().0.fill_line(line, limit).await?
            }
        }
        async finally raises io::Error {
            try return _ @ child => child.0.input.supply.finish().await?,
            _ @ mut child => child.0.input.supply.stop().await,
            drop @ _ => {}
        }
    }
}

impl Process {
    /// Starts `command` with its standard input, output and error piped, whatever it had set them
    /// to.
    ///
    /// # Errors
    ///
    /// Fails if the child cannot be started, as for a program that does not exist.
    ///
    /// # Panics
    ///
    /// On Unix, it panics outside a tokio runtime that has I/O enabled.
    pub fn spawn(command: &mut Command) -> io::Result<Running> {
        Session::start_piped(command.as_std_mut()).map(Duplex::new).map(Running)
    }

    /// Starts `command` with its streams as it has set them.
    ///
    /// An output that is not piped reads as empty. If standard input is not piped, a write fails.
    ///
    /// # Errors
    ///
    /// Fails if the child cannot be started.
    ///
    /// # Panics
    ///
    /// On Unix, it may panic outside a tokio runtime that has I/O enabled.
    pub fn spawn_as_configured(command: &mut Command) -> io::Result<Running> {
        Session::start(command.as_std_mut()).map(Duplex::new).map(Running)
    }
}

impl Producer {
    /// Starts `command` with its standard output and error piped.
    ///
    /// Standard input stays as `command` has set it. If that is a pipe, the child finds it empty.
    ///
    /// # Errors
    ///
    /// Fails if the child cannot be started, as for a program that does not exist.
    ///
    /// # Panics
    ///
    /// On Unix, it panics outside a tokio runtime that has I/O enabled.
    pub fn spawn(command: &mut Command) -> io::Result<Producing> {
        Session::start_producer(command.as_std_mut()).map(Duplex::new).map(Producing)
    }
}

/// The state of [`Process`]. It implements tokio's `AsyncRead` and `AsyncBufRead` on the child's
/// standard output, and `AsyncWrite` on its standard input.
///
/// Dropping it kills and reaps the child. After a write that has failed or been cancelled, it
/// accepts no more, as [the sync `Running`](crate::process::Running) describes. The halves from
/// [`tokio::io::split`] can work at the same time, even in different tasks.
#[derive(Debug)]
pub struct Running(Duplex<Session<AsyncPipe>>);

reads!(Running, 0);
writes!(Running, 0);

impl Running {
    /// Returns the child's process id. It is always `Some`.
    #[must_use]
    pub fn id(&self) -> Option<u32> {
        Some(self.0.input.supply.id())
    }

    /// Reads some bytes of standard error into `buffer`, and returns how many. Zero means the end,
    /// unless `buffer` is empty.
    ///
    /// # Errors
    ///
    /// Fails if the child's pipes cannot be read.
    pub async fn read_stderr(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        poll_fn(|cx| self.0.input.supply.poll_stderr(cx, buffer)).await
    }

    /// Closes the child's standard input, as `shutdown` does. You can still read afterwards.
    ///
    /// # Errors
    ///
    /// Fails, and leaves the input open, if an earlier write has failed or been cancelled.
    pub async fn end_write(&mut self) -> io::Result<()> {
        self.0.end().await
    }

    /// Closes standard input, discards any unread output and waits for the child, as the runner
    /// does on success.
    ///
    /// # Errors
    ///
    /// Returns an error that holds [`Failed`](crate::process::Failed) unless the child has
    /// succeeded. It also fails when [`end_write`](Self::end_write) does, and the child is then
    /// killed.
    pub async fn wait(mut self) -> io::Result<()> {
        self.0.input.supply.finish().await
    }
}

/// The state of [`Producer`]. It implements tokio's `AsyncRead` and `AsyncBufRead` on the child's
/// standard output.
///
/// Dropping it kills and reaps the child.
#[derive(Debug)]
pub struct Producing(Duplex<Session<AsyncPipe>>);

reads!(Producing, 0);

impl Producing {
    /// Returns the child's process id.
    #[must_use]
    pub fn id(&self) -> u32 {
        self.0.input.supply.id()
    }

    /// Discards any unread output and waits for the child, as the runner does on success.
    ///
    /// # Errors
    ///
    /// Returns an error that holds [`Failed`](crate::process::Failed) unless the child has
    /// succeeded.
    pub async fn wait(mut self) -> io::Result<()> {
        self.0.input.supply.finish().await
    }
}

impl TwoWay for Session<AsyncPipe> {
    fn has_input(&self) -> bool {
        !self.is_starved()
    }
}

/// The timer of the latest deadline. A panic cannot leave it inconsistent.
type Timer = Option<(Instant, AssertUnwindSafe<Pin<Box<Sleep>>>)>;

impl Waitable for AsyncPipe {
    type Timer = Timer;

    fn adopt(pipe: Pipe, direction: Direction) -> io::Result<Self> {
        Self::new(pipe, direction)
    }

    fn give_way(cx: &mut Context<'_>) -> Polled<()> {
        ready!(tokio::task::coop::poll_proceed(cx)).made_progress();
        Poll::Ready(Ok(()))
    }

    fn poll_any(
        cx: &mut Context<'_>,
        wanted: Wanted<'_, Self>,
        timer: &mut Timer,
        deadline: Option<Instant>,
    ) -> Polled<bool> {
        for (pipe, _) in wanted.iter().flatten() {
            if pipe.poll(cx)?.is_ready() {
                return Poll::Ready(Ok(true));
            }
        }
        let Some(deadline) = deadline else { return Poll::Pending };
        timer.take_if(|(earlier, _)| *earlier != deadline);
        let (_, sleep) = timer.get_or_insert_with(|| {
            // The runtime's clock may be paused, so it is given only the time that is left.
            let left = deadline.saturating_duration_since(Instant::now());
            (deadline, AssertUnwindSafe(Box::pin(sleep(left))))
        });
        sleep.as_mut().poll(cx).map(|()| Ok(false))
    }
}
