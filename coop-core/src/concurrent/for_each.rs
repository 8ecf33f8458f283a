//! The cancelling twin of the futures crate's `try_for_each_concurrent`.

use crate::concurrent::group::Group;
use crate::concurrent::seats::Seats;
use crate::poll::body::Watched;
use crate::poll::frame::{self, Mode};
use core::convert::identity;
use core::fmt;
use core::pin::Pin;
use core::task::{Context, Poll, ready};
use futures_core::Stream;

/// Runs the future that `each` makes of every item of `stream`, at most `limit` at once, in this
/// task.
///
/// A limit of zero or `None` means no limit. If the stream or a future fails, no more items are
/// taken. The other futures, and any block inside the stream, are cancelled as
/// [`try_join`](crate::try_join) does it.
///
/// Prefer it to a loop over a `buffered` stream. Nothing polls the futures in such a stream while
/// the loop's body waits, so a cancellation can only drop them.
///
/// # Errors
///
/// Returns the first error of the stream or of a future, once the clean-up of the others has ended.
///
/// # Panics
///
/// If the stream, `each` or a future panics, the others are cancelled in the same way, and the
/// panic then goes on.
///
/// # Examples
///
/// ```
/// use coop::future::try_for_each_concurrent;
/// use futures_util::stream;
///
/// async fn store(size: u32) -> Result<(), String> {
///     if size > 100 { Err(format!("{size} is too large")) } else { Ok(()) }
/// }
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let sizes = stream::iter([10, 200, 30].map(Ok));
/// assert_eq!(try_for_each_concurrent(sizes, 2, store).await, Err("200 is too large".into()));
/// # }
/// ```
pub fn try_for_each_concurrent<S, G, F, T, E>(
    stream: S,
    limit: impl Into<Option<usize>>,
    each: G,
) -> TryForEachConcurrent<S, G, F, T, E>
where
    S: Stream<Item = Result<T, E>>,
    G: FnMut(T) -> F,
    F: Future<Output = Result<(), E>>,
{
    let seats = Seats::new(limit.into().filter(|limit| *limit > 0).unwrap_or(usize::MAX));
    let feed = Some(Watched::new(Feed { stream, item: None }));
    TryForEachConcurrent { code: Watched::new(ForEach { seats, feed, each, group: Group::NEW }) }
}

pin_project_lite::pin_project! {
    /// The future of [`try_for_each_concurrent`].
    #[must_use = "futures do nothing unless they are awaited"]
    pub struct TryForEachConcurrent<S, G, F, T, E> {
        #[pin]
        code: Watched<ForEach<S, G, F, T, E>>,
    }
}

pin_project_lite::pin_project! {
    /// The stream as a member of the group, since it may hold blocks too. It is ready at the stream's
    /// end, and is pending when it has put an item aside.
    struct Feed<S, T> {
        #[pin]
        stream: S,
        item: Option<T>,
    }
}

impl<S: Stream<Item = Result<T, E>>, T, E> Future for Feed<S, T> {
    type Output = Result<(), E>;

    #[inline]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.project();
        let Some(item) = ready!(this.stream.poll_next(context)) else { return Poll::Ready(Ok(())) };
        *this.item = Some(item?);
        Poll::Pending
    }
}

/// Polls the stream, unless it has ended, and gives its next item if that is ready.
#[inline]
fn next_item<S: Stream<Item = Result<T, E>>, T, E>(
    mut feed: Pin<&mut Option<Watched<Feed<S, T>>>>,
    group: &mut Group<E>,
    context: &mut Context<'_>,
) -> Option<T> {
    let mut member = feed.as_mut().as_pin_mut()?;
    if group.poll(member.as_mut(), context, identity).is_pending() {
        return member.parts().1.as_pin_mut()?.project().item.take();
    }
    feed.set(None);
    None
}

/// Cancels the stream, unless it is known to have no more items. It is polled only on the way to its
/// blocks, and an item that still comes is dropped.
#[cold]
fn wind_up<S: Stream<Item = Result<T, E>>, T, E>(
    mut feed: Pin<&mut Option<Watched<Feed<S, T>>>>,
    group: &mut Group<E>,
    context: &mut Context<'_>,
) {
    let Some(Watched { watch, code: Some(code) }) = &*feed else { return };
    if !watch.is_busy() && code.stream.size_hint().1 == Some(0) {
        return feed.set(None);
    }
    group.is_stopping |= watch.is_fresh();
    group.is_stopping |= next_item(feed, group, context).is_some();
}

pin_project_lite::pin_project! {
    struct ForEach<S, G, F, T, E> {
        seats: Seats<F>,
        #[pin]
        feed: Option<Watched<Feed<S, T>>>,
        each: G,
        group: Group<E>,
    }
}

impl<S, G, F, T, E> Future for ForEach<S, G, F, T, E>
where
    S: Stream<Item = Result<T, E>>,
    G: FnMut(T) -> F,
    F: Future<Output = Result<(), E>>,
{
    type Output = Result<(), E>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let mut this = self.project();
        let request = frame::request();
        let next = |group: &mut Group<E>, context: &mut Context<'_>| {
            let item = next_item(this.feed.as_mut(), group, context)?;
            group.attempt(|| (this.each)(item))
        };
        let members = this.seats.poll(this.group, context, next, |_, ()| {});
        if this.group.is_stopping || request == Mode::Cancelling {
            wind_up(this.feed.as_mut(), this.group, context);
        }
        if members.is_pending() || this.feed.is_some() {
            if request == Mode::Holding {
                context.waker().wake_by_ref();
            }
            return Poll::Pending;
        }
        let verdict = this.group.failures.verdict();
        this.group.finish(verdict, context, || ())
    }
}

impl<S, G, F, T, E> Future for TryForEachConcurrent<S, G, F, T, E>
where
    S: Stream<Item = Result<T, E>>,
    G: FnMut(T) -> F,
    F: Future<Output = Result<(), E>>,
{
    type Output = Result<(), E>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        self.project().code.poll_root(context)
    }
}

impl<S, G, F, T, E> fmt::Debug for TryForEachConcurrent<S, G, F, T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TryForEachConcurrent").finish_non_exhaustive()
    }
}
