//! What the sync and async files share, and the device of the sync ones.

use crate::io::{CHUNK, restarting};
use crate::os::error::{Name, Step as _};
use crate::os::watch::{check, interruptibly};
use crate::stream::device::{Readable, Seekable, Writable};
use crate::stream::input::{Input, Supply};
use crate::stream::outlet::{Outlet, Writer as _};
use crate::stream::{Polled, buffer::Buffer, output::Output};
use crate::sys::{self, Wait, stream::Stream};
use core::future::poll_fn;
use core::task::{Context, Poll, ready};
use std::fs::File;
use std::io::{self, ErrorKind, SeekFrom};

/// The device of a file that is read.
pub(crate) trait ReadFile: Readable + Seekable {
    /// Comes after each read that finds the end. Its error is one of closing.
    fn poll_ended(&mut self, _: &mut Context<'_>) -> Polled<()> {
        Poll::Ready(Ok(()))
    }
}

/// The device of a file that is written.
pub(crate) trait WriteFile: Writable + Seekable {
    fn new(file: File) -> Self;

    /// Gives the file up. No write may be under way.
    fn take(&mut self) -> Option<File>;

    /// Makes a slow system call.
    async fn call<T: Send + 'static>(
        call: impl FnOnce() -> io::Result<T> + Send + 'static,
    ) -> io::Result<T>;
}

/// A file and what has been read ahead from it.
#[derive(Debug)]
pub(crate) struct FileSupply<D> {
    pub(crate) device: D,
    pub(crate) name: Name,
    buffer: Buffer,
}

impl<D: ReadFile> FileSupply<D> {
    pub(crate) fn input(device: D, name: Name) -> Input<Self> {
        Input::new(Self { device, name, buffer: Buffer::new(CHUNK) })
    }

    #[cold]
    fn poll_refill(&mut self, cx: &mut Context<'_>) -> Polled<()> {
        ready!(self.buffer.poll_fill(cx, &mut self.device)).step("read", &self.name)?;
        if self.buffer.is_empty() { self.poll_ended(cx) } else { Poll::Ready(Ok(())) }
    }

    fn poll_ended(&mut self, cx: &mut Context<'_>) -> Polled<()> {
        self.device.poll_ended(cx).map(|closed| closed.step("close", &self.name))
    }
}

impl<D: ReadFile> Supply for FileSupply<D> {
    #[inline]
    fn poll_fill(&mut self, cx: &mut Context<'_>) -> Polled<()> {
        if self.buffer.is_empty() { self.poll_refill(cx) } else { Poll::Ready(Ok(())) }
    }

    #[inline]
    fn unread(&self) -> &[u8] {
        self.buffer.unread()
    }

    #[inline]
    fn consume(&mut self, length: usize) {
        self.buffer.consume(length);
    }

    fn poll_read(&mut self, cx: &mut Context<'_>, buffer: &mut [u8]) -> Polled<usize> {
        match ready!(self.buffer.poll_read(cx, &mut self.device, buffer)).step("read", &self.name) {
            Ok(0) => self.poll_ended(cx).map_ok(|()| 0),
            read => Poll::Ready(read),
        }
    }
}

impl<D: Seekable> Seekable for FileSupply<D> {
    fn poll_seek(&mut self, cx: &mut Context<'_>, to: SeekFrom) -> Polled<u64> {
        self.device.poll_seek(cx, to).map(|sought| sought.step("seek in", &self.name))
    }
}

impl<D: WriteFile> Output<D> {
    pub(crate) fn to_file(file: File, name: Name) -> Self {
        Self::new(D::new(file), Outlet::new(name), CHUNK)
    }

    /// Flushes, and gives the file up.
    pub(crate) async fn take_file(&mut self) -> io::Result<File> {
        poll_fn(|cx| self.poll_end(cx)).await?;
        self.device.take().ok_or(ErrorKind::BrokenPipe).step("write to", &self.outlet.name)
    }

    pub(crate) async fn close_file(&mut self) -> io::Result<()> {
        let file = self.take_file().await?;
        D::call(|| sys::fs::close(file)).await.step("close", &self.outlet.name)
    }
}

/// A file whose calls block, and whose waits a signal cuts short.
#[derive(Debug)]
pub(super) struct Blocking(Option<Stream>);

impl Blocking {
    /// It fails once the file has been given up.
    fn file(&mut self) -> io::Result<&mut Stream> {
        Ok(self.0.as_mut().ok_or(ErrorKind::BrokenPipe)?)
    }
}

impl Readable for Blocking {
    fn poll_read(&mut self, _: &mut Context<'_>, buffer: &mut [u8]) -> Polled<usize> {
        let file = self.file()?;
        let length = interruptibly(None, |wait| file.read(buffer, wait))?;
        if length == 0 && file.can_stall() {
            sys::signal::note_end_of_input();
        }
        Poll::Ready(Ok(length))
    }
}

impl Writable for Blocking {
    fn poll_write(&mut self, _: &mut Context<'_>, bytes: &[u8]) -> Polled<usize> {
        let file = self.file()?;
        Poll::Ready(if file.can_stall() {
            interruptibly(None, |wait| file.write(bytes, wait))
        } else {
            restarting(|| file.write(bytes, Wait::ENDLESS))
        })
    }

    fn check_signals() -> io::Result<()> {
        Ok(check()?)
    }
}

impl Seekable for Blocking {
    fn poll_seek(&mut self, _: &mut Context<'_>, to: SeekFrom) -> Polled<u64> {
        Poll::Ready(self.file()?.seek(to))
    }
}

impl ReadFile for Blocking {}

impl WriteFile for Blocking {
    fn new(file: File) -> Self {
        Self(Some(Stream::new(file)))
    }

    fn take(&mut self) -> Option<File> {
        self.0.take()?.into_file()
    }

    async fn call<T>(call: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
        call()
    }
}
