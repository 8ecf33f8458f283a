//! Any number of calls, one after another.

use crate::computation::future::{AsyncCode, AsyncUser};
use crate::computation::{Code, User};
use crate::concurrent::is_exhausted;
use crate::context::Context;
use crate::context::baton::{Baton, Turn};
use crate::outcome::Outcome;
use crate::poll::frame::{self, Mode, start_nothing};
use core::pin::Pin;
use core::task::{self, Poll, ready};
use std::sync::Arc;
use std::vec::Vec;

/// Runs calls one after another, and returns their values in a `Vec`.
///
/// Write `each(calls)?`, or `each(calls).await?` for async calls. It takes each call from the
/// iterator once the previous one has ended. The calls may use any of the caller's effects.
///
/// # Errors
///
/// It stops at the first call that fails, and that exception or signal goes on.
///
/// # Examples
///
/// ```
/// use coop::coop;
/// use coop::state::{Count, Counter, count};
/// use coop::task::each;
///
/// coop! { user fn label(name: &str) -> String uses Count { format!("{name}{}", count()?) } }
///
/// let labels = coop! { using Counter @ 1 run { each(["a", "b"].map(|name| label(name)))? } };
/// assert_eq!(labels, ["a1", "b2"]);
/// ```
pub fn each<I: IntoIterator<Item: Sequential<How>>, How>(
    calls: I,
) -> <I::Item as Sequential<How>>::Each<I::IntoIter> {
    I::Item::each(calls.into_iter())
}

/// A call that [`each`] can run. `How` is the caller's handle, if the call is async.
#[diagnostic::on_unimplemented(
    message = "`each` takes calls of operations or user functions that have not been performed",
    label = "the items of this are not such calls",
    note = "write `each(ids.iter().map(|id| fetch(*id)))`, with no `?` in the closure and any `.on(..)` after `each(..)`"
)]
pub trait Sequential<How>: Sized {
    /// The computation that runs the calls of the iterator `I`.
    type Each<I>;
    /// Builds that computation.
    fn each<I>(calls: I) -> Self::Each<I>;
}

/// The code of [`each`].
pub struct Each<I>(I);

#[diagnostic::do_not_recommend]
impl<C, F, X> Sequential<()> for User<C, F, X> {
    type Each<I> = User<C, Each<I>, X>;

    fn each<I>(calls: I) -> Self::Each<I> {
        User::of(Each(calls))
    }
}

impl<C: Context, I: Iterator<Item = User<C, F, X>>, F: Code<C, T, E>, X, T, E> Code<C, Vec<T>, E>
    for Each<I>
{
    fn run(self, context: &mut C) -> Outcome<Vec<T>, E, C::Kill> {
        Outcome(self.0.map(|call| call.0.run(context).0).collect())
    }
}

/// The handle of one async call. All the calls have one type, so they cannot each reborrow the caller's
/// handle for a lifetime of their own.
type Next<H> = Turn<Arc<Baton<H>>>;

#[diagnostic::do_not_recommend]
impl<C, H, F, X> Sequential<H> for AsyncUser<C, Next<H>, F, X> {
    type Each<I> = AsyncUser<C, H, Each<I>, X>;

    fn each<I>(calls: I) -> Self::Each<I> {
        AsyncUser::of(Each(calls))
    }
}

impl<C, H, I: Iterator<Item = AsyncUser<C, Next<H>, F, X>>, F, X, T, E, K> AsyncCode<H> for Each<I>
where
    F: AsyncCode<Next<H>, Future: Future<Output = Outcome<T, E, K>>>,
{
    type Future = InTurn<H, I, F::Future, T>;

    fn start(self, caller: H) -> Self::Future {
        let home = Arc::new(Baton::new(caller));
        InTurn { call: None, calls: self.0, values: Vec::new(), home, is_refused: false }
    }
}

pin_project_lite::pin_project! {
    /// The future of [`each`].
    pub struct InTurn<H, I, F, T> {
        #[pin]
        call: Option<F>,
        calls: I,
        values: Vec<T>,
        home: Arc<Baton<H>>,
        // Whether a cancellation has kept a call from starting.
        is_refused: bool,
    }
}

impl<C, H, I: Iterator<Item = AsyncUser<C, Next<H>, F, X>>, F, X, T, E, K> Future
    for InTurn<H, I, F::Future, T>
where
    F: AsyncCode<Next<H>, Future: Future<Output = Outcome<T, E, K>>>,
{
    type Output = Outcome<Vec<T>, E, K>;

    fn poll(self: Pin<&mut Self>, context: &mut task::Context<'_>) -> Poll<Self::Output> {
        let mut this = self.project();
        loop {
            if let Some(call) = this.call.as_mut().as_pin_mut() {
                let Outcome(step) = ready!(call.poll(context));
                this.call.set(None);
                match step {
                    Ok(value) => this.values.push(value),
                    Err(stop) => return Poll::Ready(Outcome(Err(stop))),
                }
            }
            let call = match frame::request() {
                Mode::Running => this.calls.next(),
                request if *this.is_refused || !is_exhausted(this.calls, request) => {
                    *this.is_refused = request == Mode::Cancelling;
                    return start_nothing(context.waker());
                }
                _ => None,
            };
            let Some(call) = call else {
                return Poll::Ready(Outcome(Ok(core::mem::take(this.values))));
            };
            let turn = Turn::new(Arc::clone(this.home));
            this.call.set(Some(call.0.start(turn)));
        }
    }
}
