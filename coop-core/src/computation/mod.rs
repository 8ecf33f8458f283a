//! The user monad: computations, and the `?` that performs them.

pub(crate) mod future;
pub(crate) mod kernel;
pub(crate) mod loan;
pub(crate) mod need;

use crate::computation::need::{IfNeeded, IsCall, needed};
use crate::context::Context;
use crate::outcome::{Outcome, Step, Stop};
use crate::runner::view::{Focused, focus};
use crate::set::membership::Raisable;
use crate::set::{Never, Only};
use crate::type_hints::hidden::Unpack;
use core::marker::PhantomData;

/// User code in the context `C`, which gives a `T` or raises a member of `E`.
///
/// These are parameters, not associated types, because each projection repeats the compiler's work.
#[diagnostic::on_unimplemented(
    message = "this call cannot be performed in this way",
    label = "perform it by itself, with `?`"
)]
pub trait Code<C: Context, T, E> {
    /// Runs the code to its end, performing its operations in `context`.
    fn run(self, context: &mut C) -> Outcome<T, E, C::Kill>;
}

#[diagnostic::do_not_recommend]
impl<C: Context, T, E, F: FnOnce(&mut C) -> Outcome<T, E, C::Kill>> Code<C, T, E> for F {
    #[inline(always)]
    fn run(self, context: &mut C) -> Outcome<T, E, C::Kill> {
        self(context)
    }
}

/// [`Code`], for a value that holds an `impl Trait`, which cannot be a type argument of another.
pub trait UserCode<C: Context>: Code<C, Self::Value, Self::Raises> {
    /// The value that it gives.
    type Value;
    /// The exceptions that it may raise.
    type Raises;
}

impl<C: Context, T, E, F: FnOnce(&mut C) -> Outcome<T, E, C::Kill>> UserCode<C> for F {
    type Value = T;
    type Raises = E;
}

/// A user computation: a call of an operation or a user function that is yet to be performed.
pub type User<C, F, Hidden = ()> = UserCallWithoutQuestionMark<C, F, Hidden>;

/// [`User`], under the name that the compiler shows where one is not expected.
#[must_use = "this does nothing until it is performed with `?`"]
pub struct UserCallWithoutQuestionMark<C, F, Hidden>(
    pub(crate) F,
    pub(crate) PhantomData<fn() -> (C, Hidden)>,
);

impl<C, F, Hidden> User<C, F, Hidden> {
    /// The computation that runs `code`.
    #[inline(always)]
    pub(crate) fn of(code: F) -> Self {
        Self(code, PhantomData)
    }
}

/// Wraps the closure of an operation or user function. The bound types the closure's parameter.
#[inline(always)]
pub fn user<C, F: FnOnce(&mut C) -> Outcome<T, E, K>, T, E, K, Hidden>(
    code: F,
) -> User<C, F, Hidden> {
    UserCallWithoutQuestionMark(code, PhantomData)
}

/// A computation to be performed against the runner named `N` alone.
#[must_use = "this does nothing until it is performed with `?`"]
pub struct On<M, N>(pub(crate) M, pub(crate) PhantomData<fn() -> N>);

/// Gives each kind of computation its `on` method.
macro_rules! on {
    ($computation:ident<$($parameter:ident),*>) => {
        impl<$($parameter),*> $computation<$($parameter),*> {
            /// Directs every operation of this computation to the runner with the given name.
            #[inline(always)]
            pub fn on<N>(self, _name: N) -> On<Self, N> {
                On(self, PhantomData)
            }
        }
    };
}
pub(crate) use on;

on!(User<C, F, Hidden>);

/// What `?` applies to in user code.
#[diagnostic::on_unimplemented(
    message = "`?` cannot be applied to `{Self}`",
    label = "this is not a computation or a `Result`",
    note = "`?` performs a call of an operation, a user function or a kernel function, or raises the error of a `Result`"
)]
pub trait Perform<'c, C: Context, T, E>: Sized {
    /// [`IsCall`] if it needs the context, and otherwise [`Never`].
    type Need;

    /// Runs a computation in `context`, or turns an `Err` into an exception.
    fn perform(self, context: &'c mut C) -> Step<T, E, C::Kill>;

    /// The same, with the context only if it is needed.
    #[inline(always)]
    fn perform_sparing(self, context: IfNeeded<'c, Self::Need, C>) -> Step<T, E, C::Kill> {
        self.perform(needed(context))
    }
}

impl<C: Context, T, E, F: Code<C, T, E>, Hidden: Unpack> Perform<'_, C, T, E>
    for User<C, F, Hidden>
{
    type Need = IsCall;

    #[inline(always)]
    fn perform(self, context: &mut C) -> Step<T, E, C::Kill> {
        self.0.run(context).0
    }
}

impl<'c, C: Context, T, E, N, M: Directed<'c, C, N, T, E>> Perform<'c, C, T, E> for On<M, N> {
    type Need = IsCall;

    #[inline(always)]
    fn perform(self, context: &'c mut C) -> Step<T, E, C::Kill> {
        self.0.directed(context)
    }
}

/// A computation that `.on(..)?` performs in user code.
#[diagnostic::on_unimplemented(
    message = "`.on(..)?` cannot perform this computation here",
    note = "an async one needs `.on(..).await?`, and a kernel function needs kernel code"
)]
pub trait Directed<'c, C: Context, N, T, E> {
    /// Performs it against the runner named `N`.
    fn directed(self, context: &'c mut C) -> Step<T, E, C::Kill>;
}

#[diagnostic::do_not_recommend]
impl<'c, C: Context, N, T, E, F: Code<Focused<'c, C, N>, T, E>, Hidden: Unpack>
    Directed<'c, C, N, T, E> for User<Focused<'c, C, N>, F, Hidden>
{
    #[inline(always)]
    fn directed(self, context: &'c mut C) -> Step<T, E, C::Kill> {
        self.0.run(&mut focus(context)).0
    }
}

#[diagnostic::do_not_recommend]
impl<C: Context, T, E> Perform<'_, C, T, Only<E>> for Result<T, E> {
    type Need = Never;

    #[inline(always)]
    fn perform(self, _: &mut C) -> Step<T, Only<E>, C::Kill> {
        match self {
            Ok(value) => Ok(value),
            Err(error) => Err(Stop::Raise(Only(error))),
        }
    }

    #[inline(always)]
    fn perform_sparing(self, _: IfNeeded<'_, Never, C>) -> Step<T, Only<E>, C::Kill> {
        self.map_err(|error| Stop::Raise(Only(error)))
    }
}

/// The operand in an arm that is never taken.
#[diagnostic::do_not_recommend]
impl<C: Context> Perform<'_, C, Never, Never> for Never {
    type Need = IsCall;

    fn perform(self, _: &mut C) -> Step<Never, Never, C::Kill> {
        match self {}
    }
}

/// An async computation that has been awaited.
#[diagnostic::do_not_recommend]
impl<C: Context<Kill = K>, T, E, K> Perform<'_, C, T, E> for Outcome<T, E, K> {
    type Need = IsCall;

    #[inline(always)]
    fn perform(self, _: &mut C) -> Step<T, E, K> {
        self.0
    }
}

/// `?` in user code, where `E` is the set of exceptions that the code around it accepts.
#[inline(always)]
#[track_caller]
pub fn perform<'c, M: Perform<'c, C, T, Set>, C: Context, T, Set: Raisable<E, I>, E, I>(
    operand: M,
    context: &'c mut C,
) -> Step<T, E, C::Kill> {
    match operand.perform(context) {
        Ok(value) => Ok(value),
        Err(Stop::Raise(exception)) => Err(Stop::Raise(exception.embed())),
        Err(Stop::Kill(kill)) => Err(Stop::Kill(kill)),
    }
}

/// `?` in user code, where a [`Router`](crate::Router) places the exception.
#[inline(always)]
pub fn attempt<'c, M: Perform<'c, C, T, E>, C: Context, T, E>(
    operand: M,
    context: &'c mut C,
) -> Step<T, E, C::Kill> {
    operand.perform(context)
}

/// [`attempt`], where a loan may be alive. See [`need`].
#[inline(always)]
pub fn attempt_sparing<'c, M: Perform<'c, C, T, E, Need = N>, C: Context, T, E, N>(
    operand: M,
    context: IfNeeded<'c, N, C>,
) -> Step<T, E, C::Kill> {
    operand.perform_sparing(context)
}

/// Passes on an exception that no clause needs to inspect, or a signal.
#[inline(always)]
#[track_caller]
pub fn pass<T, Set: Raisable<E, I>, E, K, I>(stop: Stop<Set, K>) -> Step<T, E, K> {
    match stop {
        Stop::Raise(exception) => Err(Stop::Raise(exception.embed())),
        Stop::Kill(kill) => Err(Stop::Kill(kill)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::context::Top;
    use crate::set::Or;

    #[test]
    fn a_computation_runs_only_when_performed() {
        let runs = core::cell::Cell::new(0);
        let computation: User<Top, _> =
            user(|_: &mut Top| Outcome::<_, Never, _>(Ok(runs.replace(runs.get() + 1))));
        assert_eq!(runs.get(), 0);
        assert_eq!(attempt(computation, &mut Top), Ok(0));
        assert_eq!(runs.get(), 1);
    }

    #[test]
    fn an_error_becomes_an_exception() {
        let step: Step<(), Or<bool, Or<u8, Never>>, _> = perform(Err(3u8), &mut Top);
        assert_eq!(step, Err(Stop::Raise(Or::Tail(Or::Head(3)))));
    }
}
