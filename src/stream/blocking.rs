//! The traits of `std::io`, for a state whose device blocks. Each macro takes the path of a field.

use super::input::{Input, Supply};
use super::{at_once, outlet::Writer};
use crate::io::text::text;
use core::mem;
use std::{io, string::String, vec::Vec};

impl<S: Supply> Input<S> {
    /// The operation [`fill_line`](crate::io::fill_line).
    #[inline]
    pub(crate) fn fill_line(&mut self, line: &mut Vec<u8>, limit: usize) -> io::Result<bool> {
        at_once(|cx| self.poll_line(cx, line, limit))
    }

    /// Adds a whole line or nothing. `std`'s own would hand over the start of a line with an error,
    /// and `lines` would drop that and go on to give the tail as a line.
    #[inline]
    pub(crate) fn read_line(&mut self, line: &mut String) -> io::Result<usize> {
        let mut bytes = if line.is_empty() { mem::take(line).into_bytes() } else { Vec::new() };
        while !self.fill_line(&mut bytes, usize::MAX)? {}
        let (length, new) = (bytes.len(), text(bytes)?);
        if line.is_empty() {
            *line = new;
        } else {
            line.push_str(&new);
        }
        Ok(length)
    }
}

#[inline]
pub(crate) fn write_all(writer: &mut impl Writer, bytes: &[u8]) -> io::Result<()> {
    #[cold]
    fn past_buffer(writer: &mut impl Writer, bytes: &[u8]) -> io::Result<()> {
        at_once(|cx| writer.poll_write(cx, bytes)).map(drop)
    }
    if writer.try_buffer(bytes) { Ok(()) } else { past_buffer(writer, bytes) }
}

/// `Read` and `BufRead`, by an [`Input`].
macro_rules! reads {
    ($state:ty, $input:tt) => {
        impl std::io::Read for $state {
            fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
                $crate::stream::at_once(|cx| self.$input.poll_read(cx, buffer))
            }
        }

        /// If `read_line` fails to read, the start of the line is kept for the next read.
        impl std::io::BufRead for $state {
            #[inline]
            fn fill_buf(&mut self) -> std::io::Result<&[u8]> {
                $crate::stream::at_once(|cx| self.$input.poll_fill(cx))?;
                Ok(self.$input.unread())
            }

            #[inline]
            fn consume(&mut self, length: usize) {
                self.$input.consume(length);
            }

            #[inline]
            fn read_line(&mut self, line: &mut std::string::String) -> std::io::Result<usize> {
                self.$input.read_line(line)
            }
        }
    };
}

/// `Write`, by a [`Writer`].
macro_rules! writes {
    ($state:ty, $($writer:tt)+) => {
        /// `write` takes all of its bytes, or fails.
        impl std::io::Write for $state {
            #[inline]
            fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
                std::io::Write::write_all(self, bytes).map(|()| bytes.len())
            }

            #[inline]
            fn write_all(&mut self, bytes: &[u8]) -> std::io::Result<()> {
                $crate::stream::blocking::write_all(&mut self.$($writer)+, bytes)
            }

            fn flush(&mut self) -> std::io::Result<()> {
                use $crate::stream::outlet::Writer;
                $crate::stream::at_once(|cx| Writer::poll_flush(&mut self.$($writer)+, cx))
            }
        }
    };
}

/// `Seek`, by a [`Seekable`](super::device::Seekable).
macro_rules! seeks {
    ($state:ty, $stream:tt) => {
        impl std::io::Seek for $state {
            fn seek(&mut self, to: std::io::SeekFrom) -> std::io::Result<u64> {
                use $crate::stream::device::Seekable;
                $crate::stream::at_once(|cx| Seekable::poll_seek(&mut self.$stream, cx, to))
            }
        }
    };
}

pub(crate) use {reads, seeks, writes};
