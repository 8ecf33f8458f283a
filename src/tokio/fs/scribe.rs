//! Writes to a file, made on blocking threads.
//!
//! tokio's own `File` cannot serve: what it has queued is out of reach of a destructor.

use crate::fs::disk::WriteFile;
use crate::io::restarting;
use crate::stream::device::{Seekable, Writable};
use crate::stream::{Polled, outlet::Outlet};
use crate::sys::{Wait, stream::Stream};
use core::pin::Pin;
use core::task::{Context, Poll, ready};
use std::fs::File;
use std::io::{self, ErrorKind, SeekFrom};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{thread, vec::Vec};
use tokio::task::{JoinHandle, spawn_blocking};

/// The most that is copied for one call.
const LARGEST: usize = 2 << 20;

/// A file, on which one write at a time is under way. The next call hears how it fared.
#[derive(Debug)]
pub(super) struct Scribe {
    desk: Arc<Mutex<Desk>>,
    job: Option<JoinHandle<io::Result<()>>>,
    can_stall: bool,
}

/// What the blocking thread works on.
#[derive(Debug)]
struct Desk {
    /// `None` once it is closed, or a write has failed and later ones would leave a gap.
    file: Option<Stream>,
    queued: Vec<u8>,
    /// The system's code for the write that failed, whose own result may never be awaited.
    failure: Option<i32>,
}

impl Desk {
    fn write(&mut self) -> io::Result<()> {
        if let Some(code) = self.failure {
            return Err(io::Error::from_raw_os_error(code));
        }
        self.write_queued().inspect_err(|error| self.failure = error.raw_os_error())
    }

    fn write_queued(&mut self) -> io::Result<()> {
        let mut file = self.file.take().ok_or(ErrorKind::BrokenPipe)?;
        let mut rest = self.queued.as_slice();
        while !rest.is_empty() {
            match restarting(|| file.write(rest, Wait::ENDLESS))? {
                0 => return Err(ErrorKind::WriteZero.into()),
                length => rest = &rest[length..],
            }
        }
        self.queued.clear();
        self.file = Some(file);
        Ok(())
    }
}

fn lock(desk: &Mutex<Desk>) -> MutexGuard<'_, Desk> {
    desk.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Scribe {
    /// Whether it is a named pipe or a device, whose reader may keep a write waiting.
    pub(super) fn can_stall(&self) -> bool {
        self.can_stall
    }

    /// Writes what is left and closes the file, without a runtime. That goes ahead of a write that has
    /// not started, and waits for one that has. If it could stall, another thread does it. The hook
    /// hears of an error, unless the block has had one.
    pub(super) fn write_last(&mut self, bytes: Vec<u8>, outlet: &Outlet) {
        if self.job.is_none() && bytes.is_empty() {
            return;
        }
        let desk = Arc::clone(&self.desk);
        let reported = outlet.is_open().then(|| outlet.name.clone());
        let write = move || {
            let mut desk = lock(&desk);
            desk.queued.extend(bytes);
            let written = desk.write();
            desk.file = None;
            drop(desk);
            if let (Err(error), Some(name)) = (written, reported) {
                coop_core::unraised(&name.blame("write to", error));
            }
        };
        if self.can_stall { drop(thread::Builder::new().spawn(write)) } else { write() }
    }
}

/// Some of Windows's file systems keep the name of a removed draft until its last handle is closed. So
/// this waits for a write that has started, and calls off one that has not.
#[cfg(windows)]
impl Drop for Scribe {
    fn drop(&mut self) {
        if !self.can_stall {
            lock(&self.desk).file = None;
        }
    }
}

impl Writable for Scribe {
    fn poll_write(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Polled<usize> {
        ready!(self.poll_flush(cx))?;
        let (piece, desk) = (&bytes[..bytes.len().min(LARGEST)], Arc::clone(&self.desk));
        lock(&desk).queued.extend_from_slice(piece);
        self.job = Some(spawn_blocking(move || lock(&desk).write()));
        Poll::Ready(Ok(piece.len()))
    }

    fn poll_flush(&mut self, cx: &mut Context<'_>) -> Polled<()> {
        let Some(job) = &mut self.job else { return Poll::Ready(Ok(())) };
        let written = ready!(Pin::new(job).poll(cx));
        self.job = None;
        Poll::Ready(written?)
    }
}

/// It follows a flush. Moving a file's offset does not wait for the disk.
impl Seekable for Scribe {
    fn poll_seek(&mut self, _: &mut Context<'_>, to: SeekFrom) -> Polled<u64> {
        Poll::Ready(lock(&self.desk).file.as_mut().ok_or(ErrorKind::BrokenPipe)?.seek(to))
    }
}

impl WriteFile for Scribe {
    fn new(file: File) -> Self {
        let file = Stream::new(file);
        let can_stall = file.can_stall();
        let desk = Desk { file: Some(file), queued: Vec::new(), failure: None };
        Self { desk: Arc::new(Mutex::new(desk)), job: None, can_stall }
    }

    fn take(&mut self) -> Option<File> {
        lock(&self.desk).file.take()?.into_file()
    }

    async fn call<T: Send + 'static>(
        call: impl FnOnce() -> io::Result<T> + Send + 'static,
    ) -> io::Result<T> {
        super::blocking(call).await
    }
}
