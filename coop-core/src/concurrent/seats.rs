//! A group of any size, whose members are polled only when they are woken or cancelled.

use crate::concurrent::group::{Ends, Group};
use crate::concurrent::is_exhausted;
use crate::concurrent::wakers::{Bell, Woken};
use crate::outcome::ruled_out;
use crate::poll::body::Watched;
use crate::poll::frame::{self, Mode, start_nothing};
use core::pin::Pin;
use core::task::{Context, Poll, Waker, ready};
use std::boxed::Box;
use std::collections::VecDeque;
use std::sync::Arc;
use std::vec::Vec;

/// How many members may be found pending before the task yields. An executor with a budget, such as
/// tokio's, makes every member pending once that is spent, so polling on would take quadratic time.
const PENDING_PER_POLL: usize = 128;

/// Room for one running member, which the next reuses.
struct Seat<F> {
    member: Pin<Box<Option<Watched<F>>>>,
    /// How many members started before this one.
    index: usize,
    bell: Arc<Bell>,
    waker: Waker,
}

/// The members that are running.
pub(crate) struct Seats<F> {
    seats: Vec<Seat<F>>,
    free: Vec<usize>,
    /// The seats that are to be polled.
    due: VecDeque<usize>,
    woken: Woken,
    limit: usize,
    started: usize,
    /// Whether every seat has been made due, to hear of a cancellation.
    has_recalled: bool,
    /// Whether new members go before those that are due. They do so in turns while there is more to do
    /// than one poll takes, so that neither can starve the other.
    favours_new: bool,
}

impl<F> Seats<F> {
    pub(crate) fn new(limit: usize) -> Self {
        Self {
            seats: Vec::new(),
            free: Vec::new(),
            due: VecDeque::new(),
            woken: Woken::default(),
            limit,
            started: 0,
            has_recalled: false,
            favours_new: false,
        }
    }

    fn running(&self) -> usize {
        self.seats.len() - self.free.len()
    }

    /// Polls the members that are due, and starts those that `next` gives while there is room and no
    /// cancellation. It is ready if none is left running.
    #[inline]
    pub(crate) fn poll<T, E>(
        &mut self,
        group: &mut Group<E>,
        context: &mut Context<'_>,
        mut next: impl FnMut(&mut Group<E>, &mut Context<'_>) -> Option<F>,
        mut done: impl FnMut(usize, T),
    ) -> Poll<()>
    where
        F: Future<Output: Ends<T, E>>,
    {
        self.woken.collect(&mut self.due, context.waker());
        let request = frame::request();
        let (mut pending, mut may_start) = (0, request == Mode::Running);
        while pending < PENDING_PER_POLL {
            let is_cancelling = group.is_stopping || request == Mode::Cancelling;
            if is_cancelling && !self.has_recalled {
                self.due.extend(0..self.seats.len());
            }
            self.has_recalled = is_cancelling;
            let has_room = may_start && !is_cancelling && self.running() < self.limit;
            let number = if has_room && (self.favours_new || self.due.is_empty()) {
                let Some(future) = next(group, context) else {
                    may_start = false;
                    continue;
                };
                self.seat(future)
            } else if let Some(number) = self.due.pop_front() {
                number
            } else {
                break;
            };
            let Seat { member, index, bell, waker } = &mut self.seats[number];
            bell.answer();
            let Some(running) = member.as_mut().as_pin_mut() else { continue };
            match group.poll(running, &mut Context::from_waker(waker), |raised| raised) {
                Poll::Pending => pending += 1,
                Poll::Ready(value) => {
                    member.set(None);
                    self.free.push(number);
                    value.into_iter().for_each(|value| done(*index, value));
                }
            }
        }
        self.favours_new = pending == PENDING_PER_POLL && !self.favours_new;
        if pending == PENDING_PER_POLL {
            context.waker().wake_by_ref();
        }
        if self.running() == 0 {
            return Poll::Ready(());
        }
        // Each member has heard of any request, or is about to, so those that are live will wake the task.
        if request == Mode::Cancelling {
            frame::current(|frame| frame.seen.answer = true);
        }
        Poll::Pending
    }

    fn seat(&mut self, future: F) -> usize {
        let number = self.free.pop().unwrap_or_else(|| {
            let bell = self.woken.bell(self.seats.len());
            let waker = Waker::from(Arc::clone(&bell));
            self.seats.push(Seat { member: Box::pin(None), index: 0, bell, waker });
            self.seats.len() - 1
        });
        let seat = &mut self.seats[number];
        seat.member.set(Some(Watched::new(future)));
        seat.index = self.started;
        self.started = self.started.wrapping_add(1);
        number
    }
}

/// A group whose members come from an iterator, and whose values are kept in that order.
pub(crate) struct InOrder<I, F, T, E> {
    seats: Seats<F>,
    /// `None` once the iterator has ended.
    calls: Option<I>,
    values: Vec<Option<T>>,
    pub(crate) group: Group<E>,
}

impl<I, F, T, E> InOrder<I, F, T, E> {
    pub(crate) fn new(calls: I, limit: usize) -> Self {
        Self { seats: Seats::new(limit), calls: Some(calls), values: Vec::new(), group: Group::NEW }
    }

    /// It is ready once every member that is going to run has ended.
    pub(crate) fn poll(
        &mut self,
        context: &mut Context<'_>,
        mut start: impl FnMut(I::Item) -> F,
    ) -> Poll<()>
    where
        I: Iterator,
        F: Future<Output: Ends<T, E>>,
    {
        let Self { seats, calls, values, group } = self;
        let next = |group: &mut Group<E>, _: &mut Context<'_>| {
            let call = group.attempt(|| calls.as_mut()?.next()).flatten();
            calls.take_if(|_| call.is_none());
            call.map(&mut start)
        };
        let done = |index, value| {
            if values.len() <= index {
                values.resize_with(index + 1, || None);
            }
            values[index] = Some(value);
        };
        ready!(seats.poll(group, context, next, done));
        let request = frame::request();
        if !group.is_stopping && calls.as_mut().is_some_and(|calls| !is_exhausted(calls, request)) {
            group.is_stopping = request == Mode::Cancelling;
            return start_nothing(context.waker());
        }
        Poll::Ready(())
    }

    /// See [`Group::finish`].
    pub(crate) fn finish<Why>(
        &mut self,
        verdict: Result<(), Why>,
        context: &Context<'_>,
    ) -> Poll<Result<Vec<T>, Why>> {
        let values = core::mem::take(&mut self.values).into_iter();
        let unwrap = |value: Option<T>| value.unwrap_or_else(|| ruled_out());
        self.group.finish(verdict, context, || values.map(unwrap).collect())
    }
}
