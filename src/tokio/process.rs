//! Async child processes that never outlive their block.

use super::io::{EndWrite, Read, Write};
use crate::process::session::Session;
use crate::process::waiting::{Waitable, Wanted};
use crate::sys::{Direction, process::Pipe, tokio::AsyncPipe};
use crate::{coop, runner};
use core::{future::poll_fn, task::Poll, time::Duration};
use std::{io, vec::Vec};
use tokio::process::Command;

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
                getenv().0.read(buffer).await?
            }
            async fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
                getenv().0.fill_line(line, limit).await?
            }
        }
        impl ReadStderr {
            async fn read_stderr(buffer: &mut [u8]) -> usize raises io::Error {
                getenv().0.read_stderr(buffer).await?
            }
        }
        impl Write {
            async fn write(bytes: &[u8]) raises io::Error {
                getenv().0.write(bytes).await?
            }
            async fn flush() {}
        }
        impl EndWrite {
            async fn end_write() raises io::Error {
                getenv().0.end_write().await?
            }
        }
        async finally raises io::Error {
            return _ @ child => child.wait().await?,
            _ @ mut child => child.0.stop().await,
            drop @ _ => {}
        }
    }

    /// The async twin of [`crate::process::Producer`]. It ends as a [`Process`] does.
    pub struct Producer @ Producing {
        impl Read {
            async fn read(buffer: &mut [u8]) -> usize raises io::Error {
                getenv().0.read(buffer).await?
            }
            async fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
                getenv().0.fill_line(line, limit).await?
            }
        }
        async finally raises io::Error {
            return _ @ child => child.wait().await?,
            _ @ mut child => child.0.stop().await,
            drop @ _ => {}
        }
    }
}

impl Process {
    /// Starts `command` with all three of its streams piped.
    pub fn spawn(command: &mut Command) -> io::Result<Running> {
        Session::start_piped(command.as_std_mut()).map(Running)
    }

    /// See [`crate::process::Process::spawn_as_configured`].
    pub fn spawn_as_configured(command: &mut Command) -> io::Result<Running> {
        Session::start(command.as_std_mut()).map(Running)
    }
}

impl Producer {
    /// See [`crate::process::Producer::spawn`].
    pub fn spawn(command: &mut Command) -> io::Result<Producing> {
        Session::start_producer(command.as_std_mut()).map(Producing)
    }
}

/// The state of [`Process`]. Dropping it kills and reaps the child.
#[derive(Debug)]
pub struct Running(Session<AsyncPipe>);

impl Running {
    /// The child's process id.
    #[must_use]
    pub fn id(&self) -> Option<u32> {
        Some(self.0.id())
    }

    /// Closes standard input and waits for the child, as the runner does on return.
    pub async fn wait(mut self) -> io::Result<()> {
        self.0.finish().await
    }
}

/// The state of [`Producer`]. Dropping it kills and reaps the child.
#[derive(Debug)]
pub struct Producing(Session<AsyncPipe>);

impl Producing {
    /// The child's process id.
    #[must_use]
    pub fn id(&self) -> u32 {
        self.0.id()
    }

    /// Waits for the child and discards the rest of its output, as the runner does on return.
    pub async fn wait(mut self) -> io::Result<()> {
        self.0.finish().await
    }
}

impl Waitable for AsyncPipe {
    fn adopt(pipe: Pipe, direction: Direction) -> io::Result<Self> {
        Self::new(pipe, direction)
    }

    async fn give_way() -> io::Result<()> {
        tokio::task::coop::consume_budget().await;
        Ok(())
    }

    async fn any(wanted: Wanted<'_, Self>, timeout: Option<Duration>) -> io::Result<bool> {
        let ready = poll_fn(|cx| {
            let mut polls = wanted.iter().flatten().map(|(pipe, _)| pipe.poll(cx));
            polls.find(Poll::is_ready).unwrap_or(Poll::Pending).map_ok(|()| true)
        });
        match timeout {
            Some(timeout) => tokio::time::timeout(timeout, ready).await.unwrap_or(Ok(false)),
            None => ready.await,
        }
    }
}
