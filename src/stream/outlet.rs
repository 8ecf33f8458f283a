//! Whether a stream has had every write whole. Every state that writes keeps one.

use super::Polled;
use crate::coop;
use crate::os::{error::Name, interrupted::Interrupted};
use core::task::{Context, Poll};
use core::{error::Error, fmt};
use std::io::{self, ErrorKind};
use std::{boxed::Box, vec::Vec};

/// By how many of its first bytes the rest of a write is recognised.
const SAMPLE: usize = 64;

/// The writing half of a stream. Its errors name the resource.
pub(crate) trait Writer {
    #[cfg_attr(not(feature = "tokio"), expect(dead_code, reason = "only a future is cancelled"))]
    fn outlet(&mut self) -> &mut Outlet;

    /// Takes `bytes` if that needs only a copy, as it does for nearly every write.
    #[inline]
    fn try_buffer(&mut self, _: &[u8]) -> bool {
        false
    }

    /// Takes all of `bytes`, unless that means being pending after it has taken some.
    fn poll_write(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Polled<usize>;

    fn poll_flush(&mut self, cx: &mut Context<'_>) -> Polled<()>;

    /// Flushes, and tells the other side, if there is one, that no more bytes will come.
    fn poll_end(&mut self, cx: &mut Context<'_>) -> Polled<()>;
}

#[derive(Debug)]
enum Phase {
    Open,
    /// An async write has been taken in part or not at all, and its caller may have gone.
    Behind(Box<Rest>),
    Torn(Cause),
    Ended,
}

/// The bytes that were offered and not taken.
#[derive(Debug, Default)]
struct Rest {
    length: usize,
    start: Vec<u8>,
}

/// Once a write is missing, even wholly, the stream takes no more, and it cannot end cleanly.
///
/// A poll cannot see that its caller has been cancelled. So a write counts as missing when anything
/// but its rest comes next.
#[derive(Debug)]
pub(crate) struct Outlet {
    pub(crate) name: Name,
    phase: Phase,
}

impl Outlet {
    pub(crate) fn new(name: Name) -> Self {
        Self { name, phase: Phase::Open }
    }

    #[inline]
    pub(crate) fn is_open(&self) -> bool {
        matches!(self.phase, Phase::Open)
    }

    pub(crate) fn is_ended(&self) -> bool {
        matches!(self.phase, Phase::Ended)
    }

    pub(crate) fn is_torn(&self) -> bool {
        matches!(self.phase, Phase::Torn(_))
    }

    /// Comes before a step that a write under way allows.
    #[inline]
    pub(crate) fn ensure_not_torn(&self) -> io::Result<()> {
        match self.phase {
            Phase::Torn(cause) => Err(self.name.blame("write to", cause.into())),
            _ => Ok(()),
        }
    }

    /// Comes before a step that needs every earlier write to be complete.
    #[inline]
    pub(crate) fn ensure_whole(&mut self) -> io::Result<()> {
        if let Phase::Behind(_) = self.phase {
            self.phase = Phase::Torn(Cause::Cancellation);
        }
        self.ensure_not_torn()
    }

    /// Comes before `bytes` are offered.
    pub(crate) fn begin_write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match &self.phase {
            Phase::Ended => {
                let cause = io::Error::new(ErrorKind::BrokenPipe, "it is not open for writing");
                Err(self.name.blame("write to", cause))
            }
            Phase::Behind(rest) if rest.start.iter().zip(bytes).all(|(a, b)| a == b) => Ok(()),
            _ => self.ensure_whole(),
        }
    }

    /// Hears that all of `bytes` but `rest` has been taken, and gives the answer to the write.
    pub(crate) fn finish_write(
        &mut self,
        bytes: &[u8],
        rest: &[u8],
        written: Polled<()>,
    ) -> Polled<usize> {
        if let Poll::Ready(Err(error)) = written {
            return Poll::Ready(Err(self.tear("write to", error)));
        }
        let taken = bytes.len() - rest.len();
        if self.is_open() && !rest.is_empty() {
            self.phase = Phase::Behind(Box::default());
        }
        if let Phase::Behind(owed) = &mut self.phase {
            owed.length = owed.length.saturating_sub(taken).max(rest.len());
            // A short piece of the rest leaves the remainder of the sample still to be matched.
            owed.start.drain(..taken.min(owed.start.len()));
            owed.start.extend(rest.iter().take(SAMPLE).skip(owed.start.len()));
            if owed.length == 0 {
                self.phase = Phase::Open;
            }
        }
        if taken == 0 && !rest.is_empty() { Poll::Pending } else { Poll::Ready(Ok(taken)) }
    }

    /// Forgets the rest of a write, which the other side does not want.
    pub(crate) fn waive(&mut self) {
        self.phase = Phase::Open;
    }

    /// Records that a step has failed. One that a signal cut short tears nothing, and can be repeated.
    #[cold]
    pub(crate) fn fail(&mut self, step: &str, error: io::Error) -> io::Error {
        if Interrupted::is(&error).is_some() { error } else { self.tear(step, error) }
    }

    fn tear(&mut self, step: &str, error: io::Error) -> io::Error {
        if !self.is_torn() {
            let failure = Cause::Failure(error.kind(), error.raw_os_error());
            self.phase = Phase::Torn(Interrupted::is(&error).map_or(failure, Cause::Signal));
        }
        self.name.blame(step, error)
    }

    pub(crate) fn end(&mut self) {
        self.phase = Phase::Ended;
    }
}

/// What tore a stream. It is kept because a library may have swallowed the first error.
#[derive(Clone, Copy, Debug)]
enum Cause {
    Cancellation,
    Signal(Interrupted),
    Failure(ErrorKind, Option<i32>),
}

impl From<Cause> for io::Error {
    #[cold]
    fn from(cause: Cause) -> Self {
        match cause {
            Cause::Cancellation => Self::other(CutShort::Cancelled),
            Cause::Signal(interrupted) => Self::other(CutShort::Interrupted(interrupted)),
            Cause::Failure(kind, code) => {
                Self::new(kind, CutShort::Failed(code.map_or(kind.into(), Self::from_raw_os_error)))
            }
        }
    }
}

/// What every step says of a torn stream.
#[derive(Debug)]
enum CutShort {
    Cancelled,
    Interrupted(Interrupted),
    Failed(io::Error),
}

impl fmt::Display for CutShort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Failed(error) => write!(f, "it has failed earlier: {error}"),
            _ => f.write_str("an earlier write was cut short"),
        }
    }
}

impl Error for CutShort {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        match self {
            Self::Cancelled => None,
            Self::Interrupted(interrupted) => Some(interrupted),
            Self::Failed(error) => Some(error),
        }
    }
}

/// A state that a failure can leave unusable.
pub(crate) trait Fragile {
    fn is_torn(&self) -> bool;
}

coop! {
    /// Makes a failure a signal if it has left the state unusable. An interruption stays an
    /// exception, so that inner finalisers run.
    #[inline]
    pub(crate) kernel fn vital<S: Fragile, T>(
        result: io::Result<T>,
    ) -> T @ S raises io::Error kills io::Error {
        match result {
            Ok(value) => value,
            Err(error) if getenv().is_torn() && Interrupted::is(&error).is_none() => kill error,
            Err(error) => raise error,
        }
    }
}
