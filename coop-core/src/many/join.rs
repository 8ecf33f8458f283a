//! Two calls, concurrently in one task.

use crate::computation::future::{AsyncCode, AsyncUser};
use crate::context::Context;
use crate::context::handle::Handle;
use crate::many::group::{Group, Sides};
use crate::many::shared::{InOneTask, Joined, KillOf, Sharer};
use crate::outcome::Outcome;
use crate::outcome::park::Parked;
use crate::set::Both;
use core::pin::Pin;
use core::task::{self, Poll, ready};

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
