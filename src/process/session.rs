//! A child from its start to its end, with its three pipes driven at once from one thread or task.
//!
//! The sync and the async runners share all of this, and differ only in how they wait.

use super::captured::Captured;
use super::status::{Failed, TAIL};
use super::waiting::Waitable;
use crate::os::error::{Name, Step as _};
use crate::os::watch::{GRACE, check_before_end};
use crate::stream::Polled;
use crate::stream::input::{Input, Supply};
use crate::stream::outlet::{Outlet, Writer};
use crate::sys::process::Child;
use crate::sys::{Direction, signal};
use core::task::{Context, Poll, ready};
use core::{future::poll_fn, time::Duration};
use std::io::{self, ErrorKind};
use std::process::{Command, ExitStatus, Stdio};
use std::{format, thread, time::Instant};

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
    timer: P::Timer,
    /// Its output ends only once it has succeeded.
    is_producer: bool,
    deaf: Option<Deaf>,
    /// When it is to be killed, once that has been decided.
    doom: Option<Instant>,
}

/// A write has found that the child reads no more.
#[derive(Clone, Copy, Debug)]
struct Deaf {
    /// The system's code for the broken pipe.
    code: Option<i32>,
    /// Until when writes wait for the reason.
    patience: Instant,
}

impl<P: Waitable> Session<P> {
    pub(crate) fn start(command: &mut Command) -> io::Result<Input<Self>> {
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
            timer: P::Timer::default(),
            is_producer: false,
            deaf: None,
            doom: None,
        };
        if session.stdin.is_none() {
            session.outlet.end();
        }
        Ok(Input::new(session))
    }

    pub(crate) fn start_piped(command: &mut Command) -> io::Result<Input<Self>> {
        Self::start(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()))
    }

    pub(crate) fn start_producer(command: &mut Command) -> io::Result<Input<Self>> {
        let mut input = Self::start(command.stdout(Stdio::piped()).stderr(Stdio::piped()))?;
        let session = &mut input.supply;
        (session.is_producer, session.stdin) = (true, None);
        session.outlet.end();
        session.stderr.keep_only(TAIL);
        Ok(input)
    }

    pub(crate) fn id(&self) -> u32 {
        self.child.id()
    }

    pub(crate) fn poll_stderr(&mut self, cx: &mut Context<'_>, buffer: &mut [u8]) -> Polled<usize> {
        while !buffer.is_empty() && self.stderr.is_starved() {
            ready!(self.pump(cx, Also::Nothing, None))?;
        }
        Poll::Ready(self.stderr.read(buffer).step("read from", &self.outlet.name))
    }

    /// Whether a read of standard output would have to wait for the child.
    #[cfg(feature = "tokio")]
    pub(crate) fn is_starved(&self) -> bool {
        self.stdout.is_starved()
    }

    fn poll_feed(&mut self, cx: &mut Context<'_>, rest: &mut &[u8]) -> Polled<()> {
        while !rest.is_empty() {
            ready!(P::give_way(cx))?;
            let stdin = self.stdin.as_ref().filter(|_| self.deaf.is_none());
            match stdin.ok_or(ErrorKind::BrokenPipe)?.try_write(rest) {
                Ok(length) => *rest = &rest[length..],
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    ready!(self.pump(cx, Also::RoomForInput, None))?;
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Poll::Ready(Err(error)),
            }
        }
        Poll::Ready(Ok(()))
    }

    /// Gives the child's failure in place of a broken pipe, if it fails soon enough.
    fn poll_reason(&mut self, cx: &mut Context<'_>, broken: &io::Error) -> Polled<io::Error> {
        let found = Deaf { code: broken.raw_os_error(), patience: Instant::now() + EXPLANATION };
        let Deaf { code, patience } = *self.deaf.get_or_insert(found);
        let status = ready!(self.poll_exit(cx, Some(patience)))?;
        let broken = code.map_or(ErrorKind::BrokenPipe.into(), io::Error::from_raw_os_error);
        Poll::Ready(Ok(match status.and_then(|status| self.failure(status)) {
            Some(failed) => io::Error::new(ErrorKind::BrokenPipe, failed),
            None => self.outlet.name.blame("write to", broken),
        }))
    }

    /// Ends a block that returns.
    pub(crate) async fn finish(&mut self) -> io::Result<()> {
        poll_fn(|cx| self.poll_end(cx)).await?;
        self.discard_output();
        poll_fn(|cx| self.poll_success(cx)).await?;
        self.child.release();
        Ok(())
    }

    /// Does what dropping does, but waits in the session's own way. Dropping then has only to reap.
    #[cfg(feature = "tokio")]
    pub(crate) async fn stop(&mut self) {
        self.discard_output();
        let doom = self.doom();
        drop(poll_fn(|cx| self.poll_exit(cx, Some(doom))).await);
        if self.child.kill() {
            drop(poll_fn(|cx| self.poll_exit(cx, None)).await);
        }
    }

    /// When to kill the child. After a signal it first hears of that, and gets time to clean up.
    fn doom(&mut self) -> Instant {
        *self.doom.get_or_insert_with(|| {
            let grace = signal::recent(GRACE).map_or(Duration::ZERO, |request| {
                let has_just_heard = self.child.pass_on(request.signal());
                if has_just_heard { GRACE } else { GRACE.saturating_sub(request.age()) }
            });
            Instant::now() + grace
        })
    }

    fn discard_output(&mut self) {
        self.stdout.keep_only(0);
        self.stderr.keep_only(TAIL);
    }

    fn poll_success(&mut self, cx: &mut Context<'_>) -> Polled<()> {
        let failure = ready!(self.poll_exit(cx, None))?.and_then(|status| self.failure(status));
        Poll::Ready(failure.map_or(Ok(()), |failed| Err(io::Error::other(failed))))
    }

    fn status(&mut self) -> io::Result<Option<ExitStatus>> {
        self.child.status().step("wait for", &self.outlet.name)
    }

    fn poll_exit(
        &mut self,
        cx: &mut Context<'_>,
        deadline: Option<Instant>,
    ) -> Polled<Option<ExitStatus>> {
        loop {
            let status = self.status()?;
            if status.is_some() || deadline.is_some_and(|deadline| deadline <= Instant::now()) {
                return Poll::Ready(Ok(status));
            }
            if !ready!(self.pump(cx, Also::Exit, deadline))? {
                return Poll::Ready(self.status());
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

    /// Takes output, or else waits until something may have happened. Gives `false` at the deadline.
    fn pump(
        &mut self,
        cx: &mut Context<'_>,
        also: Also,
        deadline: Option<Instant>,
    ) -> Polled<bool> {
        ready!(P::give_way(cx))?;
        if self.fill()? {
            self.pause = PAUSES.0;
            return Poll::Ready(Ok(true));
        }
        let look = (also == Also::Exit && self.exit.is_none()).then(|| Instant::now() + self.pause);
        self.pause = PAUSES.1.min(self.pause * 2);
        let until = deadline.into_iter().chain(look).min();
        let wanted = [
            self.stdin.as_ref().filter(|_| also == Also::RoomForInput).zip(Some(Direction::Write)),
            self.stdout.pipe.as_ref().zip(Some(Direction::Read)),
            self.stderr.pipe.as_ref().zip(Some(Direction::Read)),
            self.exit.as_ref().filter(|_| also == Also::Exit).zip(Some(Direction::Read)),
        ];
        let is_ready = ready!(P::poll_any(cx, wanted, &mut self.timer, until));
        Poll::Ready(Ok(is_ready.step("wait for", &self.outlet.name)? || until != deadline))
    }
}

/// Standard output.
impl<P: Waitable> Supply for Session<P> {
    fn poll_fill(&mut self, cx: &mut Context<'_>) -> Polled<()> {
        while self.stdout.is_starved() {
            match if self.is_producer { self.status()? } else { None } {
                None if self.is_producer => ready!(self.pump(cx, Also::Exit, None))?,
                // A failed producer's output is over, though a grandchild may hold its pipe.
                Some(status) if !status.success() => {
                    self.stdout.fill_last().step("keep the output of", &self.outlet.name)?;
                    break;
                }
                _ => ready!(self.pump(cx, Also::Nothing, None))?,
            };
        }
        let is_over = self.stdout.unread.peek().step("read from", &self.outlet.name)?.is_empty();
        if is_over && self.is_producer { self.poll_success(cx) } else { Poll::Ready(Ok(())) }
    }

    fn unread(&self) -> &[u8] {
        self.stdout.unread.peeked()
    }

    fn consume(&mut self, length: usize) {
        self.stdout.unread.consume(length);
    }
}

/// Standard input, which has no buffer.
impl<P: Waitable> Writer for Session<P> {
    fn outlet(&mut self) -> &mut Outlet {
        &mut self.outlet
    }

    fn poll_write(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Polled<usize> {
        self.outlet.begin_write(bytes)?;
        let mut rest = bytes;
        match self.poll_feed(cx, &mut rest) {
            Poll::Ready(Err(error)) if error.kind() == ErrorKind::BrokenPipe => {
                // The child has seen all that it wanted to, so nothing is torn.
                self.outlet.waive();
                Poll::Ready(Err(ready!(self.poll_reason(cx, &error))?))
            }
            written => self.outlet.finish_write(bytes, rest, written),
        }
    }

    fn poll_flush(&mut self, _: &mut Context<'_>) -> Polled<()> {
        Poll::Ready(self.outlet.ensure_not_torn())
    }

    fn poll_end(&mut self, _: &mut Context<'_>) -> Polled<()> {
        self.outlet.ensure_whole()?;
        if self.stdin.is_some() {
            check_before_end()?;
            self.stdin = None;
            self.outlet.end();
        }
        Poll::Ready(Ok(()))
    }
}

impl<P: Waitable> Drop for Session<P> {
    fn drop(&mut self) {
        let doom = self.doom();
        while Instant::now() < doom && matches!(self.child.status(), Ok(None)) {
            self.discard_output();
            if !self.fill().unwrap_or(false) {
                thread::sleep(Duration::from_millis(1));
            }
        }
    }
}
