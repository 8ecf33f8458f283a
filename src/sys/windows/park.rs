//! Blocks a thread until something is ready, or its wait is over.

use crate::sys::Wait;
use core::task::{Context, Poll, Waker};
use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::task::Wake;
use std::thread::{self, Thread};

struct Unpark(Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

pub(super) fn until<T>(
    wait: Wait<'_>,
    mut poll: impl FnMut(&mut Context<'_>) -> Poll<T>,
) -> io::Result<T> {
    let waker = Waker::from(Arc::new(Unpark(thread::current())));
    let (mut cx, mut listener) = (Context::from_waker(&waker), wait.bell.map(|bell| bell.listen()));
    loop {
        if let Poll::Ready(value) = poll(&mut cx) {
            return Ok(value);
        }
        if listener.as_mut().is_some_and(|listener| listener.poll(&cx).is_ready()) {
            return Err(ErrorKind::Interrupted.into());
        }
        match wait.time_left() {
            Some(left) if left.is_zero() => return Err(ErrorKind::TimedOut.into()),
            Some(left) => thread::park_timeout(left),
            None => thread::park(),
        }
    }
}
