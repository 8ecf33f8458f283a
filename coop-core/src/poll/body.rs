//! The one wrapper around each async body, which sees every poll of it.

use crate::outcome::Outcome;
use crate::poll::interruption::{Catch, Interruption, caught};
use crate::poll::role::Role;
use crate::poll::watch::{Watch, stay_cancelled};
use crate::set::Never;
use core::pin::Pin;
use core::task::{Context, Poll, Waker, ready};

pin_project_lite::pin_project! {
    /// Async code, with its watch. It holds the code once, however deeply such things nest.
    pub(crate) struct Watched<F> {
        pub(crate) watch: Watch,
        #[pin]
        pub(crate) code: Option<F>,
    }

    impl<F> PinnedDrop for Watched<F> {
        #[inline]
        fn drop(this: Pin<&mut Self>) {
            let this = this.project();
            this.watch.discard(this.code);
        }
    }
}

impl<F> Watched<F> {
    #[inline(always)]
    pub(crate) fn new(code: F) -> Self {
        Self { watch: Watch::new(), code: Some(code) }
    }

    #[inline(always)]
    pub(crate) fn parts(self: Pin<&mut Self>) -> (&mut Watch, Pin<&mut Option<F>>) {
        let this = self.project();
        (this.watch, this.code)
    }

    /// Drops code that has not ended, and tells the hook of the clause that this passes over.
    #[inline(always)]
    pub(crate) fn abandon(self: Pin<&mut Self>, catch: &impl Catch) {
        /// Tells it even if a destructor in the code panics.
        struct Skips<'a, C: Catch>(&'a C);

        impl<C: Catch> Drop for Skips<'_, C> {
            #[inline(always)]
            fn drop(&mut self) {
                self.0.skipped();
            }
        }

        let (watch, code) = self.parts();
        if watch.is_unfinished() {
            let _skips = Skips(catch);
            watch.discard(code);
        }
    }
}

impl<F: Future> Watched<F> {
    /// See [`Watch::advance`].
    #[inline(always)]
    pub(crate) fn advance(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        role: Role,
        is_value: impl FnOnce(&F::Output) -> bool,
    ) -> Poll<Option<F::Output>> {
        let (watch, code) = self.parts();
        watch.advance(code, context, role, is_value)
    }
}

#[cfg(feature = "std")]
impl<T, E, F: Future<Output = Result<T, E>>> Watched<F> {
    /// Polls a combinator's own code, so that plain code may move or share it as it may a `coop!` block.
    #[inline]
    pub(crate) fn poll_root(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<F::Output> {
        match ready!(self.advance(context, Role::Root, Result::is_ok)) {
            Some(result) => Poll::Ready(result),
            None => left_cancelled(context.waker()),
        }
    }
}

/// Polls a future that has been cancelled by a request from further out, and that plain code polls.
/// Once that request is over it is woken, so that any other owner panics and does not hang.
#[cold]
pub fn left_cancelled<T>(waker: &Waker) -> Poll<T> {
    #[cfg(feature = "std")]
    crate::poll::frame::owe(waker);
    stay_cancelled(waker)
}

pin_project_lite::pin_project! {
    /// The future of a `coop!` block, or of a body whose block has no clause for a cancellation.
    pub struct Body<F> {
        #[pin]
        code: Watched<F>,
        role: Role,
    }
}

impl<T, E, K, F: Future<Output = Outcome<T, E, K>>> Future for Body<F> {
    type Output = F::Output;

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<F::Output> {
        let this = self.project();
        match ready!(this.code.advance(context, *this.role, |outcome| outcome.0.is_ok())) {
            Some(outcome) => Poll::Ready(outcome),
            None => left_cancelled(context.waker()),
        }
    }
}

/// Wraps the body of a `coop!` block.
#[inline(always)]
pub(crate) fn run_async<T, E, K, F: Future<Output = Outcome<T, E, K>>>(code: F) -> Body<F> {
    Body { code: Watched::new(code), role: Role::Root }
}

/// Wraps the body of a `using` or `kernel` block, and says whether the block `awaits` anywhere. Passing
/// it through here also types its value early.
#[inline(always)]
pub fn run_block<T, E, K, F: Future<Output = Outcome<T, E, K>>>(awaits: bool, code: F) -> Body<F> {
    Body { code: Watched::new(code), role: Role::Block { has_clauses: false, awaits } }
}

pin_project_lite::pin_project! {
    /// A [`Body`] that ends when it is cancelled, or when it panics if `C` says so.
    pub struct Interruptible<F, C: Catch> {
        #[pin]
        code: Watched<F>,
        catch: C,
        awaits: bool,
    }

    impl<F, C: Catch> PinnedDrop for Interruptible<F, C> {
        fn drop(this: Pin<&mut Self>) {
            let this = this.project();
            this.code.abandon(this.catch);
        }
    }
}

/// What an [`Interruptible`] gives. A signal is still in the outcome.
pub type Ran<T, E, K> = Result<Outcome<T, E, K>, Interruption<Never>>;

impl<T, E, K, F: Future<Output = Outcome<T, E, K>>, C: Catch> Future for Interruptible<F, C> {
    type Output = Ran<T, E, K>;

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.project();
        let role = Role::Block { has_clauses: C::HAS_CLAUSES, awaits: *this.awaits || C::AWAITS };
        match caught::<C, _>(
            #[inline(always)]
            || this.code.advance(context, role, |outcome| outcome.0.is_ok()),
        ) {
            Poll::Ready(Ok(Some(outcome))) => Poll::Ready(Ok(outcome)),
            Poll::Ready(Ok(None)) => Poll::Ready(Err(Interruption::Cancelled)),
            Poll::Ready(Err(panic)) => Poll::Ready(Err(Interruption::Panicked(panic))),
            Poll::Pending => Poll::Pending,
        }
    }
}

/// [`run_block`], for a block that has a clause to run if its body is interrupted.
#[inline(always)]
pub fn run_interruptible<T, E, K, F: Future<Output = Outcome<T, E, K>>, C: Catch>(
    catch: C,
    awaits: bool,
    code: F,
) -> Interruptible<F, C> {
    Interruptible { code: Watched::new(code), catch, awaits }
}
