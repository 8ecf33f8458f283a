//! A stream that one task may read while another writes it.
//!
//! Each half does some of the other's work: a read flushes a socket, and a write takes a child's
//! output. tokio keeps one waker for each direction of a descriptor, so a half would displace the
//! other's. Both therefore give it a waker that wakes whichever are waiting.

use super::Driver;
use crate::stream::Polled;
use crate::stream::input::{Input, Supply};
use crate::stream::outlet::{Outlet, Writer};
use crate::sys::Direction;
use core::task::{Context, Waker};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Wake;

/// A supply that can be written too.
pub(in crate::tokio) trait TwoWay: Supply + Writer {
    /// Whether a write may have taken the input that a read is waiting for.
    fn has_input(&self) -> bool {
        false
    }
}

#[derive(Debug)]
pub(in crate::tokio) struct Duplex<S> {
    pub(in crate::tokio) input: Input<S>,
    /// It is made when tokio's traits are first used.
    waiting: Option<(Arc<Waiting>, Waker)>,
}

/// The task that waits in each direction.
#[derive(Debug, Default)]
struct Waiting([Mutex<Option<Waker>>; 2]);

impl Waiting {
    fn of(&self, direction: Direction) -> MutexGuard<'_, Option<Waker>> {
        self.0[direction as usize].lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wake_one(&self, direction: Direction) {
        let waker = self.of(direction).take();
        waker.into_iter().for_each(Waker::wake);
    }
}

impl Wake for Waiting {
    fn wake(self: Arc<Self>) {
        self.wake_one(Direction::Read);
        self.wake_one(Direction::Write);
    }
}

impl<S> Duplex<S> {
    pub(in crate::tokio) fn new(input: Input<S>) -> Self {
        Self { input, waiting: None }
    }
}

impl<S: TwoWay> Driver for Duplex<S> {
    type Stream = Input<S>;

    #[inline]
    fn stream(&mut self) -> &mut Input<S> {
        &mut self.input
    }

    fn drive<T>(
        &mut self,
        cx: &mut Context<'_>,
        direction: Direction,
        step: impl FnOnce(&mut Input<S>, &mut Context<'_>) -> Polled<T>,
    ) -> Polled<T> {
        let (waiting, both) = self.waiting.get_or_insert_with(|| {
            let waiting = Arc::new(Waiting::default());
            (Arc::clone(&waiting), waiting.into())
        });
        waiting.of(direction).get_or_insert_with(|| cx.waker().clone()).clone_from(cx.waker());
        let polled = step(&mut self.input, &mut Context::from_waker(both));
        if direction == Direction::Write && self.input.supply.has_input() {
            waiting.wake_one(Direction::Read);
        }
        polled
    }
}

impl<S: TwoWay> Writer for Input<S> {
    #[inline]
    fn outlet(&mut self) -> &mut Outlet {
        self.supply.outlet()
    }

    #[inline]
    fn poll_write(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Polled<usize> {
        self.supply.poll_write(cx, bytes)
    }

    fn poll_flush(&mut self, cx: &mut Context<'_>) -> Polled<()> {
        self.supply.poll_flush(cx)
    }

    fn poll_end(&mut self, cx: &mut Context<'_>) -> Polled<()> {
        self.supply.poll_end(cx)
    }
}
