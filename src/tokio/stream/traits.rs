//! The traits of `tokio::io`, for a state. Each macro takes the field that is its `Driver`.

use crate::io::CHUNK;
use crate::stream::Polled;
use crate::stream::input::{Input, Supply};
use core::task::Context;
use tokio::io::ReadBuf;

pub(in crate::tokio) fn poll_read_buf(
    input: &mut Input<impl Supply>,
    cx: &mut Context<'_>,
    buffer: &mut ReadBuf<'_>,
) -> Polled<()> {
    // To clear all of a huge buffer for each read would take quadratic time.
    let cleared = buffer.initialized().len() - buffer.filled().len();
    let room = buffer.initialize_unfilled_to(buffer.remaining().min(cleared.max(CHUNK)));
    input.poll_read(cx, room).map_ok(|length| buffer.advance(length))
}

/// `AsyncRead` and `AsyncBufRead`.
macro_rules! reads {
    ($state:ty, $driver:tt) => {
        const _: () = {
            use core::pin::Pin;
            use core::task::{Context, Poll, ready};
            use std::io;
            use tokio::io::{AsyncBufRead, AsyncRead, ReadBuf};
            use $crate::sys::Direction;
            use $crate::tokio::stream::{Driver, poll_read_buf};

            impl AsyncRead for $state {
                fn poll_read(
                    self: Pin<&mut Self>,
                    cx: &mut Context<'_>,
                    buffer: &mut ReadBuf<'_>,
                ) -> Poll<io::Result<()>> {
                    let driver = &mut self.get_mut().$driver;
                    driver.drive(cx, Direction::Read, |input, cx| poll_read_buf(input, cx, buffer))
                }
            }

            impl AsyncBufRead for $state {
                #[inline]
                fn poll_fill_buf(
                    self: Pin<&mut Self>,
                    cx: &mut Context<'_>,
                ) -> Poll<io::Result<&[u8]>> {
                    let driver = &mut self.get_mut().$driver;
                    ready!(driver.drive(cx, Direction::Read, |input, cx| input.poll_fill(cx)))?;
                    Poll::Ready(Ok(driver.stream().unread()))
                }

                #[inline]
                fn consume(self: Pin<&mut Self>, length: usize) {
                    Driver::stream(&mut self.get_mut().$driver).consume(length);
                }
            }
        };
    };
}

/// `AsyncWrite`. The state's parameter, if it has one, comes last.
macro_rules! writes {
    ($state:ty, $driver:tt $(, $($parameter:tt)+)?) => {
        const _: () = {
            use core::task::{Context, Poll};
            use core::pin::Pin;
            use std::io;
            use $crate::sys::Direction;
            use $crate::{stream::outlet::Writer, tokio::stream::Driver};

            impl$(<$($parameter)+>)? tokio::io::AsyncWrite for $state {
                #[inline]
                fn poll_write(
                    self: Pin<&mut Self>,
                    cx: &mut Context<'_>,
                    bytes: &[u8],
                ) -> Poll<io::Result<usize>> {
                    let driver = &mut self.get_mut().$driver;
                    driver.drive(cx, Direction::Write, |writer, cx| writer.poll_write(cx, bytes))
                }

                fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
                    let driver = &mut self.get_mut().$driver;
                    Driver::drive(driver, cx, Direction::Write, Writer::poll_flush)
                }

                fn poll_shutdown(
                    self: Pin<&mut Self>,
                    cx: &mut Context<'_>,
                ) -> Poll<io::Result<()>> {
                    let driver = &mut self.get_mut().$driver;
                    Driver::drive(driver, cx, Direction::Write, Writer::poll_end)
                }
            }
        };
    };
}

/// `AsyncSeek`, by a `Seeking`.
macro_rules! seeks {
    ($state:ty, $driver:tt) => {
        const _: () = {
            use core::pin::Pin;
            use core::task::{Context, Poll};
            use std::io::{self, SeekFrom};

            impl tokio::io::AsyncSeek for $state {
                fn start_seek(self: Pin<&mut Self>, to: SeekFrom) -> io::Result<()> {
                    self.get_mut().$driver.start(to)
                }

                fn poll_complete(
                    self: Pin<&mut Self>,
                    cx: &mut Context<'_>,
                ) -> Poll<io::Result<u64>> {
                    self.get_mut().$driver.poll_complete(cx)
                }
            }
        };
    };
}

pub(in crate::tokio) use {reads, seeks, writes};
