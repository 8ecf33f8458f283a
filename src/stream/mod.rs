//! The one implementation of a byte stream, under each runner and its tokio twin.
//!
//! The logic is written as polls of a device. A blocking device is never pending, so a sync state
//! polls once, with [`at_once`]. An async state is polled by its task.

pub(crate) mod blocking;
pub(crate) mod buffer;
pub(crate) mod device;
pub(crate) mod input;
pub(crate) mod outlet;
pub(crate) mod output;

use core::task::{Context, Poll, Waker};
use std::io;

/// A step of a stream, which may have to wait.
pub(crate) type Polled<T> = Poll<io::Result<T>>;

/// Polls a stream whose device blocks where another would be pending.
#[inline]
pub(crate) fn at_once<T>(poll: impl FnOnce(&mut Context<'_>) -> Poll<T>) -> T {
    match poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => value,
        Poll::Pending => unreachable!("a blocking device is never pending"),
    }
}

/// [`at_once`], for several steps.
pub(crate) fn to_end<T>(steps: impl Future<Output = T>) -> T {
    at_once(|cx| core::pin::pin!(steps).poll(cx))
}
