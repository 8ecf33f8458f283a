//! Async files to read.

use super::blocking;
use crate::io::CHUNK;
use crate::os::error::{Name, Step as _};
use crate::tokio::{input::Input, io::Read};
use crate::{runner, sys};
use std::{io, path::Path, vec::Vec};
use tokio::fs::File;
use tokio::io::AsyncBufReadExt as _;

runner! {
    /// The async twin of [`crate::fs::FileReader`].
    ///
    /// It has no `finally` of its own, so the block may have one. What closing the file would report
    /// is raised by the read that reaches its end, and by [`Reading::close`].
    pub struct FileReader @ Reading {
        impl Read {
            async fn read(buffer: &mut [u8]) -> usize raises io::Error {
                let file = getenv();
                let length = file.input.read(buffer).await.step("read", &file.name)?;
                if length == 0 && !buffer.is_empty() {
                    file.try_closing().await?
                }
                length
            }
            async fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
                let file = getenv();
                if file.input.is_drained() {
                    file.refill().await?
                }
                file.input.fill_from_buffer(line, limit)
            }
        }
    }
}

impl FileReader {
    /// Opens a file.
    pub async fn open(path: impl AsRef<Path>) -> io::Result<Reading> {
        let name = Name::of(path.as_ref());
        let file = File::open(path).await.step("open", &name)?;
        Ok(Reading { input: Input::new(file, CHUNK), name, has_ended: false })
    }
}

/// The state of [`FileReader`].
#[derive(Debug)]
pub struct Reading {
    input: Input<File>,
    name: Name,
    has_ended: bool,
}

impl Reading {
    async fn refill(&mut self) -> io::Result<()> {
        let is_end = self.input.reader.fill_buf().await.step("read", &self.name)?.is_empty();
        if is_end { self.try_closing().await } else { Ok(()) }
    }

    /// Closes a duplicate, which the file system cannot tell from the file itself.
    async fn try_closing(&mut self) -> io::Result<()> {
        if !self.has_ended {
            let duplicate = sys::fs::duplicate(self.input.reader.get_ref());
            blocking(move || sys::fs::close(duplicate?)).await.step("close", &self.name)?;
            self.has_ended = true;
        }
        Ok(())
    }

    /// Closes the file, and reports the error that dropping it would hide.
    pub async fn close(self) -> io::Result<()> {
        let file = self.input.reader.into_inner().into_std().await;
        blocking(move || sys::fs::close(file)).await.step("close", &self.name)
    }
}
