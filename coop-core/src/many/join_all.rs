//! Any number of calls, concurrently in one task.

use crate::computation::future::{AsyncCode, AsyncUser};
use crate::context::Context;
use crate::context::handle::Handle;
use crate::many::checked;
use crate::many::seats::InOrder;
use crate::many::shared::{InOneTask, Joined, KillOf, Sharer};
use crate::outcome::Outcome;
use crate::outcome::park::Parked;
use core::pin::Pin;
use core::task::{self, Poll, ready};
use std::vec::Vec;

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
    type Future = JoiningAll<Sharer<H, InOneTask>, I, F::Future, T, E>;

    fn start(self, caller: H) -> Self::Future {
        JoiningAll { calls: InOrder::new(self.calls, self.limit), sharer: Sharer::new(caller) }
    }
}

/// The future of [`join_all`].
pub struct JoiningAll<S, I, F, T, E> {
    calls: InOrder<I, F, T, E>,
    sharer: S,
}

/// Only the calls are pinned, and they are boxed.
impl<S, I, F, T, E> Unpin for JoiningAll<S, I, F, T, E> {}

impl<H: Handle<Target: Context>, I, F, X, T, E> Future
    for JoiningAll<Sharer<H, InOneTask>, I, F::Future, T, E>
where
    I: Iterator<Item = AsyncUser<Joined<H>, Joined<H>, F, X>>,
    F: AsyncCode<Joined<H>, Future: Future<Output = Outcome<T, E, Parked>>>,
{
    type Output = Outcome<Vec<T>, E, KillOf<H>>;

    fn poll(self: Pin<&mut Self>, context: &mut task::Context<'_>) -> Poll<Self::Output> {
        let Self { calls, sharer } = self.get_mut();
        ready!(calls.poll(context, |call| call.0.start(sharer.share())));
        let verdict = sharer.verdict(&mut calls.group.failures);
        calls.finish(verdict, context).map(Outcome)
    }
}
