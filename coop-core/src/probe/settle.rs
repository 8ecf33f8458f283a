//! A call as a `Result`: before one of `Result`'s methods, matched against `Ok` or `Err`, or after
//! `.await` with no `?`.
//!
//! The macros cannot tell a call from any other value, so they expand to an arm for each:
//!
//! ```text
//! if answer.is_call() { answer.give(PERFORM(answer.call().of(value))) } else { answer.keep(value) }
//! ```
//!
//! For anything but a call, `call()` gives [`Never`], and the compiler drops the rest of that arm before
//! it checks borrows or lays out a future. What remains moves the value once.

use crate::computation::future::AsyncOperand;
use crate::computation::kernel::Operand;
use crate::outcome::{Step, Stop, ruled_out};
use crate::probe::{Asked, First, Second, Third};
use crate::set::{Both, Never, Only, Or};
use core::convert::Infallible;

/// What Rust code matches against `Ok` and `Err`, or calls such methods on.
pub trait ResultLike {}

impl<T, E> ResultLike for Result<T, E> {}
impl<T, E> ResultLike for &Result<T, E> {}
impl<T, E> ResultLike for &mut Result<T, E> {}
impl<T> ResultLike for Option<T> {}

/// The expression is a call.
#[derive(Clone, Copy)]
pub struct IsCall;
/// It is any other value.
#[derive(Clone, Copy)]
pub struct IsValue;

macro_rules! answers {
    ($($(#[$doc:meta])* $question:ident($($receiver:tt)*), $rank:ident, [$($bound:tt)*] => $answer:ident;)*) => {$(
        impl<T: $($bound)*> Asked<T, $rank> {
            $(#[$doc])*
            #[inline(always)]
            pub fn $question($($receiver)*) -> $answer {
                $answer
            }
        }
    )*};
}

answers! {
    /// It is a `Result` already.
    used_as_result(self), First, [ResultLike] => IsValue;
    /// It can be performed.
    used_as_result(&self), Second, [Operand] => IsCall;
    /// It is something else with a method of that name, such as an iterator.
    used_as_result(&mut self), Third, [Sized] => IsValue;
    /// Rust can await it.
    awaited(self), First, [IntoFuture] => IsValue;
    /// It can be started.
    awaited(&self), Second, [AsyncOperand] => IsCall;
    /// It is for Rust to refuse.
    awaited(&mut self), Third, [Sized] => IsValue;
}

impl IsCall {
    /// Chooses the arm.
    #[inline(always)]
    pub fn is_call(self) -> bool {
        true
    }

    /// Enters the arm for a call.
    #[inline(always)]
    pub fn call(self) -> Self {
        self
    }

    /// The call.
    #[inline(always)]
    pub fn of<M>(self, call: M) -> M {
        call
    }

    /// Its result.
    #[inline(always)]
    pub fn give<T>(self, result: T) -> T {
        result
    }

    /// The arm that is not taken.
    pub fn keep<M, T>(self, _: M) -> T {
        ruled_out()
    }

    /// The arm that is not taken.
    pub fn keep_in_tuple<M, T>(self, _: M) -> T {
        ruled_out()
    }
}

impl IsValue {
    /// Chooses the arm.
    #[inline(always)]
    pub fn is_call(self) -> bool {
        false
    }

    /// Ends the arm that is not taken.
    pub fn call(self) -> Never {
        ruled_out()
    }

    /// The value of that arm.
    pub fn give<R, T>(self, _: R) -> T {
        ruled_out()
    }

    /// The value.
    #[inline(always)]
    pub fn keep<T>(self, value: T) -> T {
        value
    }

    /// The value, as a field. A debug build would copy it once more to build the tuple itself.
    #[inline(always)]
    pub fn keep_in_tuple<T>(self, value: T) -> (T,) {
        (value,)
    }
}

impl Never {
    /// What the arm that is not taken performs.
    pub fn of<T>(self, _: T) -> Self {
        self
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
        assert!(ask(&call).used_as_result().is_call());
        assert_eq!(settled(attempt(call, &mut Top)), Ok(Err(7)));
        assert!(!ask(&(1..3)).used_as_result().is_call());
    }
}
