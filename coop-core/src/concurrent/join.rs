//! Two calls, concurrently in one task.

use crate::computation::future::{AsyncCode, AsyncUser};
use crate::concurrent::group::{Group, Sides};
use crate::concurrent::shared::{InOneTask, Joined, KillOf, Sharer};
use crate::context::Context;
use crate::context::handle::Handle;
use crate::outcome::Outcome;
use crate::outcome::park::Parked;
use crate::set::Both;
use core::pin::Pin;
use core::task::{self, Poll, ready};

/// Runs two async calls concurrently in this task. `join(a(), b()).await?` returns both values.
///
/// The calls share the caller's runners, but only for effects whose operations are all sync and
/// lend nothing. An operation that waited would stall or deadlock the other call. So start the
/// runner of any other effect inside each call.
///
/// # Errors
///
/// If one call ends with an exception or a signal, the other is cancelled, so its clean-up can
/// await and perform operations. The failure goes on once that has ended.
///
/// # Panics
///
/// If one call panics, the other is cancelled in the same way, and the panic then goes on.
///
/// # Examples
///
/// ```
/// use coop::coop;
/// use coop::state::{Count, Counter, count};
/// use coop::task::join;
///
/// coop! {
///     async user fn ticket(pauses: u32) -> u64 uses Count {
///         for _ in 0..pauses { tokio::task::yield_now().await }
///         count()?
///     }
/// }
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let tickets = coop! { async; using Counter @ 1 run { join(ticket(3), ticket(0)).await? } };
/// assert_eq!(tickets.await, (2, 1));
/// # }
/// ```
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
    type Future = Joining<Sharer<H, InOneTask>, A::Future, B::Future, T, U, Both<E, F>>;

    fn start(self, caller: H) -> Self::Future {
        let sharer = Sharer::new(caller);
        let sides = Sides::new(self.0.start(sharer.share()), self.1.start(sharer.share()));
        Joining { sides, group: Group::NEW, sharer }
    }
}

pin_project_lite::pin_project! {
    /// The future of [`join`].
    pub struct Joining<S, A, B, T, U, E> {
        #[pin]
        sides: Sides<A, B, T, U>,
        group: Group<E>,
        sharer: S,
    }
}

impl<H: Handle<Target: Context>, A, B, T, U, E, F> Future
    for Joining<Sharer<H, InOneTask>, A, B, T, U, Both<E, F>>
where
    A: Future<Output = Outcome<T, E, Parked>>,
    B: Future<Output = Outcome<U, F, Parked>>,
{
    type Output = Outcome<(T, U), Both<E, F>, KillOf<H>>;

    fn poll(self: Pin<&mut Self>, context: &mut task::Context<'_>) -> Poll<Self::Output> {
        let mut this = self.project();
        ready!(this.sides.as_mut().poll(this.group, context, Both::Left, Both::Right));
        let verdict = this.sharer.verdict(&mut this.group.failures);
        this.group.finish(verdict, context, || this.sides.take()).map(Outcome)
    }
}
