//! Futures that run in one task, where once one ends early the others are cancelled.

use crate::concurrent::failures::{Failure, Failures};
use crate::outcome::park::Parked;
use crate::outcome::{Outcome, Stop, ruled_out};
use crate::poll::body::Watched;
use crate::poll::frame::stay_cancelled;
use crate::poll::panic::Panic;
use crate::poll::role::Role;
use crate::poll::unreceived::Unreceived;
use core::pin::Pin;
use core::task::{Context, Poll};

/// The output of a member: a `T`, an error `E`, or a signal that waits elsewhere.
pub(crate) trait Ends<T, E> {
    fn is_value(&self) -> bool;
    fn split(self) -> Result<T, Option<E>>;
}

impl<T, E> Ends<T, E> for Result<T, E> {
    fn is_value(&self) -> bool {
        self.is_ok()
    }

    fn split(self) -> Result<T, Option<E>> {
        self.map_err(Some)
    }
}

impl<T, E> Ends<T, E> for Outcome<T, E, Parked> {
    fn is_value(&self) -> bool {
        self.0.is_ok()
    }

    fn split(self) -> Result<T, Option<E>> {
        self.0.map_err(|stop| match stop {
            Stop::Raise(exception) => Some(exception),
            Stop::Kill(_) => None,
        })
    }
}

/// How some members that may fail with `E` have ended so far.
pub(crate) struct Group<E> {
    pub(crate) failures: Failures<E>,
    /// Whether one has ended without a value, so that no more may start.
    pub(crate) is_stopping: bool,
    /// Whether the others run on after one has failed.
    pub(crate) is_patient: bool,
}

impl<E> Group<E> {
    pub(crate) const NEW: Self =
        Self { failures: Failures::NONE, is_stopping: false, is_patient: false };

    #[cold]
    fn fail(&mut self, failure: Failure<E>, notes: Unreceived) {
        self.is_stopping |= !self.is_patient;
        self.failures.add(failure, notes).report();
    }

    /// Runs the user's code that makes a member. Its panic is a failure like any other.
    #[inline]
    pub(crate) fn attempt<T>(&mut self, code: impl FnOnce() -> T) -> Option<T> {
        Panic::catch(code).map_err(|panic| self.fail(Failure::Panic(panic), Unreceived::NONE)).ok()
    }

    /// Polls one member. It gives `None` if that has ended without a value.
    #[inline]
    pub(crate) fn poll<T, Raises, F: Future<Output: Ends<T, Raises>>>(
        &mut self,
        member: Pin<&mut Watched<F>>,
        context: &mut Context<'_>,
        embed: impl FnOnce(Raises) -> E,
    ) -> Poll<Option<T>> {
        let (watch, code) = member.parts();
        if self.is_stopping {
            if watch.is_fresh() {
                return Poll::Ready(None);
            }
            watch.request();
        }
        match self.attempt(|| watch.advance(code, context, Role::Member, Ends::is_value)) {
            Some(Poll::Pending) => return Poll::Pending,
            Some(Poll::Ready(Some(output))) => match output.split() {
                Ok(value) => return Poll::Ready(Some(value)),
                Err(Some(raised)) => self.fail(Failure::Raise(embed(raised)), watch.unreceived()),
                Err(None) => self.is_stopping = true,
            },
            Some(Poll::Ready(None)) => self.is_stopping = true,
            None => {}
        }
        Poll::Ready(None)
    }

    /// The result, once every member has ended. With neither a failure nor all the values, the
    /// cancellation came from further out, and goes on.
    pub(crate) fn finish<T, Why>(
        &self,
        verdict: Result<(), Why>,
        context: &Context<'_>,
        values: impl FnOnce() -> T,
    ) -> Poll<Result<T, Why>> {
        match verdict {
            Ok(()) if self.is_stopping => stay_cancelled(context.waker()),
            verdict => Poll::Ready(verdict.map(|()| values())),
        }
    }
}

pin_project_lite::pin_project! {
    /// The members of a group of two.
    pub(crate) struct Sides<A, B, T, U> {
        // In this order, a dropped future abandons the later one first.
        #[pin]
        second: Side<B, U>,
        #[pin]
        first: Side<A, T>,
    }
}

pin_project_lite::pin_project! {
    /// One of the two, and then its value.
    struct Side<F, T> {
        #[pin]
        member: Option<Watched<F>>,
        value: Option<T>,
    }
}

impl<F, T> Side<F, T> {
    fn new(future: F) -> Self {
        Self { member: Some(Watched::new(future)), value: None }
    }

    fn poll<Raises, E>(
        self: Pin<&mut Self>,
        group: &mut Group<E>,
        context: &mut Context<'_>,
        embed: fn(Raises) -> E,
    ) where
        F: Future<Output: Ends<T, Raises>>,
    {
        let mut this = self.project();
        let Some(member) = this.member.as_mut().as_pin_mut() else { return };
        if let Poll::Ready(value) = group.poll(member, context, embed) {
            *this.value = value;
            this.member.set(None);
        }
    }

    fn take(self: Pin<&mut Self>) -> T {
        self.project().value.take().unwrap_or_else(|| ruled_out())
    }
}

impl<A, B, T, U> Sides<A, B, T, U> {
    pub(crate) fn new(first: A, second: B) -> Self {
        Self { second: Side::new(second), first: Side::new(first) }
    }

    /// It is ready once both have ended.
    pub(crate) fn poll<X, Y, E>(
        self: Pin<&mut Self>,
        group: &mut Group<E>,
        context: &mut Context<'_>,
        left: fn(X) -> E,
        right: fn(Y) -> E,
    ) -> Poll<()>
    where
        A: Future<Output: Ends<T, X>>,
        B: Future<Output: Ends<U, Y>>,
    {
        let mut this = self.project();
        this.first.as_mut().poll(group, context, left);
        let was_stopping = group.is_stopping;
        this.second.as_mut().poll(group, context, right);
        if group.is_stopping && !was_stopping {
            this.first.as_mut().poll(group, context, left);
        }
        let has_ended = this.first.member.is_none() && this.second.member.is_none();
        if has_ended { Poll::Ready(()) } else { Poll::Pending }
    }

    pub(crate) fn take(self: Pin<&mut Self>) -> (T, U) {
        let this = self.project();
        (this.first.take(), this.second.take())
    }
}
