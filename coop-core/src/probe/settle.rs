//! A call as a `Result`: before one of `Result`'s methods, matched against `Ok` or `Err`, or after
//! `.await` with no `?`.
//!
//! Anything but a call is wrapped as a [`Value`], a computation that does nothing. Either is performed
//! as `?` would, and [`settled`] then turns a call's exception into an `Err`.

use crate::computation::Perform;
use crate::computation::kernel::{Mode, Operand};
use crate::context::Context;
use crate::outcome::{Step, Stop};
use crate::probe::{Asked, First, Second, Third};
use crate::set::{Both, Never, Only, Or};
use core::convert::Infallible;
use core::pin::Pin;
use core::task::{self, Poll};

/// What Rust code matches against `Ok` and `Err`, or calls such methods on.
pub trait ResultLike {}

impl<T, E> ResultLike for Result<T, E> {}
impl<T, E> ResultLike for &Result<T, E> {}
impl<T, E> ResultLike for &mut Result<T, E> {}
impl<T> ResultLike for Option<T> {}

/// The expression is an operand as it stands.
pub struct Unchanged;
/// It is any other value.
pub struct IsValue;
/// It is an ordinary future.
pub struct IsFuture;

impl<T: ResultLike> Asked<T, First> {
    /// It is a `Result` already.
    #[inline(always)]
    pub fn used_as_result(self) -> IsValue {
        IsValue
    }
}

impl<T: Operand> Asked<T, Second> {
    /// It can be performed.
    #[inline(always)]
    pub fn used_as_result(&self) -> Unchanged {
        Unchanged
    }
}

impl<T> Asked<T, Third> {
    /// It is something else with a method of that name, such as an iterator.
    #[inline(always)]
    pub fn used_as_result(&mut self) -> IsValue {
        IsValue
    }
}

impl<T: IntoFuture> Asked<T, First> {
    /// Rust can await it.
    #[inline(always)]
    pub fn awaited(self) -> IsFuture {
        IsFuture
    }
}

impl<T> Asked<T, Second> {
    /// It is a call, or else gets the error that it would before `.await?`.
    #[inline(always)]
    pub fn awaited(&self) -> Unchanged {
        Unchanged
    }
}

impl Unchanged {
    /// The operand itself.
    #[inline(always)]
    pub fn operand<M>(self, operand: M) -> M {
        operand
    }
}

impl IsValue {
    /// The value, as an operand of `?`.
    #[inline(always)]
    pub fn operand<T>(self, value: T) -> Value<T> {
        Value(value)
    }
}

impl IsFuture {
    /// The future, as an operand of `.await?`.
    #[inline(always)]
    pub fn operand<F: IntoFuture>(self, future: F) -> Valued<F::IntoFuture> {
        Valued { future: future.into_future() }
    }
}

/// A computation that only gives its value.
pub struct Value<T>(T);

/// The exceptions of a [`Value`]: none, and it does not become a `Result`.
pub enum AsItIs {}

#[diagnostic::do_not_recommend]
impl<C: Context, T> Perform<'_, C, T, AsItIs> for Value<T> {
    #[inline(always)]
    fn perform(self, _: &mut C) -> Step<T, AsItIs, C::Kill> {
        Ok(self.0)
    }
}

#[diagnostic::do_not_recommend]
impl<T> Operand for Value<T> {
    type User = Self;
    type Kernel = Never;

    #[inline(always)]
    fn mode(self) -> Mode<Self, Never> {
        Mode::User(self)
    }
}

pin_project_lite::pin_project! {
    /// A future whose output is a [`Value`].
    pub struct Valued<F> {
        #[pin]
        future: F,
    }
}

impl<F: Future> Future for Valued<F> {
    type Output = Value<F::Output>;

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, context: &mut task::Context<'_>) -> Poll<Self::Output> {
        self.project().future.poll(context).map(Value)
    }
}

/// A set of exceptions that fits in the `Err` of a `Result<T, _>`.
#[diagnostic::on_unimplemented(
    message = "this call can raise several types, so it is not a `Result`",
    label = "a `Result` has one type of error",
    note = "convert them to one with `try raises E {{ call()? }}`, or give each a clause with `try {{ .. }} with {{ .. }}`"
)]
pub trait Settles<T> {
    /// What the expression gives.
    type Value;
    /// Gives it.
    fn settle(ending: Result<T, Self>) -> Self::Value
    where
        Self: Sized;
}

#[diagnostic::do_not_recommend]
impl<T> Settles<T> for AsItIs {
    type Value = T;

    #[inline(always)]
    fn settle(Ok(value): Result<T, Self>) -> T {
        value
    }
}

/// The end of a set. As a bound, it keeps the compiler from suggesting a shorter set.
pub trait NoOther {
    /// There is no such value.
    fn absurd(self) -> !;
}

impl NoOther for Never {
    fn absurd(self) -> ! {
        match self {}
    }
}

macro_rules! one_type {
    ($([$($generics:tt)*] $set:ty => $error:ty, |$exception:pat_param| $value:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T, $($generics)*> Settles<T> for $set {
            type Value = Result<T, $error>;

            #[inline(always)]
            fn settle(ending: Result<T, Self>) -> Self::Value {
                ending.map_err(|$exception| $value)
            }
        }
    )*};
}

one_type! {
    [] Never => Infallible, |never| match never {};
    [] Both<Never, Never> => Infallible, |never| match never {};
    [E] Only<E> => E, |Only(error)| error;
    [E, Rest: NoOther] Or<E, Rest> => E, |set| match set {
        Or::Head(error) => error,
        Or::Tail(rest) => rest.absurd(),
    };
    [E] Both<Only<E>, Never> => E, |Both::Left(Only(error))| error;
    [E] Both<Never, Only<E>> => E, |Both::Right(Only(error))| error;
    [E] Both<Only<E>, Only<E>> => E, |(Both::Left(Only(error)) | Both::Right(Only(error)))| error;
}

/// The value of the expression, or the signal that passes it.
#[inline(always)]
pub fn settled<T, Set: Settles<T>, K>(step: Step<T, Set, K>) -> Result<Set::Value, K> {
    match step {
        Ok(value) => Ok(Set::settle(Ok(value))),
        Err(Stop::Raise(exception)) => Ok(Set::settle(Err(exception))),
        Err(Stop::Kill(kill)) => Err(kill),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::computation::{User, attempt, user};
    use crate::context::Top;
    use crate::outcome::{Outcome, raise};
    use crate::probe::ask;

    #[test]
    fn a_call_becomes_a_result_and_anything_else_stays_as_it_is() {
        let call: User<Top, _> = user(|_: &mut Top| Outcome::<(), Only<u8>, _>(raise(7u8)));
        let call = ask(&call).used_as_result().operand(call);
        assert_eq!(settled(attempt(call, &mut Top)), Ok(Err(7)));
        let range = ask(&(1..3)).used_as_result().operand(1..3);
        assert_eq!(settled(attempt(range, &mut Top)), Ok(1..3));
    }
}
