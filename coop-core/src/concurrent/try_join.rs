//! The cancelling twins of the futures crate's `try_join` and `try_join_all`.

use crate::concurrent::group::{Group, Sides};
use crate::concurrent::seats::InOrder;
use crate::poll::body::Watched;
use core::convert::identity;
use core::fmt;
use core::pin::Pin;
use core::task::{Context, Poll, ready};
use std::vec::{self, Vec};

/// Runs two futures concurrently in this task, and returns both values or the first error.
///
/// If one future fails, the other is cancelled and not dropped, so its clean-up can await. If that
/// clean-up fails too, the [hook](crate::set_hook) is told.
///
/// When the pair itself is cancelled, a future that holds no block is dropped at once, and so
/// releases its locks. Under `tokio::join!` it would live until the other's clean-up had ended.
///
/// # Errors
///
/// Returns the first error, once the other future's clean-up has ended.
///
/// # Panics
///
/// If one future panics, the other is cancelled in the same way, and the panic then goes on.
///
/// # Examples
///
/// ```
/// use coop::future::try_join;
/// use std::future::pending;
/// use tokio::task::yield_now;
///
/// #[coop::scope]
/// async fn upload(journal: &mut Vec<&str>) -> Result<(), &'static str> {
///     on_failure!({ yield_now().await; journal.push("aborted") });
///     pending().await
/// }
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let mut journal = Vec::new();
/// let check = async { Err::<(), _>("too large") };
/// assert_eq!(try_join(upload(&mut journal), check).await, Err("too large"));
/// assert_eq!(journal, ["aborted"]);
/// # }
/// ```
pub fn try_join<A, B, T, U, E>(first: A, second: B) -> TryJoin<A, B, T, U, E>
where
    A: Future<Output = Result<T, E>>,
    B: Future<Output = Result<U, E>>,
{
    TryJoin { code: Watched::new(Two { sides: Sides::new(first, second), group: Group::NEW }) }
}

pin_project_lite::pin_project! {
    /// The future of [`try_join`].
    #[must_use = "futures do nothing unless they are awaited"]
    pub struct TryJoin<A, B, T, U, E> {
        #[pin]
        code: Watched<Two<A, B, T, U, E>>,
    }
}

pin_project_lite::pin_project! {
    struct Two<A, B, T, U, E> {
        #[pin]
        sides: Sides<A, B, T, U>,
        group: Group<E>,
    }
}

impl<A, B, T, U, E> Future for Two<A, B, T, U, E>
where
    A: Future<Output = Result<T, E>>,
    B: Future<Output = Result<U, E>>,
{
    type Output = Result<(T, U), E>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let mut this = self.project();
        ready!(this.sides.as_mut().poll(this.group, context, identity, identity));
        let verdict = this.group.failures.verdict();
        this.group.finish(verdict, context, || this.sides.take())
    }
}

impl<A, B, T, U, E> Future for TryJoin<A, B, T, U, E>
where
    A: Future<Output = Result<T, E>>,
    B: Future<Output = Result<U, E>>,
{
    type Output = Result<(T, U), E>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        self.project().code.poll_root(context)
    }
}

impl<A, B, T, U, E> fmt::Debug for TryJoin<A, B, T, U, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TryJoin").finish_non_exhaustive()
    }
}

/// Runs any number of futures concurrently in this task, and returns their values in order or the
/// first error.
///
/// If one future fails, the others are cancelled as [`try_join`] does it. A future that has not
/// been polled by then is dropped. To let every future end, use [`settle_all`](crate::settle_all).
///
/// # Errors
///
/// Returns the first error, once the clean-up of the other futures has ended.
///
/// # Panics
///
/// If one future panics, the others are cancelled in the same way, and the panic then goes on.
///
/// # Examples
///
/// ```
/// use coop::future::try_join_all;
///
/// async fn parse(text: &str) -> Result<u32, std::num::ParseIntError> {
///     text.parse()
/// }
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// assert_eq!(try_join_all(["1", "2"].map(parse)).await, Ok(vec![1, 2]));
/// assert!(try_join_all(["1", "x"].map(parse)).await.is_err());
/// # }
/// ```
pub fn try_join_all<I, T, E>(futures: I) -> TryJoinAll<I::Item, T, E>
where
    I: IntoIterator<Item: Future<Output = Result<T, E>>>,
{
    TryJoinAll::new(futures.into_iter().collect(), false)
}

/// The future of [`try_join_all`].
#[must_use = "futures do nothing unless they are awaited"]
pub struct TryJoinAll<F, T, E> {
    code: Watched<All<F, T, E>>,
}

impl<F, T, E> TryJoinAll<F, T, E> {
    /// See [`Group::is_patient`].
    pub(crate) fn new(futures: Vec<F>, is_patient: bool) -> Self {
        let mut futures = InOrder::new(futures.into_iter(), usize::MAX);
        futures.group.is_patient = is_patient;
        Self { code: Watched::new(All(futures)) }
    }
}

struct All<F, T, E>(InOrder<vec::IntoIter<F>, F, T, E>);

/// A future is pinned only once it has been boxed.
impl<F, T, E> Unpin for All<F, T, E> {}

impl<F: Future<Output = Result<T, E>>, T, E> Future for All<F, T, E> {
    type Output = Result<Vec<T>, E>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let futures = &mut self.get_mut().0;
        ready!(futures.poll(context, identity));
        if futures.group.is_patient {
            futures.group.failures.resume_any_panic();
        }
        let verdict = futures.group.failures.verdict();
        futures.finish(verdict, context)
    }
}

impl<F: Future<Output = Result<T, E>>, T, E> Future for TryJoinAll<F, T, E> {
    type Output = Result<Vec<T>, E>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        Pin::new(&mut self.get_mut().code).poll_root(context)
    }
}

impl<F, T, E> fmt::Debug for TryJoinAll<F, T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TryJoinAll").finish_non_exhaustive()
    }
}
