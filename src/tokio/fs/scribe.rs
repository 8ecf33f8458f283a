//! Buffered writes to a file, made on blocking threads.
//!
//! tokio's own `File` cannot serve: what it has queued is out of reach of a destructor.

use crate::io::CHUNK;
use crate::os::error::{Name, Step as _};
use crate::os::outlet::Outlet;
use core::mem;
use std::fs::File;
use std::io::{self, ErrorKind, Write as _};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::vec::Vec;
use tokio::task::{JoinHandle, spawn_blocking};

/// The most that is copied for one call.
const LARGEST: usize = 2 << 20;

/// A file and a buffer. One write at a time is under way, while the buffer fills again.
#[derive(Debug)]
pub(super) struct Scribe {
    pub(super) outlet: Outlet,
    buffer: Vec<u8>,
    desk: Arc<Mutex<Desk>>,
    job: Option<JoinHandle<io::Result<()>>>,
}

/// What the blocking thread works on.
#[derive(Debug)]
struct Desk {
    /// `None` once it is closed, or a write has failed and later ones would leave a gap.
    file: Option<File>,
    queued: Vec<u8>,
}

impl Desk {
    fn write(&mut self) -> io::Result<()> {
        let mut file = self.file.take().ok_or(ErrorKind::BrokenPipe)?;
        file.write_all(&self.queued)?;
        self.queued.clear();
        self.file = Some(file);
        Ok(())
    }
}

fn lock(desk: &Mutex<Desk>) -> MutexGuard<'_, Desk> {
    desk.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Scribe {
    pub(super) fn new(file: File, name: Name) -> Self {
        let desk = Arc::new(Mutex::new(Desk { file: Some(file), queued: Vec::new() }));
        Self { outlet: Outlet::new(name), buffer: Vec::new(), desk, job: None }
    }

    pub(super) async fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.outlet.begin_write()?;
        let written = self.append(bytes).await;
        self.outlet.finish_write(written)
    }

    async fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        for piece in bytes.chunks(LARGEST) {
            self.buffer.extend_from_slice(piece);
            if self.buffer.len() >= CHUNK {
                self.hand_over().await?;
            }
        }
        Ok(())
    }

    /// Waits for the write that is under way, and starts one for the buffer if it holds anything.
    async fn hand_over(&mut self) -> io::Result<()> {
        if let Some(job) = &mut self.job {
            let written = job.await;
            self.job = None;
            written??;
        }
        if !self.buffer.is_empty() {
            mem::swap(&mut lock(&self.desk).queued, &mut self.buffer);
            let desk = Arc::clone(&self.desk);
            self.job = Some(spawn_blocking(move || lock(&desk).write()));
        }
        Ok(())
    }

    /// Writes all that was accepted, even if the last write was torn.
    pub(super) async fn drain(&mut self) -> io::Result<()> {
        while self.job.is_some() || !self.buffer.is_empty() {
            self.hand_over().await.step("write to", &self.outlet.name)?;
        }
        Ok(())
    }

    pub(super) async fn flush(&mut self) -> io::Result<()> {
        self.outlet.ensure_whole()?;
        self.drain().await
    }

    /// Flushes, and gives the file up.
    pub(super) async fn finish(&mut self) -> io::Result<File> {
        self.flush().await?;
        lock(&self.desk)
            .file
            .take()
            .ok_or(ErrorKind::BrokenPipe)
            .step("write to", &self.outlet.name)
    }

    /// Gives the blocking call that writes what is left and closes the file, if anything is left.
    /// It goes ahead of a write that has not started, and waits for one that has.
    pub(super) fn last_write(&mut self) -> Option<impl FnOnce() + Send + use<>> {
        let (desk, buffer) = (Arc::clone(&self.desk), mem::take(&mut self.buffer));
        (self.job.is_some() || !buffer.is_empty()).then_some(move || {
            let mut desk = lock(&desk);
            desk.queued.extend(buffer);
            drop(desk.write());
            desk.file = None;
        })
    }
}
