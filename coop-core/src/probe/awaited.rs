//! `.await` with no `?`, whose operand may be a call or an ordinary future.
//!
//! A debug build keeps a copy of a future on the stack for each variable or function that it passes
//! through. So the operand goes straight into [`ask_awaited`], and its type then decides whether the
//! context and the state are lent to it. As with `?` in kernel code, an arm that lends what is not needed
//! starts with a value of [`Never`], and is not checked for borrows.

use crate::computation::future::{
    AsyncOperand, KernelCall, PlainFuture, Start, StartStateful, UserCall,
};
use crate::computation::kernel::Mode;
use crate::computation::need::{IfNeeded, IsCall, needed};
use crate::outcome::ruled_out;
use crate::probe::Witness;
use crate::probe::settle::Is;
use crate::set::Never;
use core::future::Ready;
use core::marker::PhantomData;
use core::pin::Pin;
use core::task::{Context, Poll};

/// How an operand `M` of this kind starts.
pub trait Starts<'c, 's, M, C, S> {
    /// [`IsCall`] if it needs the context, and otherwise [`Never`].
    type Context;
    /// Likewise for the state.
    type State;
    /// What runs.
    type Future: Future;
    /// A future that the lint for an unused value treats as it should treat `M`.
    type Linted;
    /// Starts it.
    fn start(
        operand: M,
        context: IfNeeded<'c, Self::Context, C>,
        state: IfNeeded<'s, Self::State, S>,
    ) -> Self::Future;
}

impl<M: IntoFuture, C, S> Starts<'_, '_, M, C, S> for PlainFuture {
    type Context = Never;
    type State = Never;
    type Future = M::IntoFuture;
    type Linted = M;

    #[inline(always)]
    fn start(operand: M, _: IfNeeded<Never, C>, _: IfNeeded<Never, S>) -> Self::Future {
        operand.into_future()
    }
}

impl<'c, M: Start<'c, C>, C, S> Starts<'c, '_, M, C, S> for UserCall {
    type Context = IsCall;
    type State = Never;
    type Future = M::Future;
    type Linted = Ready<Result<(), ()>>;

    #[inline(always)]
    fn start(operand: M, context: IfNeeded<'c, IsCall, C>, _: IfNeeded<Never, S>) -> Self::Future {
        operand.start(needed(context))
    }
}

impl<'c, 's, M: StartStateful<'c, 's, C, S>, C, S> Starts<'c, 's, M, C, S> for KernelCall {
    type Context = IsCall;
    type State = IsCall;
    type Future = M::Future;
    type Linted = Ready<Result<(), ()>>;

    #[inline(always)]
    fn start(
        operand: M,
        context: IfNeeded<'c, IsCall, C>,
        state: IfNeeded<'s, IsCall, S>,
    ) -> M::Future {
        operand.start(needed(state), needed(context))
    }
}

/// Starts the operand of `.await`, and gives its future to `pin`, which is `Box::pin` or the identity. It
/// is not inlined in a debug build, where its copies would stay on the stack.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn ask_awaited<'c, 's, M: AsyncOperand<Kind = K>, K: Starts<'c, 's, M, C, S>, C, S, F>(
    operand: M,
    context: IfNeeded<'c, K::Context, C>,
    state: IfNeeded<'s, K::State, S>,
    pin: impl FnOnce(K::Future) -> F,
    _: Witness<K::Linted>,
) -> Tagged<F, K> {
    Tagged { future: pin(K::start(operand, context, state)), kind: PhantomData }
}

/// The state of user code, under the name that an error shows.
pub struct NoneInUserCode;

pin_project_lite::pin_project! {
    /// A future whose output says what kind of operand it came from.
    pub struct Tagged<F, Kind> {
        #[pin]
        future: F,
        kind: PhantomData<fn() -> Kind>,
    }
}

macro_rules! tags {
    ($($kind:ident: $call:ty, $value:ty, |$output:ident| $tagged:expr;)*) => {$(
        impl<F: Future> Future for Tagged<F, $kind> {
            type Output = Is<$call, $value>;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
                match self.project().future.poll(context) {
                    Poll::Ready($output) => Poll::Ready($tagged),
                    Poll::Pending => Poll::Pending,
                }
            }
        }
    )*};
}

tags! {
    PlainFuture: (Never, Mode<Never, Never>), F::Output, |output| Is::Value(output);
    UserCall: (IsCall, Mode<F::Output, Never>), Never, |output| Is::Call((IsCall, Mode::User(output)));
    KernelCall: (IsCall, Mode<Never, F::Output>), Never, |output| Is::Call((IsCall, Mode::Kernel(output)));
}

impl<C, V> Is<C, V> {
    /// What a call gave. Like the next, it is not inlined in a debug build.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn call(self) -> C {
        let Is::Call(call) = self else { ruled_out() };
        call
    }

    /// The same value, beside the result that a call would have given.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn kept<R>(self) -> Is<R, V> {
        let Is::Value(value) = self else { ruled_out() };
        Is::Value(value)
    }
}
