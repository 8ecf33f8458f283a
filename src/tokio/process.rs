//! Async child processes that never outlive their block.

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
    /// The standard error of an async child.
    pub effect ReadStderr {
        /// Like [`read`](super::io::read), from standard error.
        async fn read_stderr(buffer: &mut [u8]) -> usize raises io::Error;
    }
}

runner! {
    /// The async twin of [`crate::process::Process`]. A bad status raises
    /// [`Failed`](crate::process::Failed).
    ///
    /// An abandoned block cannot await, so it blocks its thread until the killed child has gone.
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

    /// The async twin of [`crate::process::Producer`]. It ends as a [`Process`] does.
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
    /// Starts `command` with all three of its streams piped.
    pub fn spawn(command: &mut Command) -> io::Result<Running> {
        Session::start_piped(command.as_std_mut()).map(Duplex::new).map(Running)
    }

    /// See [`crate::process::Process::spawn_as_configured`].
    pub fn spawn_as_configured(command: &mut Command) -> io::Result<Running> {
        Session::start(command.as_std_mut()).map(Duplex::new).map(Running)
    }
}

impl Producer {
    /// See [`crate::process::Producer::spawn`].
    pub fn spawn(command: &mut Command) -> io::Result<Producing> {
        Session::start_producer(command.as_std_mut()).map(Duplex::new).map(Producing)
    }
}

/// The state of [`Process`], and the twin of [`crate::process::Running`]. Dropping it kills and reaps
/// the child.
///
/// A write that is cancelled counts as one that has failed. The halves from [`tokio::io::split`] can
/// work at the same time.
#[derive(Debug)]
pub struct Running(Duplex<Session<AsyncPipe>>);

reads!(Running, 0);
writes!(Running, 0);

impl Running {
    /// The child's process id.
    #[must_use]
    pub fn id(&self) -> Option<u32> {
        Some(self.0.input.supply.id())
    }

    /// Like `read`, from standard error.
    pub async fn read_stderr(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        poll_fn(|cx| self.0.input.supply.poll_stderr(cx, buffer)).await
    }

    /// Closes standard input, as `shutdown` does. Reading goes on.
    pub async fn end_write(&mut self) -> io::Result<()> {
        self.0.end().await
    }

    /// Closes standard input and waits for the child, as the runner does on return.
    pub async fn wait(mut self) -> io::Result<()> {
        self.0.input.supply.finish().await
    }
}

/// The state of [`Producer`], and the twin of [`crate::process::Producing`]. Dropping it kills and
/// reaps the child.
#[derive(Debug)]
pub struct Producing(Duplex<Session<AsyncPipe>>);

reads!(Producing, 0);

impl Producing {
    /// The child's process id.
    #[must_use]
    pub fn id(&self) -> u32 {
        self.0.input.supply.id()
    }

    /// Waits for the child and discards the rest of its output, as the runner does on return.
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
