//! Races one computation against a [`Cancel`].
//!
//! A computation is not a future until it is given a context, so this is written on the core. Its
//! futures are named types, so that `Send` is inferred through them.

use super::{Cancel, Cancelled};
use coop_core::{AsyncOperand, Driven, Mode, Never, Or, Outcome, Start, Stop, ruled_out};
use core::pin::Pin;
use core::sync::atomic::Ordering::Relaxed;
use core::task::{Context, Poll, ready};
use core::time::Duration;
use pin_project_lite::pin_project;
use tokio::time::{Instant, Sleep, sleep_until};
use tokio_util::sync::WaitForCancellationFuture;

/// A call that may also raise [`Cancelled`]. [`Cancel::perform`] and [`within`](super::within) make
/// one.
#[must_use = "this does nothing until it is performed with `.await?`"]
pub struct Cancellable<'a, M> {
    pub(super) operation: M,
    pub(super) cancel: Option<&'a Cancel>,
    pub(super) limit: Option<Duration>,
}

#[doc(hidden)]
impl<'a, 'c, C, M, T, E, K> Start<'c, C> for Cancellable<'a, M>
where
    M: Start<'c, C, Future: Future<Output = Outcome<T, E, K>>>,
{
    type Future = Performing<'a, M::Future>;
    type Need = coop_core::IsCall;

    fn start(self, context: &'c mut C) -> Self::Future {
        Performing { race: Race::new(self.operation.start(context), self.cancel, self.limit) }
    }
}

#[doc(hidden)]
impl<M> AsyncOperand for Cancellable<'_, M> {
    type User = Self;
    type Kind = crate::__private::UserCall;
    type Kernel = Never;

    fn mode(self) -> Mode<Self, Never> {
        Mode::User(self)
    }
}

pin_project! {
    /// A [`Race`] whose loss is one more exception.
    pub struct Performing<'a, F> {
        #[pin]
        race: Race<'a, F>,
    }
}

impl<F: Future<Output = Outcome<T, E, K>>, T, E, K> Future for Performing<'_, F> {
    type Output = Outcome<T, Or<Cancelled, E>, K>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        Poll::Ready(Outcome(
            match ready!(self.project().race.poll(cx, |outcome| outcome.0.is_ok())) {
                Ok(Outcome(Ok(value))) => Ok(value),
                Ok(Outcome(Err(Stop::Raise(exception)))) => Err(Stop::Raise(Or::Tail(exception))),
                Ok(Outcome(Err(Stop::Kill(signal)))) => Err(Stop::Kill(signal)),
                Err(cancelled) => Err(Stop::Raise(Or::Head(cancelled))),
            },
        ))
    }
}

pin_project! {
    /// A future, unless it is cancelled first. One that is ready at once sets no timer.
    pub(super) struct Race<'a, F> {
        #[pin]
        future: Driven<F>,
        // Why it is being cancelled, once it is.
        cause: Option<Cancelled>,
        cancel: Option<&'a Cancel>,
        limit: Option<Duration>,
        pending_since: Option<Instant>,
        #[pin]
        timer: Option<Sleep>,
        #[pin]
        token: Option<WaitForCancellationFuture<'a>>,
    }
}

impl<'a, F> Race<'a, F> {
    pub(super) fn new(future: F, cancel: Option<&'a Cancel>, limit: Option<Duration>) -> Self {
        let token = cancel.and_then(|cancel| Some(cancel.token.as_ref()?.cancelled()));
        Self {
            future: Driven::new(future),
            cause: None,
            cancel,
            limit,
            pending_since: None,
            timer: None,
            token,
        }
    }
}

/// The first time at which an operation that has been pending since `since` is to be given up.
fn expiry(
    cancel: Option<&Cancel>,
    limit: Option<Duration>,
    since: Instant,
) -> Option<(Instant, Cancelled)> {
    let after =
        |start: Instant, limit: Option<Duration>, cause| Some((start.checked_add(limit?)?, cause));
    let Some(cancel) = cancel else { return after(since, limit, Cancelled::TimeLimit) };
    let overall = match cancel.struck.get() {
        Some(&struck) => after(struck, cancel.grace, Cancelled::TimeLimit),
        None => cancel.deadline.map(|deadline| (deadline, Cancelled::Deadline)),
    };
    overall.into_iter().chain(after(since, cancel.idle, Cancelled::Idle)).min_by_key(|&(at, _)| at)
}

impl<F: Future> Race<'_, F> {
    /// Polls the future, and cancels it if it stays pending when there is a cause.
    pub(super) fn poll(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        is_value: impl Fn(&F::Output) -> bool,
    ) -> Poll<Result<F::Output, Cancelled>> {
        // An operation that is ready completes. A block must not: the token that is to cancel it may
        // already have cut its input short.
        if self.future.is_busy() {
            self.as_mut().look(cx);
        }
        loop {
            let this = self.as_mut().project();
            let Poll::Ready(output) = this.future.poll_in_place(cx, &is_value) else {
                if self.as_mut().look(cx) {
                    continue;
                }
                return Poll::Pending;
            };
            if let (Some(cancel), Some(Cancelled::Token | Cancelled::Deadline)) =
                (this.cancel, &this.cause)
            {
                cancel.is_owed.store(output.as_ref().is_some_and(is_value), Relaxed);
            }
            return Poll::Ready(output.ok_or_else(|| this.cause.unwrap_or_else(|| ruled_out())));
        }
    }

    /// Makes the request if there is a cause and no request yet, and tells whether it did.
    fn look(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> bool {
        if !self.future.is_undisturbed() {
            return false;
        }
        let Err(cause) = self.as_mut().check(cx) else { return false };
        let this = self.project();
        *this.cause = Some(cause);
        this.future.cancel();
        true
    }

    /// Fails if there is a cause to give up, and otherwise has the task woken when there is.
    fn check(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Result<(), Cancelled> {
        let mut this = self.project();
        // The token and the timer only wake the task. The causes are read directly, because a timer
        // never fires in a task that has used up its budget.
        if this.token.as_mut().as_pin_mut().is_some_and(|token| token.poll(cx).is_ready()) {
            this.token.set(None);
        }
        let now = Instant::now();
        this.cancel.map_or(Ok(()), Cancel::check)?;
        let since = *this.pending_since.get_or_insert(now);
        let Some((at, cause)) = expiry(*this.cancel, *this.limit, since) else { return Ok(()) };
        if at <= now {
            return Err(cause);
        }
        if this.timer.as_ref().as_pin_ref().is_none_or(|timer| timer.deadline() != at) {
            this.timer.set(Some(sleep_until(at)));
        }
        if this.timer.as_pin_mut().is_some_and(|timer| timer.poll(cx).is_ready()) {
            cx.waker().wake_by_ref();
        }
        Ok(())
    }
}
