//! A child from its start to its end, with its three pipes driven at once from one thread or task.
//!
//! The sync and the async runners share all of this, and differ only in how they wait.

use super::captured::Captured;
use super::status::{Failed, TAIL};
use super::waiting::Waitable;
use crate::os::error::{Name, Step as _};
use crate::os::{outlet::Outlet, watch::GRACE};
use crate::sys::process::Child;
use crate::sys::{Direction, signal};
use core::time::Duration;
use std::io::{self, ErrorKind};
use std::process::{Command, ExitStatus, Stdio};
use std::{format, thread, time::Instant, vec::Vec};

/// How long a child that has stopped reading is given to end, so that its status can be raised.
const EXPLANATION: Duration = Duration::from_secs(1);
/// The bounds of the pause between looks at a child, on a system that gives no notice of its end.
const PAUSES: (Duration, Duration) = (Duration::from_micros(100), Duration::from_millis(20));

/// What a wait is for, besides output.
#[derive(Clone, Copy, PartialEq)]
enum Also {
    Nothing,
    RoomForInput,
    Exit,
}

/// Dropping it kills and reaps a child that has not succeeded.
#[derive(Debug)]
pub(crate) struct Session<P: Waitable> {
    /// It is dropped before the pipes, so it never takes half its input for the whole.
    child: Child,
    stdin: Option<P>,
    outlet: Outlet,
    stdout: Captured<P>,
    stderr: Captured<P>,
    exit: Option<P>,
    pause: Duration,
    /// Its output ends only once it has succeeded.
    is_producer: bool,
    /// A write has found that it reads no more, and has waited for the reason.
    is_deaf: bool,
}

impl<P: Waitable> Session<P> {
    pub(crate) fn start(command: &mut Command) -> io::Result<Self> {
        // Only the program is named: arguments may hold secrets.
        let name = Name(format!("the command {:?}", command.get_program()));
        let (child, pipes) = Child::spawn(command).step("start", &name)?;
        let adopt = |pipe: Option<_>, direction| {
            pipe.map(|pipe| P::adopt(pipe, direction)).transpose().step("start", &name)
        };
        let mut session = Self {
            stdout: Captured::new(adopt(pipes.stdout, Direction::Read)?),
            stderr: Captured::new(adopt(pipes.stderr, Direction::Read)?),
            exit: adopt(pipes.exit, Direction::Read).ok().flatten(),
            stdin: adopt(pipes.stdin, Direction::Write)?,
            outlet: Outlet::new(name),
            child,
            pause: PAUSES.0,
            is_producer: false,
            is_deaf: false,
        };
        if session.stdin.is_none() {
            session.outlet.end();
        }
        Ok(session)
    }

    pub(crate) fn start_piped(command: &mut Command) -> io::Result<Self> {
        Self::start(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()))
    }

    pub(crate) fn start_producer(command: &mut Command) -> io::Result<Self> {
        let mut session = Self::start(command.stdout(Stdio::piped()).stderr(Stdio::piped()))?;
        (session.is_producer, session.stdin) = (true, None);
        session.outlet.end();
        session.stderr.keep_only(TAIL);
        Ok(session)
    }

    pub(crate) fn id(&self) -> u32 {
        self.child.id()
    }

    pub(crate) async fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(length) = self.stdout.partial.read(buffer) {
            return Ok(length);
        }
        self.await_stdout().await?;
        self.stdout.read(buffer).step("read from", &self.outlet.name)
    }

    pub(crate) async fn fill_line(&mut self, line: &mut Vec<u8>, limit: usize) -> io::Result<bool> {
        self.await_stdout().await?;
        self.stdout.fill_line(line, limit).step("read from", &self.outlet.name)
    }

    pub(crate) async fn read_stderr(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !buffer.is_empty() && self.stderr.is_starved() {
            self.pump(Also::Nothing, None).await?;
        }
        self.stderr.read(buffer).step("read from", &self.outlet.name)
    }

    /// Waits until there is output to read, or its end.
    async fn await_stdout(&mut self) -> io::Result<()> {
        while self.stdout.is_starved() {
            match if self.is_producer { self.status()? } else { None } {
                None if self.is_producer => self.pump(Also::Exit, None).await?,
                // A failed producer's output is over, though a grandchild may hold its pipe.
                Some(status) if !status.success() => {
                    self.stdout.fill_last().step("keep the output of", &self.outlet.name)?;
                    break;
                }
                _ => self.pump(Also::Nothing, None).await?,
            };
        }
        if self.is_producer && self.stdout.unread.is_empty() {
            self.succeed().await
        } else {
            Ok(())
        }
    }

    pub(crate) async fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.outlet.begin_write()?;
        match self.feed(bytes).await {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {
                // The child has seen all that it wanted to, so nothing is torn.
                self.outlet.finish_write(Ok(()))?;
                Err(self.explain(error).await?)
            }
            written => self.outlet.finish_write(written),
        }
    }

    async fn feed(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            P::give_way().await?;
            let stdin = self.stdin.as_ref().ok_or(ErrorKind::BrokenPipe)?;
            match stdin.try_write(bytes) {
                Ok(length) => bytes = &bytes[length..],
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    self.pump(Also::RoomForInput, None).await?;
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Gives the child's failure in place of a broken pipe, if it fails soon enough.
    async fn explain(&mut self, broken: io::Error) -> io::Result<io::Error> {
        let limit = if self.is_deaf { Duration::ZERO } else { EXPLANATION };
        self.is_deaf = true;
        Ok(match self.await_exit(Some(limit)).await?.and_then(|status| self.failure(status)) {
            Some(failed) => io::Error::new(ErrorKind::BrokenPipe, failed),
            None => self.outlet.name.blame("write to", broken),
        })
    }

    pub(crate) async fn end_write(&mut self) -> io::Result<()> {
        self.outlet.ensure_whole()?;
        if self.stdin.is_some() {
            // Ctrl-C ends a whole pipeline, so input that seemed complete may have been cut short.
            P::give_way().await?;
            self.stdin = None;
            self.outlet.end();
        }
        Ok(())
    }

    /// Ends a block that returns.
    pub(crate) async fn finish(&mut self) -> io::Result<()> {
        self.end_write().await?;
        self.discard_output();
        self.succeed().await?;
        self.child.release();
        Ok(())
    }

    /// Does what dropping does, but waits in the session's own way. Dropping then has only to reap.
    #[cfg(feature = "tokio")]
    pub(crate) async fn stop(&mut self) {
        self.discard_output();
        if let Some(limit) = grace_left() {
            drop(self.await_exit(Some(limit)).await);
        }
        if self.child.kill() {
            drop(self.await_exit(None).await);
        }
    }

    fn discard_output(&mut self) {
        self.stdout.keep_only(0);
        self.stderr.keep_only(TAIL);
    }

    async fn succeed(&mut self) -> io::Result<()> {
        let failure = self.await_exit(None).await?.and_then(|status| self.failure(status));
        failure.map_or(Ok(()), |failed| Err(io::Error::other(failed)))
    }

    fn status(&mut self) -> io::Result<Option<ExitStatus>> {
        self.child.status().step("wait for", &self.outlet.name)
    }

    async fn await_exit(&mut self, limit: Option<Duration>) -> io::Result<Option<ExitStatus>> {
        let start = Instant::now();
        loop {
            let left = limit.map(|limit| limit.saturating_sub(start.elapsed()));
            let status = self.status()?;
            if status.is_some() || left == Some(Duration::ZERO) {
                return Ok(status);
            }
            if !self.pump(Also::Exit, left).await? {
                return self.status();
            }
        }
    }

    /// It does not wait for the end of standard error, which a grandchild may hold, or keep filling.
    fn failure(&mut self, status: ExitStatus) -> Option<Failed> {
        if status.success() {
            return None;
        }
        // The status matters more than an error in fetching its explanation.
        (0..16).take_while(|_| self.stderr.fill_last().unwrap_or(false)).count();
        Some(Failed::new(self.outlet.name.clone(), status, &self.stderr.unread.tail(TAIL)))
    }

    /// Takes whatever output there is, and tells whether there was any.
    fn fill(&mut self) -> io::Result<bool> {
        let filled = self.stdout.fill().and_then(|stdout| Ok(stdout | self.stderr.fill()?));
        filled.step("keep the output of", &self.outlet.name)
    }

    /// Takes output, or else waits until something may have happened. Gives `false` on a timeout.
    async fn pump(&mut self, also: Also, timeout: Option<Duration>) -> io::Result<bool> {
        P::give_way().await?;
        if self.fill()? {
            self.pause = PAUSES.0;
            return Ok(true);
        }
        let pause = (also == Also::Exit && self.exit.is_none()).then_some(self.pause);
        self.pause = PAUSES.1.min(self.pause * 2);
        let limit = timeout.into_iter().chain(pause).min();
        let wanted = [
            self.stdin.as_ref().filter(|_| also == Also::RoomForInput).zip(Some(Direction::Write)),
            self.stdout.pipe.as_ref().zip(Some(Direction::Read)),
            self.stderr.pipe.as_ref().zip(Some(Direction::Read)),
            self.exit.as_ref().filter(|_| also == Also::Exit).zip(Some(Direction::Read)),
        ];
        let is_ready = P::any(wanted, limit).await.step("wait for", &self.outlet.name)?;
        Ok(is_ready || limit != timeout)
    }
}

/// Ctrl-C reaches the child too, which may have clean-up of its own to finish.
fn grace_left() -> Option<Duration> {
    GRACE.checked_sub(signal::since_latest()?)
}

impl<P: Waitable> Drop for Session<P> {
    fn drop(&mut self) {
        while grace_left().is_some() && matches!(self.child.status(), Ok(None)) {
            self.discard_output();
            if !self.fill().unwrap_or(false) {
                thread::sleep(Duration::from_millis(1));
            }
        }
    }
}
