//! Whether a stream has had every write whole. All writing runners, sync and async, keep one.

use super::error::Name;
use super::interrupted::Interrupted;
use core::{error::Error, fmt};
use std::io::{self, ErrorKind};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    Open,
    /// A write has begun and has not succeeded. It stays so if an async write is dropped.
    Torn(CutShort),
    Ended,
}

/// The writing half of a stream. Once a write is missing, even wholly, it takes no more, and it
/// cannot end cleanly.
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

    pub(crate) fn ensure_whole(&self) -> io::Result<()> {
        match self.phase {
            Phase::Torn(cause) => Err(self.name.blame("write to", io::Error::other(cause))),
            Phase::Open | Phase::Ended => Ok(()),
        }
    }

    pub(crate) fn ensure_not_ended(&self) -> io::Result<()> {
        if self.phase != Phase::Ended {
            return Ok(());
        }
        let cause = io::Error::new(ErrorKind::BrokenPipe, "it is not open for writing");
        Err(self.name.blame("write to", cause))
    }

    /// Tears the stream, until [`finish_write`](Self::finish_write) hears of success.
    pub(crate) fn begin_write(&mut self) -> io::Result<()> {
        self.ensure_whole()?;
        self.ensure_not_ended()?;
        self.phase = Phase::Torn(CutShort(None));
        Ok(())
    }

    pub(crate) fn finish_write(&mut self, written: io::Result<()>) -> io::Result<()> {
        self.phase = match &written {
            Ok(()) => Phase::Open,
            Err(error) => Phase::Torn(CutShort(Interrupted::is(error))),
        };
        written.map_err(|error| self.name.blame("write to", error))
    }

    pub(crate) fn end(&mut self) {
        self.phase = Phase::Ended;
    }
}

/// A write is missing, perhaps because of a signal.
#[derive(Clone, Copy, Debug, PartialEq)]
struct CutShort(Option<Interrupted>);

impl fmt::Display for CutShort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an earlier write was cut short")
    }
}

impl Error for CutShort {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.0.as_ref().map(|interrupted| interrupted as _)
    }
}
