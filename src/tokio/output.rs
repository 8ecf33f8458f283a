//! The writing half of an async stream.

use crate::os::error::{Name, Step as _, ended};
use std::io;
use tokio::io::{AsyncWrite, AsyncWriteExt as _};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    Open,
    /// A write has begun and has not succeeded. It stays so if the write is cancelled.
    Torn,
    Ended,
}

/// A writer that takes nothing more once a write has failed or been cancelled.
#[derive(Debug)]
pub(super) struct Output<W> {
    pub(super) writer: W,
    pub(super) name: Name,
    phase: Phase,
}

impl<W: AsyncWrite + Unpin> Output<W> {
    pub(super) fn new(writer: W, name: Name) -> Self {
        Self { writer, name, phase: Phase::Open }
    }

    pub(super) fn ensure_not_ended(&self) -> io::Result<()> {
        if self.phase == Phase::Ended { Err(self.name.blame("write to", ended())) } else { Ok(()) }
    }

    pub(super) async fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.name.intact(self.phase == Phase::Torn)?;
        self.phase = Phase::Torn;
        self.writer.write_all(bytes).await.step("write to", &self.name)?;
        self.phase = Phase::Open;
        Ok(())
    }

    pub(super) async fn flush(&mut self) -> io::Result<()> {
        self.name.intact(self.phase == Phase::Torn)?;
        if self.phase == Phase::Open {
            self.writer.flush().await.step("write to", &self.name)?;
        }
        Ok(())
    }

    pub(super) async fn end(&mut self) -> io::Result<()> {
        self.flush().await?;
        if self.phase == Phase::Open {
            self.writer.shutdown().await.step("shut down", &self.name)?;
            self.phase = Phase::Ended;
        }
        Ok(())
    }
}
