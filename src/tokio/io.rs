//! The effects that every async byte stream shares, and any `AsyncRead` or `AsyncWrite` as a runner.
//!
//! A read that is cancelled loses nothing. A write that is cancelled may have been done in part, so
//! its runner takes no more writes and cannot end cleanly.

use super::output::Output;
use crate::io::{CHUNK, Line, text};
use crate::os::error::Name;
use crate::{coop, runner};
use std::{io, string::String, vec, vec::Vec};
use tokio::io::{AsyncRead, AsyncReadExt as _, AsyncWrite};

coop! {
    /// An async stream of bytes to read.
    pub effect Read {
        /// Reads some bytes, and tells how many. Zero is the end, unless `buffer` is empty.
        async fn read(buffer: &mut [u8]) -> usize raises io::Error;
    }

    /// An async stream of bytes to write.
    pub effect Write {
        /// Writes all of `bytes`, perhaps to a buffer.
        async fn write(bytes: &[u8]) raises io::Error;
        /// Sends on whatever is buffered.
        async fn flush() raises io::Error;
    }

    /// A two-way async stream whose writing half can end first.
    pub effect EndWrite {
        /// Flushes, and tells the other side that no more bytes will come. Reading goes on.
        async fn end_write() raises io::Error;
    }

    /// The async twin of [`crate::io::read_to_end`].
    pub async user fn read_to_end() -> Vec<u8> uses Read raises io::Error {
        let (mut all, mut chunk) = (Vec::new(), vec![0; CHUNK]);
        while let length @ 1.. = read(&mut chunk).await? {
            all.extend_from_slice(&chunk[..length]);
        }
        all
    }

    /// The async twin of [`crate::io::read_to_string`].
    pub async user fn read_to_string() -> String uses Read raises io::Error {
        text(read_to_end().await?)?
    }

    /// The async twin of [`crate::io::read_line`].
    pub async user fn read_line(limit: usize) -> Option<String> uses Read raises io::Error {
        let (mut line, mut byte) = (Line::new(limit), [0]);
        while read(&mut byte).await? == 1 && line.push(byte[0])? {}
        line.finish()?
    }

    /// The async twin of [`crate::io::copy`].
    pub async user fn copy() -> u64 uses Read, Write raises io::Error {
        let (mut total, mut chunk) = (0, vec![0; CHUNK]);
        while let length @ 1.. = read(&mut chunk).await? {
            write(&chunk[..length]).await?;
            total += length as u64;
        }
        total
    }
}

runner! {
    /// Runs [`Read`] on any [`AsyncRead`]. It adds no buffer. A failed read is an exception.
    pub struct Source<R: AsyncRead + Unpin> @ R {
        impl Read {
            async fn read(buffer: &mut [u8]) -> usize raises io::Error {
                getenv().read(buffer).await?
            }
        }
    }

    /// Runs [`Write`] on any [`AsyncWrite`]. It adds no buffer.
    ///
    /// On return it flushes and shuts the writer down; on any other ending it only drops it. A
    /// failed write is a signal, which the block raises.
    pub struct Sink<W: AsyncWrite + Unpin> @ Sinking<W> kills io::Error {
        impl Write {
            async fn write(bytes: &[u8]) {
                if let Err(error) = getenv().0.write(bytes).await { kill error }
            }
            async fn flush() {
                if let Err(error) = getenv().0.flush().await { kill error }
            }
        }
        async finally raises io::Error {
            return _ @ sinking => sinking.close().await?,
            _ @ _ => {}
            kill error: io::Error => raise error,
        }
    }
}

impl<W: AsyncWrite + Unpin> Sink<W> {
    /// Takes over `writer`.
    pub fn adopt(writer: W) -> Sinking<W> {
        Sinking(Output::new(writer, Name("the stream".into())))
    }
}

/// The state of [`Sink`].
#[derive(Debug)]
pub struct Sinking<W>(Output<W>);

impl<W: AsyncWrite + Unpin> Sinking<W> {
    /// Flushes and shuts down, as the runner does on return.
    pub async fn close(mut self) -> io::Result<()> {
        self.0.end().await
    }
}
