//! Statements in async code.
//!
//! The rest of a block is watched as any body is. An action that awaits is exempt from cancellation. One
//! that does not must run even if the future is dropped, and it uses variables that only the future has.
//! So the destructor of [`Concluding`] polls it a last time, in which the [`Rest`] ends at once.

use crate::closure::lexical::Moved;
use crate::pace::{Awaited, Pace};
use crate::poll::body::Watched;
use crate::poll::clause::{Shield, Started, skipped};
use crate::poll::interruption::{Catch, caught};
use crate::poll::role::{Role, Spot};
use crate::poll::watch::stay_cancelled;
use crate::scope::carrier::{Carrier, Told};
use crate::scope::ended::{Ended, Ending, Flow};
use crate::scope::{Form, Statement, Whole};
use core::cell::Cell;
use core::future::{Ready, ready};
use core::marker::PhantomData;
use core::mem::replace;
use core::pin::Pin;
use core::task::{Context, Poll, Waker};

std::thread_local! {
    /// Set from the start of a last poll until that reaches its [`Rest`], which it does first.
    static IS_LAST_POLL: Cell<bool> = const { Cell::new(false) };
}

/// A future that is built only by `.await`. A debug build then keeps one copy of it on the stack, not three.
pub struct Lazy<G>(pub(crate) G);

impl<G: FnOnce() -> Fut, Fut: Future> IntoFuture for Lazy<G> {
    type Output = Fut::Output;
    type IntoFuture = Fut;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn into_future(self) -> Fut {
        self.0()
    }
}

pin_project_lite::pin_project! {
    /// The rest of a block, or an action.
    pub struct Rest<Fut, C: Catch, S> {
        #[pin]
        code: Watched<Fut>,
        catch: C,
        // Its `Statement` and its `Pace`.
        types: PhantomData<fn() -> S>,
    }

    impl<Fut, C: Catch, S> PinnedDrop for Rest<Fut, C, S> {
        fn drop(this: Pin<&mut Self>) {
            let this = this.project();
            this.code.abandon(this.catch);
        }
    }
}

impl<Fut: Future<Output = F::Code>, C: Catch, R, K, I, F: Form<R, K>, How: Pace> Future
    for Rest<Fut, C, (Statement<R, K, I, F>, How)>
{
    type Output = Ended<F::Value, F::Jumps, R>;

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.project();
        let role = match C::IS_ACTION {
            true => Role::Action,
            false => Role::Block { has_clauses: C::HAS_CLAUSES, awaits: How::AWAITS || C::AWAITS },
        };
        let poll = caught::<C, _>(
            #[inline(always)]
            || {
                if !IS_LAST_POLL.replace(false) {
                    return this.code.advance(context, role, F::is_success);
                }
                let (watch, code) = this.code.parts();
                watch.discard(code);
                Poll::Ready(None)
            },
        );
        poll.map(|ending| match ending {
            Ok(Some(code)) => Ended::Left(F::flow(code)),
            Ok(None) => Ended::Cancelled,
            Err(panic) => Ended::Panicked(panic),
        })
    }
}

/// The [`Catch`] of a rest whose action a destructor can run.
impl Catch for () {
    const PANICS: bool = true;
    const HAS_CLAUSES: bool = false;

    fn skipped(&self) {}
}

/// The [`Catch`] of an action that awaits, if that `HAS_STARTED`, or else of the rest before it. `G` gives
/// the action's place, and takes no room in the future.
pub struct Acting<G, const HAS_STARTED: bool>(G);

impl<G: Fn() -> Spot, const HAS_STARTED: bool> Catch for Acting<G, HAS_STARTED> {
    const PANICS: bool = true;
    const IS_ACTION: bool = HAS_STARTED;

    fn skipped(&self) {
        if HAS_STARTED { Started::cut_off(self.0()) } else { skipped(self.0()) }
    }
}

/// The types of some async code and of its function. It would capture a reference to a `Statement`, which
/// is `Copy`, so it is handed these.
pub type Types<R, K, I, F> = Moved<(Statement<R, K, I, Whole>, Statement<R, K, I, F>)>;

impl<R, K, I, F: Form<R, K>> Statement<R, K, I, F> {
    #[inline(always)]
    fn handed(self) -> Types<R, K, I, F> {
        Moved((Statement(PhantomData), self))
    }

    /// The rest of a block, whose pace is `Awaited` if it or the action awaits.
    #[inline(always)]
    pub fn rest<How: Pace, C: Catch, Fut: Future<Output = F::Code>>(
        self,
        _: How,
        catch: C,
        code: impl FnOnce(Types<R, K, I, F>) -> Fut,
    ) -> Lazy<impl FnOnce() -> Rest<Fut, C, (Self, How)>> {
        Lazy(move || Rest { code: Watched::new(code(self.handed())), catch, types: PhantomData })
    }

    /// What [`rest`](Self::rest) needs to know of an action that awaits, and that a failure would run.
    #[inline(always)]
    pub fn before<G: Fn() -> Spot>(self, spot: G) -> Acting<G, false> {
        Acting(spot)
    }

    /// The action at `spot`, which awaits.
    #[inline(always)]
    pub fn awaited<G: Fn() -> Spot, Fut: Future<Output = F::Code>>(
        self,
        spot: G,
        code: impl FnOnce(Types<R, K, I, F>) -> Fut,
    ) -> Lazy<impl FnOnce() -> Rest<Fut, Acting<G, true>, (Self, Awaited)>> {
        self.rest(Awaited, Acting(spot), code)
    }

    /// A statement whose only await is that of its [`Rest`], so that a destructor can finish it.
    #[inline(always)]
    pub fn persisting<Fut: Future<Output = Ended<F::Value, F::Jumps, R>>>(
        self,
        code: impl FnOnce(Types<R, K, I, F>) -> Fut,
    ) -> Lazy<impl FnOnce() -> Concluding<Fut>> {
        Lazy(move || concluding(code(self.handed()), true))
    }
}

impl<R: Carrier<K> + Told<I>, K, I> Statement<R, K, I, Whole> {
    /// [`act`](Self::act), in async code.
    #[inline(always)]
    pub fn act_shielded<V, J>(
        self,
        rest: Ended<V, J, R>,
        spot: Spot,
        code: impl FnOnce(Ending<'_, R::Error>) -> R::With<()>,
    ) -> Ended<V, J, R> {
        let shield = Shield::raise();
        let action = self.run_action(&rest, code);
        drop(shield);
        self.then(rest, action, spot)
    }
}

/// What a last poll can end with.
pub trait Last {
    /// Lets a panic go on, unless another is under way.
    fn finish(self);
}

impl<V, J, R> Last for Ended<V, J, R> {
    fn finish(self) {
        if let (Self::Panicked(panic), false) = (self, std::thread::panicking()) {
            panic.resume()
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Running,
    /// The code waits in its [`Rest`].
    Waiting,
    Cancelled,
}

pin_project_lite::pin_project! {
    /// A whole statement. It lets a panic or a cancellation go on, and gives where the code does otherwise.
    pub struct Concluding<Fut>
    where
        Fut: Future,
        Fut::Output: Last,
    {
        #[pin]
        code: Fut,
        phase: Phase,
        persists: bool,
    }

    impl<Fut> PinnedDrop for Concluding<Fut>
    where
        Fut: Future,
        Fut::Output: Last,
    {
        fn drop(this: Pin<&mut Self>) {
            let this = this.project();
            if *this.persists && *this.phase == Phase::Waiting {
                IS_LAST_POLL.set(true);
                if let Poll::Ready(ended) = this.code.poll(&mut Context::from_waker(Waker::noop())) {
                    ended.finish();
                }
            }
        }
    }
}

impl<V, J, R, Fut: Future<Output = Ended<V, J, R>>> Future for Concluding<Fut> {
    type Output = Flow<V, J, R>;

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.project();
        if replace(this.phase, Phase::Running) != Phase::Cancelled {
            match this.code.poll(context) {
                Poll::Ready(Ended::Cancelled) => {}
                Poll::Ready(ended) => return Poll::Ready(ended.go_on()),
                Poll::Pending => {
                    *this.phase = Phase::Waiting;
                    return Poll::Pending;
                }
            }
        }
        *this.phase = Phase::Cancelled;
        stay_cancelled(context.waker())
    }
}

#[inline(always)]
pub(crate) fn concluding<Fut: Future<Output: Last>>(code: Fut, persists: bool) -> Concluding<Fut> {
    Concluding { code, phase: Phase::Running, persists }
}

impl<V, J, R> Ended<V, J, R> {
    /// [`go_on`](Self::go_on), for code that may have been cancelled.
    #[inline(always)]
    pub fn conclude(self) -> Concluding<Ready<Self>> {
        concluding(ready(self), false)
    }
}
