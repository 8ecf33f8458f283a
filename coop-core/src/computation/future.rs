//! Async computations. `.await?` starts one, awaits its future, then applies `?` to the outcome.
//!
//! The future owns a *handle* on the context: usually `&mut C`, but the focused context itself after
//! `.on(..)`. Its type is always named, so `Send` is inferred through it.

use crate::computation::kernel::{Mode, Operand, SameState, operands};
use crate::computation::need::{IfNeeded, IsCall, needed};
use crate::computation::{On, Perform, on};
use crate::context::{Context, Host, no_spares};
use crate::outcome::Step;
use crate::outcome::park::Park;
use crate::runner::view::{Focused, focus};
use crate::set::Never;
use crate::type_hints::hidden::Unpack;
use crate::type_hints::then::Settled;
use core::future::Pending;
use core::marker::PhantomData;

/// Async code that takes its handles, `H`, when it starts.
pub trait AsyncCode<H> {
    /// Its future, which gives an [`Outcome`](crate::Outcome).
    type Future: Future;
    /// Moves the handles into the future. None of the code runs until that is polled.
    fn start(self, handles: H) -> Self::Future;
}

impl<H, Fut: Future, F: FnOnce(H) -> Fut> AsyncCode<H> for F {
    type Future = Fut;
    #[inline(always)]
    fn start(self, handles: H) -> Fut {
        self(handles)
    }
}

/// A call of an async operation or an async user function that is yet to be performed.
pub type AsyncUser<C, H, F, Hidden = ()> = UserCallWithoutAwait<C, H, F, Hidden>;

/// [`AsyncUser`], under the name that the compiler shows where one is not expected.
#[must_use = "this does nothing until it is performed with `.await?`"]
pub struct UserCallWithoutAwait<C, H, F, Hidden>(pub(crate) F, PhantomData<fn() -> (C, H, Hidden)>);

impl<C, H, F, Hidden> AsyncUser<C, H, F, Hidden> {
    /// The computation that runs `code`.
    #[inline(always)]
    pub(crate) fn of(code: F) -> Self {
        Self(code, PhantomData)
    }
}

/// Wraps the closure of an async operation or user function.
#[inline(always)]
pub fn async_user<C, H, F: FnOnce(H) -> R, R, Hidden>(code: F) -> AsyncUser<C, H, F, Hidden> {
    AsyncUser::of(code)
}

/// A call of an async kernel function that is yet to be performed.
pub type AsyncKernel<C, S, H, F, Hidden = ()> = KernelCallWithoutAwait<C, S, H, F, Hidden>;

/// [`AsyncKernel`], under the name that the compiler shows where one is not expected.
#[must_use = "this does nothing until it is performed with `.await?`"]
pub struct KernelCallWithoutAwait<C, S, H, F, Hidden>(F, PhantomData<fn() -> (C, S, H, Hidden)>);

/// Wraps the closure of an async kernel function.
#[inline(always)]
pub fn async_kernel<C, S, H, F: FnOnce(H) -> R, R, Hidden>(
    code: F,
) -> AsyncKernel<C, S, H, F, Hidden> {
    KernelCallWithoutAwait(code, PhantomData)
}

on!(AsyncUser<C, H, F, Hidden>);
on!(AsyncKernel<C, S, H, F, Hidden>);

operands! {
    User, not Kernel: [C, H, F, X] AsyncUser<C, H, F, X>;
    User, not Kernel: [C, H, F, X, N] On<AsyncUser<C, H, F, X>, N>;
    User, not Kernel: [C, S, H, F, X] AsyncKernel<C, S, H, F, X>;
}

/// What `.await?` applies to in user code.
#[diagnostic::on_unimplemented(
    message = "this cannot be awaited here",
    label = "not a future, an async operation or an async user function",
    note = "perform a call that is not async with `?` alone; an async kernel function needs kernel code"
)]
pub trait Start<'c, C>: Sized {
    /// The future to await.
    type Future: Future;
    /// [`IsCall`] if it needs the context, and otherwise [`Never`].
    type Need;

    /// Lends the context to the future, for as long as that lives.
    fn start(self, context: &'c mut C) -> Self::Future;

    /// The same, with the context only if it is needed.
    #[inline(always)]
    fn start_sparing(self, context: IfNeeded<'c, Self::Need, C>) -> Self::Future {
        self.start(needed(context))
    }
}

#[diagnostic::do_not_recommend]
impl<C, F: IntoFuture> Start<'_, C> for F {
    type Future = F::IntoFuture;
    type Need = Never;
    #[inline(always)]
    fn start(self, _: &mut C) -> F::IntoFuture {
        self.into_future()
    }

    #[inline(always)]
    fn start_sparing(self, _: IfNeeded<'_, Never, C>) -> F::IntoFuture {
        self.into_future()
    }
}

#[diagnostic::do_not_recommend]
impl<'c, C, F: AsyncCode<&'c mut C>, Hidden: Unpack + Settled<F::Future, Type: Future>> Start<'c, C>
    for AsyncUser<C, &'c mut C, F, Hidden>
{
    type Future = Hidden::Type;
    type Need = IsCall;
    #[inline(always)]
    fn start(self, context: &'c mut C) -> Hidden::Type {
        Hidden::settled(self.0.start(context))
    }
}

#[diagnostic::do_not_recommend]
impl<'c, C, N, F: AsyncCode<Focused<'c, C, N>>, Hidden: Unpack + Settled<F::Future, Type: Future>>
    Start<'c, C> for On<AsyncUser<Focused<'c, C, N>, Focused<'c, C, N>, F, Hidden>, N>
{
    type Future = Hidden::Type;
    type Need = IsCall;
    #[inline(always)]
    fn start(self, context: &'c mut C) -> Hidden::Type {
        Hidden::settled(self.0.0.start(focus(context)))
    }
}

/// The first half of `.await?` in user code.
///
/// It copies the future several times in a debug build. Inlined, those copies would stay on the stack while
/// the future is polled.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn start<'c, M: Start<'c, C>, C>(operand: M, context: &'c mut C) -> M::Future {
    operand.start(context)
}

/// [`start`], where a loan may be alive. See [`need`](super::need).
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn start_sparing<'c, M: Start<'c, C, Need = N>, C, N>(
    operand: M,
    context: IfNeeded<'c, N, C>,
) -> M::Future {
    operand.start_sparing(context)
}

/// The context for the `?` of `.await?`. The work is done, and the value may still borrow the real one.
pub struct Detached<K>(PhantomData<fn() -> K>);

impl<K: Park> Host for Detached<K> {
    type Kill = K;
}

impl<K: Park> Context for Detached<K> {
    no_spares!();
}

/// A context with the signals `K`, which borrows nothing.
#[inline(always)]
pub fn detached<K>() -> Detached<K> {
    Detached(PhantomData)
}

/// The second half of `.await?` in user code.
#[inline(always)]
pub fn attempt_awaited<M: for<'c> Perform<'c, Detached<K>, T, E>, K: Park, T, E>(
    output: M,
) -> Step<T, E, K> {
    output.perform(&mut detached())
}

/// Tells async kernel computations from the other operands of `.await?`.
#[diagnostic::on_unimplemented(
    message = "this cannot be awaited",
    label = "not a future, or a call of an async operation or function",
    note = "perform a call that is not async with `?` alone"
)]
pub trait AsyncOperand {
    /// `Self` if it leaves the state alone, and otherwise [`Never`].
    type User;
    /// `Self` if it uses the state, and otherwise [`Never`].
    type Kernel;
    /// [`PlainFuture`], [`UserCall`] or [`KernelCall`].
    type Kind;
    /// Wraps the operand in the one variant that its type allows.
    fn mode(self) -> Mode<Self::User, Self::Kernel>;
}

/// The kind of an ordinary future.
pub enum PlainFuture {}
/// The kind of an operand that needs the context.
pub enum UserCall {}
/// The kind of one that needs the state too.
pub enum KernelCall {}

macro_rules! async_operands {
    ($($side:ident, not $other:ident, $kind:ident: [$($generics:tt)*] $operand:ty;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> AsyncOperand for $operand {
            type $side = Self;
            type $other = Never;
            type Kind = $kind;
            #[inline(always)]
            fn mode(self) -> Mode<Self::User, Self::Kernel> {
                Mode::$side(self)
            }
        }
    )*};
}

async_operands! {
    User, not Kernel, PlainFuture: [F: IntoFuture] F;
    User, not Kernel, UserCall: [C, H, F, X] AsyncUser<C, H, F, X>;
    User, not Kernel, UserCall: [C, H, F, X, N] On<AsyncUser<C, H, F, X>, N>;
    Kernel, not User, KernelCall: [C, S, H, F, X] AsyncKernel<C, S, H, F, X>;
    Kernel, not User, KernelCall: [C, S, H, F, X, N] On<AsyncKernel<C, S, H, F, X>, N>;
}

/// Puts an operand of `.await?` on its side of [`Mode`].
#[inline(always)]
pub fn async_mode<M: AsyncOperand>(operand: M) -> Mode<M::User, M::Kernel> {
    operand.mode()
}

#[diagnostic::do_not_recommend]
impl<C> Start<'_, C> for Never {
    type Future = Pending<Never>;
    type Need = Never;
    fn start(self, _: &mut C) -> Pending<Never> {
        match self {}
    }
}

/// The kernel side of an async [`Mode`].
pub trait StartStateful<'c, 's, C, S> {
    /// The future to await.
    type Future: Future;
    /// Lends the state and the context to the future.
    fn start(self, state: &'s mut S, context: &'c mut C) -> Self::Future;
}

impl<C, S> StartStateful<'_, '_, C, S> for Never {
    type Future = Pending<Never>;
    fn start(self, _: &mut S, _: &mut C) -> Pending<Never> {
        match self {}
    }
}

impl<'c, 's, C, S: SameState<Own>, Own, F, Hidden: Unpack> StartStateful<'c, 's, C, S>
    for AsyncKernel<C, Own, (&'s mut Own, &'c mut C), F, Hidden>
where
    F: AsyncCode<(&'s mut Own, &'c mut C)>,
{
    type Future = F::Future;
    #[inline(always)]
    fn start(self, state: &'s mut S, context: &'c mut C) -> F::Future {
        self.0.start((S::same(state), context))
    }
}

impl<'c, 's, C, S: SameState<Own>, Own, F, Hidden: Unpack, N> StartStateful<'c, 's, C, S>
    for On<AsyncKernel<Focused<'c, C, N>, Own, (&'s mut Own, Focused<'c, C, N>), F, Hidden>, N>
where
    F: AsyncCode<(&'s mut Own, Focused<'c, C, N>)>,
{
    type Future = F::Future;
    #[inline(always)]
    fn start(self, state: &'s mut S, context: &'c mut C) -> F::Future {
        self.0.0.start((S::same(state), focus(context)))
    }
}

/// The first half of `.await?` on the kernel side of [`Mode`].
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn start_with_state<'c, 's, M: StartStateful<'c, 's, C, S>, C, S>(
    operand: M,
    state: &'s mut S,
    context: &'c mut C,
) -> M::Future {
    operand.start(state, context)
}
