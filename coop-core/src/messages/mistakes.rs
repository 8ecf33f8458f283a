//! Impls that exist to fail. Each needs a trait that nothing implements, whose message names the
//! mistake, and gives the types that the user expected, so that no second error follows.

use crate::computation::future::{AsyncCode, AsyncKernel, AsyncUser};
use crate::computation::kernel::{Kernel, KernelCode};
use crate::computation::need::IsCall;
use crate::computation::{Perform, User};
use crate::context::Context;
use crate::outcome::{Diverges, Outcome, Step, ruled_out};
use crate::set::Never;
use core::fmt;
use core::future::Pending;
use core::pin::Pin;
use core::task;

/// `?` on an `Option`.
#[diagnostic::on_unimplemented(
    message = "`?` on an `Option` has no exception to raise",
    label = "this is an `Option`",
    note = "name the exception with `.ok_or(..)?` or `.ok_or_else(..)?`"
)]
pub trait NeedsOkOr {}

impl<C: Context + NeedsOkOr, T> Perform<'_, C, T, Never> for Option<T> {
    type Need = IsCall;

    fn perform(self, _: &mut C) -> Step<T, Never, C::Kill> {
        ruled_out()
    }
}

/// A kernel function called from user code, against `TyUser-Apply`.
#[diagnostic::on_unimplemented(
    message = "user code cannot call a kernel function",
    label = "this is a kernel function",
    note = "give it a state with `kernel {{ .. }} @ state finally {{ .. }}`, or call it from a co-operation"
)]
pub trait NeedsKernel {}

impl<C: Context + NeedsKernel, S, F: KernelCode<C, S>, X> Perform<'_, C, F::Value, Never>
    for Kernel<C, S, F, X>
{
    type Need = IsCall;

    fn perform(self, _: &mut C) -> Step<F::Value, Never, C::Kill> {
        ruled_out()
    }
}

/// `?` on an async computation.
#[diagnostic::on_unimplemented(
    message = "this call is async, so it is performed with `.await?`",
    label = "add `.await` before the `?`",
    note = "only async code can await: an `async user fn`, an `async fn` co-operation, or `coop! {{ async; .. }}`"
)]
pub trait NeedsAwait {}

/// Async code whose value is a `T`.
pub trait Gives<H, T> {}

impl<F: AsyncCode<H, Future: Future<Output = Outcome<T, E, K>>>, H, T, E, K> Gives<H, T> for F {}

impl<C: Context + NeedsAwait, D, H, F: Gives<H, T>, T, X> Perform<'_, C, T, Never>
    for AsyncUser<D, H, F, X>
{
    type Need = IsCall;

    fn perform(self, _: &mut C) -> Step<T, Never, C::Kill> {
        ruled_out()
    }
}

impl<C: Context + NeedsAwait, D, S, H, F: Gives<H, T>, T, X> Perform<'_, C, T, Never>
    for AsyncKernel<D, S, H, F, X>
{
    type Need = IsCall;

    fn perform(self, _: &mut C) -> Step<T, Never, C::Kill> {
        ruled_out()
    }
}

/// The subject of a mistake with a standard trait. Were it the computation, that trait's own message would be shown.
pub struct Marked<X>(X);

/// `.await` on a computation that is not async.
#[diagnostic::on_unimplemented(
    message = "this call is not async, so it is performed with `?` alone",
    label = "remove `.await`"
)]
pub trait NeedsNoAwait {}

impl<C, F, X> IntoFuture for User<C, F, X>
where
    Marked<X>: NeedsNoAwait,
{
    type Output = Result<Diverges, Never>;
    type IntoFuture = Pending<Self::Output>;
    fn into_future(self) -> Self::IntoFuture {
        ruled_out()
    }
}

/// An async computation used as a future.
#[diagnostic::on_unimplemented(
    message = "this call is not a future of its own; it is performed with `.await?`",
    label = "write `.await?` directly after the call",
    note = "in place of `join!`, write `coop::task::join(a, b).await?`; in place of `timeout`, `coop::tokio::cancel::within(limit, call).await?`",
    note = "or give them, `select!` or `coop::task::until` a whole `coop! {{ async; .. }}` block"
)]
pub trait NeedsAwaitAndQuestionMark {}

impl<C, H, F: AsyncCode<H>, X> Future for AsyncUser<C, H, F, X>
where
    Marked<X>: NeedsAwaitAndQuestionMark,
{
    type Output = <F::Future as Future>::Output;
    fn poll(self: Pin<&mut Self>, _: &mut task::Context<'_>) -> task::Poll<Self::Output> {
        ruled_out()
    }
}

/// A computation where its value was meant.
#[diagnostic::on_unimplemented(
    message = "this is a call that has not been performed: its `?` is missing",
    label = "add `?` after the call, or `.await?` if it is async"
)]
pub trait NeedsQuestionMark {}

macro_rules! printed {
    ($($computation:ident<$($parameter:ident),*>),*) => {$(
        printed!(Debug for $computation<$($parameter),*>);
        printed!(Display for $computation<$($parameter),*>);
    )*};
    ($style:ident for $computation:ident<$($parameter:ident),*>) => {
        impl<$($parameter),*> fmt::$style for $computation<$($parameter),*>
        where
            Marked<X>: NeedsQuestionMark,
        {
            fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
                ruled_out()
            }
        }
    };
}

printed!(User<C, F, X>, Kernel<C, S, F, X>, AsyncUser<C, H, F, X>, AsyncKernel<C, S, H, F, X>);
