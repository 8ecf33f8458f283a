//! Any number of calls, concurrently in one task.

use crate::computation::future::{AsyncCode, AsyncUser};
use crate::concurrent::checked;
use crate::concurrent::seats::InOrder;
use crate::concurrent::shared::{InOneTask, Joined, KillOf, Sharer};
use crate::context::Context;
use crate::context::handle::Handle;
use crate::outcome::Outcome;
use crate::outcome::park::Parked;
use core::pin::Pin;
use core::task::{self, Poll, ready};
use std::vec::Vec;

/// Runs async calls concurrently in this task. `join_all(calls).await?` returns their values in
/// order.
///
/// `join_all(calls).limit(n)` runs at most `n` calls at once. The calls share the caller's runners
/// as those of [`join`](crate::join) do.
///
/// # Errors
///
/// If a call ends with an exception or a signal, no more calls start and the running ones are
/// cancelled. The failure goes on once their clean-up has ended.
///
/// # Panics
///
/// `limit(0)` panics. If a call panics, the others are cancelled, and the panic then goes on.
///
/// # Examples
///
/// ```
/// use coop::task::join_all;
/// use coop::{coop, runner};
///
/// coop! {
///     effect Log { fn log(line: String); }
///
///     async user fn fetch(id: u32) -> u32 uses Log {
///         tokio::task::yield_now().await;
///         log(format!("fetched {id}"))?;
///         id * 10
///     }
/// }
/// runner! { struct Stderr { impl Log { fn log(line: String) { eprintln!("{line}") } } } }
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let values = coop! { async;
///     using Stderr run { join_all((1..=3).map(|id| fetch(id))).limit(2).await? }
/// };
/// assert_eq!(values.await, [10, 20, 30]);
/// # }
/// ```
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
