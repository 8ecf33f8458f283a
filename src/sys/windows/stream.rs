//! Reads and writes of a file, a named pipe or a device.
#![expect(unsafe_code, reason = "std does not tell what kind of thing a handle is")]

use super::{park, relay::Relay};
use crate::sys::Wait;
use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read as _, Seek as _, SeekFrom, Write as _};
use std::os::windows::io::{AsHandle, AsRawHandle as _};
use std::{sync::Arc, vec::Vec};
use windows_sys::Win32::Storage::FileSystem::{FILE_TYPE_DISK, FILE_TYPE_PIPE, GetFileType};

/// An open file, whose waits can be cut short. The call then goes on, and the next one takes it up.
#[derive(Debug)]
pub(crate) struct Stream {
    file: Arc<File>,
    can_stall: bool,
    reading: Relay<Arc<File>, Vec<u8>>,
    unread: VecDeque<u8>,
    writing: Relay<Arc<File>, usize>,
}

impl Stream {
    pub(crate) fn new(file: File) -> Self {
        let (can_stall, file) = (can_stall(&file), Arc::new(file));
        let (reading, writing) = (Relay::new(Arc::clone(&file)), Relay::new(Arc::clone(&file)));
        Self { file, can_stall, reading, unread: VecDeque::new(), writing }
    }

    /// Whether it is a named pipe or a device, whose other side may keep a call waiting.
    pub(crate) fn can_stall(&self) -> bool {
        self.can_stall
    }

    fn may_block(&self, wait: Wait<'_>) -> bool {
        wait.is_endless() || !self.can_stall
    }

    pub(crate) fn read(&mut self, buffer: &mut [u8], wait: Wait<'_>) -> io::Result<usize> {
        if self.unread.is_empty() {
            if self.reading.is_idle() && self.may_block(wait) {
                return (&*self.file).read(buffer);
            }
            self.reading.start_read(buffer.len())?;
            park::until(wait, |cx| self.reading.poll(cx))?;
            self.unread = self.reading.try_finish()?.into();
        }
        self.unread.read(buffer)
    }

    /// After a write that was cut short, `bytes` must start as they did then.
    pub(crate) fn write(&mut self, bytes: &[u8], wait: Wait<'_>) -> io::Result<usize> {
        if self.writing.is_idle() {
            if self.may_block(wait) {
                return (&*self.file).write(bytes);
            }
            self.writing.start_write(bytes)?;
        }
        park::until(wait, |cx| self.writing.poll(cx))?;
        self.writing.try_finish()
    }

    /// Windows leaves a seek in a pipe or a device undefined.
    pub(crate) fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        if self.can_stall { Err(io::ErrorKind::NotSeekable.into()) } else { (&*self.file).seek(to) }
    }

    /// A call that is still under way keeps the file, and closes it in its turn.
    pub(crate) fn into_file(self) -> Option<File> {
        drop((self.reading, self.writing));
        Arc::into_inner(self.file)
    }
}

fn kind(handle: impl AsHandle) -> u32 {
    // SAFETY: the handle is borrowed, so it is open or null, and the call only asks about it.
    unsafe { GetFileType(handle.as_handle().as_raw_handle()) }
}

/// Whether a call may wait for another process, as one on a regular file never does.
pub(super) fn can_stall(handle: impl AsHandle) -> bool {
    kind(handle) != FILE_TYPE_DISK
}

pub(super) fn is_pipe(handle: impl AsHandle) -> bool {
    kind(handle) == FILE_TYPE_PIPE
}
