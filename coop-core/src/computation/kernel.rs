//! The kernel monad: user computations, with state passed through and signals of their own.
//!
//! Kernel code may hold `getenv()` across an operation, but not across a kernel function, which
//! needs the state too. Both are written `f(..)?`, so the expansion has an arm for each:
//!
//! ```text
//! match mode(operand) {
//!     Mode::User(operand) => Mode::User(operand),
//!     Mode::Kernel(operand) => Mode::Kernel(reached(operand).run(state, context)),
//! }
//! ```
//!
//! Unless the operand is a kernel computation, [`reached`] returns [`Never`]. The borrow checker does
//! not look past such a call, so the state is borrowed only when it is really used.

use crate::computation::need::IfNeeded;
use crate::computation::{On, Perform, User, on};
use crate::context::Context;
use crate::outcome::{Kill, Outcome, Step, Stop};
use crate::runner::view::{Focused, focus};
use crate::set::Never;
use crate::set::membership::Sendable;
use crate::type_hints::hidden::Unpack;
use core::marker::PhantomData;

/// Kernel code with state `S`, in the context `C`.
pub trait KernelCode<C: Context, S> {
    /// The value that it gives.
    type Value;
    /// The exceptions that it may raise.
    type Raises;
    /// The signals that it may send.
    type Kills;
    /// Runs the code to its end. Its changes to `state` stay, however it ends.
    fn run(
        self,
        state: &mut S,
        context: &mut C,
    ) -> Outcome<Self::Value, Self::Raises, Kill<Self::Kills, C::Kill>>;
}

impl<C: Context, S, T, E, Z, F> KernelCode<C, S> for F
where
    F: FnOnce(&mut S, &mut C) -> Outcome<T, E, Kill<Z, C::Kill>>,
{
    type Value = T;
    type Raises = E;
    type Kills = Z;
    #[inline(always)]
    fn run(self, state: &mut S, context: &mut C) -> Outcome<T, E, Kill<Z, C::Kill>> {
        self(state, context)
    }
}

/// A kernel computation: a call of a kernel function that is yet to be performed.
pub type Kernel<C, S, F, Hidden = ()> = KernelCallWithoutQuestionMark<C, S, F, Hidden>;

/// [`Kernel`], under the name that the compiler shows where one is not expected.
#[must_use = "this does nothing until it is performed with `?`"]
pub struct KernelCallWithoutQuestionMark<C, S, F, Hidden>(
    pub(crate) F,
    pub(crate) PhantomData<fn() -> (C, S, Hidden)>,
);

/// Wraps the closure of a kernel function. The bound types the closure's parameters.
#[inline(always)]
pub fn kernel<C, S, F: FnOnce(&mut S, &mut C) -> Outcome<T, E, K>, T, E, K, Hidden>(
    code: F,
) -> Kernel<C, S, F, Hidden> {
    KernelCallWithoutQuestionMark(code, PhantomData)
}

on!(Kernel<C, S, F, Hidden>);

/// An operand of `?` in kernel code. One of the two sides is always [`Never`].
pub enum Mode<U, K> {
    /// An operand that leaves the state alone, so `getenv()` may be held across it.
    User(U),
    /// A kernel computation, which borrows the state.
    Kernel(K),
}

/// Tells kernel computations from the other operands of `?`.
#[diagnostic::on_unimplemented(
    message = "`?` cannot be applied to `{Self}`",
    label = "this is not a computation or a `Result`",
    note = "`?` performs a call of an operation, a user function or a kernel function, or raises the error of a `Result`"
)]
pub trait Operand {
    /// `Self` if it leaves the state alone, and otherwise [`Never`].
    type User;
    /// `Self` if it uses the state, and otherwise [`Never`].
    type Kernel;
    /// Wraps the operand in the one variant that its type allows.
    fn mode(self) -> Mode<Self::User, Self::Kernel>;
}

/// Puts types on one side of [`Mode`].
macro_rules! operands {
    ($($side:ident, not $other:ident: [$($generics:tt)*] $operand:ty;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Operand for $operand {
            type $side = Self;
            type $other = Never;
            #[inline(always)]
            fn mode(self) -> Mode<Self::User, Self::Kernel> {
                Mode::$side(self)
            }
        }
    )*};
}
pub(crate) use operands;

operands! {
    User, not Kernel: [T, E] Result<T, E>;
    User, not Kernel: [T] Option<T>;
    User, not Kernel: [] Never;
    User, not Kernel: [T, E, K] Outcome<T, E, K>;
    User, not Kernel: [C, F, H] User<C, F, H>;
    User, not Kernel: [C, F, H, N] On<User<C, F, H>, N>;
    Kernel, not User: [C, S, F, H] Kernel<C, S, F, H>;
    Kernel, not User: [C, S, F, H, N] On<Kernel<C, S, F, H>, N>;
}

/// Puts an operand of `?` on its side of [`Mode`].
#[inline(always)]
pub fn mode<M: Operand>(operand: M) -> Mode<M::User, M::Kernel> {
    operand.mode()
}

/// The identity. Where `T` is [`Never`], the code after the call is not borrow-checked.
#[inline(always)]
pub fn reached<T>(value: T) -> T {
    value
}

/// The state here, which must be the `S` that a kernel function asks for: *C* ≡ *C*′ in `Sub-Kernel`.
#[diagnostic::on_unimplemented(
    message = "this kernel function needs the state `{S}`, but the state here is `{Self}`",
    label = "declared with `@ {S}`",
    note = "give it its own state with `user {{ kernel {{ .. }} @ state finally {{ .. }} }} with {{}}`"
)]
#[doc(hidden)]
pub trait SameState<S> {
    /// The identity, which turns a failed equation of types into this trait's message.
    fn same(state: &mut Self) -> &mut S;
}

#[diagnostic::do_not_recommend]
impl<S> SameState<S> for S {
    #[inline(always)]
    fn same(state: &mut S) -> &mut S {
        state
    }
}

/// The kernel side of [`Mode`].
pub trait Stateful<'c, C, S> {
    /// An [`Outcome`], or [`Never`].
    type Ran;
    /// Runs it with the state.
    fn run(self, state: &mut S, context: &'c mut C) -> Self::Ran;
}

impl<C, S> Stateful<'_, C, S> for Never {
    type Ran = Never;
    fn run(self, _: &mut S, _: &mut C) -> Never {
        self
    }
}

impl<C: Context, S: SameState<Own>, Own, F: KernelCode<C, Own>, Hidden: Unpack> Stateful<'_, C, S>
    for Kernel<C, Own, F, Hidden>
{
    type Ran = Outcome<F::Value, F::Raises, Kill<F::Kills, C::Kill>>;
    #[inline(always)]
    fn run(self, state: &mut S, context: &mut C) -> Self::Ran {
        self.0.run(S::same(state), context)
    }
}

impl<'c, C: Context, S: SameState<Own>, Own, F, Hidden: Unpack, N> Stateful<'c, C, S>
    for On<Kernel<Focused<'c, C, N>, Own, F, Hidden>, N>
where
    F: KernelCode<Focused<'c, C, N>, Own>,
{
    type Ran = Outcome<F::Value, F::Raises, Kill<F::Kills, C::Kill>>;
    #[inline(always)]
    fn run(self, state: &mut S, context: &'c mut C) -> Self::Ran {
        self.0.0.run(S::same(state), &mut focus(context))
    }
}

/// Runs the kernel side of [`Mode`].
#[inline(always)]
pub fn with_state<'c, M: Stateful<'c, C, S>, C, S>(
    operand: M,
    state: &mut S,
    context: &'c mut C,
) -> M::Ran {
    operand.run(state, context)
}

/// A [`Mode`] whose kernel side has run, in code that may send the signals `Z`.
pub trait Conclude<'c, C: Context, T, E, Z, I> {
    /// See [`Perform::Need`].
    type Need;
    /// Performs the user side, or passes on the outcome of the kernel side.
    fn conclude(self, context: &'c mut C) -> Step<T, E, Kill<Z, C::Kill>>;
    /// The same, with the context only if it is needed.
    fn conclude_sparing(self, context: IfNeeded<'c, Self::Need, C>)
    -> Step<T, E, Kill<Z, C::Kill>>;
}

impl<'c, C: Context, T, E, Z, M: Perform<'c, C, T, E>> Conclude<'c, C, T, E, Z, ()>
    for Mode<M, Never>
{
    type Need = M::Need;

    #[inline(always)]
    fn conclude(self, context: &'c mut C) -> Step<T, E, Kill<Z, C::Kill>> {
        let Mode::User(operand) = self;
        Outcome(operand.perform(context)).map_kill(Kill::Outer).0
    }

    #[inline(always)]
    fn conclude_sparing(self, context: IfNeeded<'c, M::Need, C>) -> Step<T, E, Kill<Z, C::Kill>> {
        let Mode::User(operand) = self;
        Outcome(operand.perform_sparing(context)).map_kill(Kill::Outer).0
    }
}

impl<C: Context<Kill = K>, Z, I, T, E, Own: Sendable<Z, I>, K> Conclude<'_, C, T, E, Z, (I,)>
    for Mode<Never, Outcome<T, E, Kill<Own, K>>>
{
    type Need = Never;

    #[inline(always)]
    fn conclude(self, _: &mut C) -> Step<T, E, Kill<Z, K>> {
        <Self as Conclude<C, T, E, Z, (I,)>>::conclude_sparing(self, None)
    }

    #[inline(always)]
    fn conclude_sparing(self, _: IfNeeded<'_, Never, C>) -> Step<T, E, Kill<Z, K>> {
        let Mode::Kernel(Outcome(step)) = self;
        match step {
            Ok(value) => Ok(value),
            Err(Stop::Raise(exception)) => Err(Stop::Raise(exception)),
            Err(Stop::Kill(Kill::Own(signal))) => Err(Stop::Kill(Kill::Own(signal.embed()))),
            Err(Stop::Kill(Kill::Outer(kill))) => Err(Stop::Kill(Kill::Outer(kill))),
        }
    }
}

/// [`Conclude`], with a single impl, so that the compiler has no others to list in its errors.
pub trait InKernel<'c, C: Context, T, E, Z, I>: Sized {
    /// See [`Perform::Need`].
    type Need;
    /// See [`Conclude::conclude`].
    fn in_kernel(self, context: &'c mut C) -> Step<T, E, Kill<Z, C::Kill>>;
    /// See [`Conclude::conclude_sparing`].
    fn in_kernel_sparing(
        self,
        context: IfNeeded<'c, Self::Need, C>,
    ) -> Step<T, E, Kill<Z, C::Kill>>;
}

impl<'c, M: Conclude<'c, C, T, E, Z, I>, C: Context, T, E, Z, I> InKernel<'c, C, T, E, Z, I> for M {
    type Need = M::Need;

    #[inline(always)]
    fn in_kernel(self, context: &'c mut C) -> Step<T, E, Kill<Z, C::Kill>> {
        self.conclude(context)
    }

    #[inline(always)]
    fn in_kernel_sparing(self, context: IfNeeded<'c, M::Need, C>) -> Step<T, E, Kill<Z, C::Kill>> {
        self.conclude_sparing(context)
    }
}

/// `?` in kernel code.
#[inline(always)]
pub fn conclude<'c, M: InKernel<'c, C, T, E, Z, I>, C: Context, T, E, Z, I>(
    operand: M,
    context: &'c mut C,
) -> Step<T, E, Kill<Z, C::Kill>> {
    operand.in_kernel(context)
}

/// [`conclude`], where a loan may be alive. See [`need`](super::need).
#[inline(always)]
pub fn conclude_sparing<'c, M: InKernel<'c, C, T, E, Z, I, Need = N>, C: Context, T, E, Z, I, N>(
    operand: M,
    context: IfNeeded<'c, N, C>,
) -> Step<T, E, Kill<Z, C::Kill>> {
    operand.in_kernel_sparing(context)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::context::Top;
    use crate::outcome::kill;
    use crate::set::Or;

    type Sent = Or<u8, Never>;

    fn add_then_kill(state: &mut u8, _: &mut Top) -> Outcome<(), Never, Kill<Sent, Never>> {
        *state += 1;
        Outcome(kill(*state))
    }

    #[test]
    fn kernel_code_keeps_its_state_and_widens_its_signal() {
        let mut state = 4;
        let computation: Kernel<Top, u8, _> = kernel(add_then_kill);
        let ran = Mode::<Never, _>::Kernel(with_state(computation, &mut state, &mut Top));
        let step: Step<(), Never, Kill<Or<bool, Sent>, Never>> = conclude(ran, &mut Top);
        assert_eq!(step, Err(Stop::Kill(Kill::Own(Or::Tail(Or::Head(5))))));
        assert_eq!(state, 5);
    }
}
