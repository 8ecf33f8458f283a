//! Any number of calls, concurrently in one task.

use crate::computation::future::{AsyncCode, AsyncUser};
use crate::context::Context;
use crate::context::handle::Handle;
use crate::many::checked;
use crate::many::group::{Group, Joined, Running, running};
use crate::many::shared::{Failure, KillOf};
use crate::many::wakers::{Bell, Woken};
use crate::outcome::park::Parked;
use crate::outcome::{Outcome, ruled_out};
use crate::poll::cancel::report_busy;
use crate::poll::watch::Panic;
use core::mem::take;
use core::pin::Pin;
use core::task::{self, Poll, Waker};
use std::boxed::Box;
use std::collections::VecDeque;
use std::sync::Arc;
use std::vec::Vec;

/// How many calls may be found pending before the task yields. An executor with a budget, such as
/// tokio's, makes every call pending once that is spent, so polling on would take quadratic time.
const PENDING_PER_POLL: usize = 128;

/// Runs async calls concurrently in this task: `join_all(calls).await?` gives their values in order.
///
/// `join_all(calls).limit(n)` runs at most `n` at once, and takes each from the iterator only when it
/// can start. A limit of zero panics. The calls share runners and end early as those of
/// [`join`](crate::join) do, and then no more start.
pub fn join_all<H: Handle<Target: Context>, I, F, X>(
    calls: I,
) -> AsyncUser<H::Target, H, JoinAll<I::IntoIter>, X>
where
    I: IntoIterator<Item = AsyncUser<Joined<H>, Joined<H>, F, X>>,
{
    AsyncUser::of(JoinAll { calls: calls.into_iter(), limit: usize::MAX })
}

/// The code of [`join_all`].
pub struct JoinAll<I> {
    calls: I,
    limit: usize,
}

impl<C, H, I, X> AsyncUser<C, H, JoinAll<I>, X> {
    /// Runs at most `limit` calls at once.
    ///
    /// # Panics
    ///
    /// If `limit` is zero.
    #[track_caller]
    pub fn limit(mut self, limit: usize) -> Self {
        self.0.limit = checked(limit);
        self
    }
}

impl<H: Handle<Target: Context>, I, F, X, T, E> AsyncCode<H> for JoinAll<I>
where
    I: Iterator<Item = AsyncUser<Joined<H>, Joined<H>, F, X>>,
    F: AsyncCode<Joined<H>, Future: Future<Output = Outcome<T, E, Parked>>>,
{
    type Future = JoiningAll<Group<H, E>, I, F::Future, T>;

    fn start(self, caller: H) -> Self::Future {
        JoiningAll {
            seats: Vec::new(),
            free: Vec::new(),
            due: VecDeque::new(),
            woken: Woken::default(),
            has_recalled: false,
            calls: Some(self.calls),
            limit: self.limit,
            values: Vec::new(),
            group: Group::new(caller),
        }
    }
}

/// Room for one running call, which the next call reuses.
struct Seat<F> {
    call: Pin<Box<Option<Running<F>>>>,
    /// Where the call's value goes.
    index: usize,
    bell: Arc<Bell>,
    waker: Waker,
}

/// The future of [`join_all`].
pub struct JoiningAll<G, I, F, T> {
    seats: Vec<Seat<F>>,
    free: Vec<usize>,
    /// The seats that are to be polled.
    due: VecDeque<usize>,
    woken: Woken,
    /// Whether every seat has been made due, to hear of a cancellation.
    has_recalled: bool,
    /// `None` once the iterator has ended.
    calls: Option<I>,
    limit: usize,
    values: Vec<Option<T>>,
    group: G,
}

/// Only the seats are pinned, and they are boxed.
impl<G, I, F, T> Unpin for JoiningAll<G, I, F, T> {}

impl<H: Handle<Target: Context>, I, F, X, T, E> JoiningAll<Group<H, E>, I, F::Future, T>
where
    I: Iterator<Item = AsyncUser<Joined<H>, Joined<H>, F, X>>,
    F: AsyncCode<Joined<H>, Future: Future<Output = Outcome<T, E, Parked>>>,
{
    fn running(&self) -> usize {
        self.seats.len() - self.free.len()
    }

    /// The next seat to poll: one that was woken, or else one with a new call.
    fn next(&mut self) -> Option<usize> {
        let is_cancelling = self.group.is_cancelling();
        if is_cancelling && !self.has_recalled {
            self.due.extend(0..self.seats.len());
        }
        self.has_recalled = is_cancelling;
        if let Some(seat) = self.due.pop_front() {
            return Some(seat);
        }
        // Code that is cancelled from outside goes on until it would wait, so one call at a time.
        let limit = if is_cancelling { 1 } else { self.limit };
        if self.group.is_stopping || self.running() >= limit {
            return None;
        }
        self.seat_next_call()
    }

    fn seat_next_call(&mut self) -> Option<usize> {
        let calls = self.calls.as_mut()?;
        let call = Panic::catch(|| calls.next()).unwrap_or_else(|panic| {
            self.group.fail(Failure::Panic(panic));
            None
        });
        let Some(call) = call else {
            self.calls = None;
            return if self.group.is_stopping { self.next() } else { None };
        };
        let number = self.free.pop().unwrap_or_else(|| {
            let bell = self.woken.bell(self.seats.len());
            let waker = Waker::from(Arc::clone(&bell));
            self.seats.push(Seat { call: Box::pin(None), index: 0, bell, waker });
            self.seats.len() - 1
        });
        let seat = &mut self.seats[number];
        seat.call.set(Some(running(call.0.start(self.group.sharer.share()))));
        seat.index = self.values.len();
        self.values.push(None);
        Some(number)
    }

    /// Polls the call in a seat, if there is one, and tells whether it is pending.
    fn poll_seat(&mut self, number: usize) -> bool {
        let Seat { call, index, bell, waker } = &mut self.seats[number];
        bell.answer();
        let Some(running) = call.as_mut().as_pin_mut() else { return false };
        let context = &mut task::Context::from_waker(waker);
        let Poll::Ready(value) = self.group.poll(running, context, |raised| raised) else {
            return true;
        };
        self.values[*index] = value;
        call.set(None);
        self.free.push(number);
        false
    }
}

impl<H: Handle<Target: Context>, I, F, X, T, E> Future for JoiningAll<Group<H, E>, I, F::Future, T>
where
    I: Iterator<Item = AsyncUser<Joined<H>, Joined<H>, F, X>>,
    F: AsyncCode<Joined<H>, Future: Future<Output = Outcome<T, E, Parked>>>,
{
    type Output = Outcome<Vec<T>, E, KillOf<H>>;

    fn poll(self: Pin<&mut Self>, context: &mut task::Context<'_>) -> Poll<Self::Output> {
        let this = self.get_mut();
        this.woken.collect(&mut this.due, context.waker());
        let mut pending = 0;
        while let Some(seat) = this.next() {
            pending += usize::from(this.poll_seat(seat));
            if pending == PENDING_PER_POLL {
                context.waker().wake_by_ref();
                break;
            }
        }
        if this.running() > 0 {
            report_busy();
            return Poll::Pending;
        }
        let unwrap = |value: Option<T>| value.unwrap_or_else(|| ruled_out());
        this.group.finish(|| take(&mut this.values).into_iter().map(unwrap).collect())
    }
}
