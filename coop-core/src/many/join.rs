//! Two calls, concurrently in one task.

use crate::computation::future::{AsyncCode, AsyncUser};
use crate::context::Context;
use crate::context::handle::Handle;
use crate::many::group::{Group, Joined, Running, running};
use crate::many::shared::KillOf;
use crate::outcome::park::Parked;
use crate::outcome::{Outcome, ruled_out};
use crate::poll::cancel::report_busy;
use crate::set::Both;
use core::pin::Pin;
use core::task::{self, Poll};

/// Runs two async calls concurrently in this task: `join(a(), b()).await?` gives both values.
///
/// The calls share the caller's runners, for effects whose operations are all sync. If one ends with
/// an exception, a signal or a panic, the other is cancelled, and that ending goes on once it has ended.
pub fn join<H: Handle<Target: Context>, A, B, X, Y>(
    first: AsyncUser<Joined<H>, Joined<H>, A, X>,
    second: AsyncUser<Joined<H>, Joined<H>, B, Y>,
) -> AsyncUser<H::Target, H, Join<A, B>, Both<X, Y>> {
    AsyncUser::of(Join(first.0, second.0))
}

/// The code of [`join`].
pub struct Join<A, B>(A, B);

impl<H: Handle<Target: Context>, A, B, T, U, E, F> AsyncCode<H> for Join<A, B>
where
    A: AsyncCode<Joined<H>, Future: Future<Output = Outcome<T, E, Parked>>>,
    B: AsyncCode<Joined<H>, Future: Future<Output = Outcome<U, F, Parked>>>,
{
    type Future = Joining<Group<H, Both<E, F>>, A::Future, B::Future, T, U>;

    fn start(self, caller: H) -> Self::Future {
        let group = Group::new(caller);
        let first = Side::new(running(self.0.start(group.sharer.share())));
        let second = Side::new(running(self.1.start(group.sharer.share())));
        Joining { second, first, group }
    }
}

pin_project_lite::pin_project! {
    /// The future of [`join`].
    pub struct Joining<G, A, B, T, U> {
        // In this order, a dropped future abandons the later call first.
        #[pin]
        second: Side<B, U>,
        #[pin]
        first: Side<A, T>,
        group: G,
    }
}

pin_project_lite::pin_project! {
    /// One of the two calls, and then its value.
    struct Side<F, T> {
        #[pin]
        call: Option<Running<F>>,
        has_started: bool,
        value: Option<T>,
    }
}

impl<T, Raises, F: Future<Output = Outcome<T, Raises, Parked>>> Side<F, T> {
    fn new(call: Running<F>) -> Self {
        Self { call: Some(call), has_started: false, value: None }
    }

    fn poll<H: Handle<Target: Context>, E>(
        self: Pin<&mut Self>,
        group: &mut Group<H, E>,
        context: &mut task::Context<'_>,
        embed: fn(Raises) -> E,
    ) {
        let mut this = self.project();
        let Some(call) = this.call.as_mut().as_pin_mut() else { return };
        if *this.has_started || !group.is_stopping {
            *this.has_started = true;
            let Poll::Ready(value) = group.poll(call, context, embed) else { return };
            *this.value = value;
        }
        this.call.set(None);
    }

    fn take(self: Pin<&mut Self>) -> T {
        self.project().value.take().unwrap_or_else(|| ruled_out())
    }
}

impl<H: Handle<Target: Context>, A, B, T, U, E, F> Future
    for Joining<Group<H, Both<E, F>>, A, B, T, U>
where
    A: Future<Output = Outcome<T, E, Parked>>,
    B: Future<Output = Outcome<U, F, Parked>>,
{
    type Output = Outcome<(T, U), Both<E, F>, KillOf<H>>;

    fn poll(self: Pin<&mut Self>, context: &mut task::Context<'_>) -> Poll<Self::Output> {
        let mut this = self.project();
        this.first.as_mut().poll(this.group, context, Both::Left);
        let was_stopping = this.group.is_stopping;
        this.second.as_mut().poll(this.group, context, Both::Right);
        if this.group.is_stopping && !was_stopping {
            this.first.as_mut().poll(this.group, context, Both::Left);
        }
        if this.first.call.is_some() || this.second.call.is_some() {
            report_busy();
            return Poll::Pending;
        }
        this.group.finish(|| (this.first.take(), this.second.take()))
    }
}
