//! A call as a `Result`: before one of `Result`'s methods, or matched against `Ok` or `Err`.
//!
//! The macros cannot tell a call from any other value, so they expand to an arm for each:
//!
//! ```text
//! given(match answer {
//!     Some(call) => Is::Call(Side::give(call, PERFORM(call.of(operand)))),
//!     None => Is::Value(operand),
//! })
//! ```
//!
//! For an ordinary value `call` is [`Never`], and the compiler drops that arm before it checks borrows or
//! lays out a future. So the value is only moved.

use crate::computation::kernel::Operand;
use crate::computation::need::IsCall;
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

/// What an expression turns out to be.
pub enum Is<C, V> {
    /// A call.
    Call(C),
    /// Any other value.
    Value(V),
}

/// The result of a call that has been performed.
pub struct Performed<T>(T);

/// An answer as a constant. A function could unwind and drop the operand, and a debug build would then
/// keep two more copies of that.
pub trait Answered {
    /// `Some`, if there is anything that it could hold.
    const ANSWER: Self;
}

impl Answered for Option<IsCall> {
    const ANSWER: Self = Some(IsCall);
}

impl Answered for Option<Never> {
    const ANSWER: Self = None;
}

impl<T: ResultLike> Asked<T, First> {
    /// It is a `Result` already.
    pub fn used_as_result(self) -> Option<Never> {
        None
    }
}

impl<T: Operand> Asked<T, Second> {
    /// It can be performed.
    pub fn used_as_result(&self) -> Option<IsCall> {
        Some(IsCall)
    }
}

impl<T> Asked<T, Third> {
    /// It is something else with a method of that name, such as an iterator.
    pub fn used_as_result(&mut self) -> Option<Never> {
        None
    }
}

impl IsCall {
    /// The call.
    #[inline(always)]
    pub fn of<M>(self, call: M) -> M {
        call
    }
}

impl Never {
    /// [`IsCall::of`], for the arm that is not taken.
    pub fn of<M>(self, _: M) -> Self {
        self
    }
}

/// [`IsCall`], or [`Never`] in the arm that is not taken. Later code may decide which.
pub trait Side {
    /// What that arm gives.
    type Giving<T>;
    /// Gives the call's result.
    fn give<T>(self, result: T) -> Self::Giving<T>;
}

impl Side for IsCall {
    type Giving<T> = Performed<T>;

    #[inline(always)]
    fn give<T>(self, result: T) -> Performed<T> {
        Performed(result)
    }
}

impl Side for Never {
    type Giving<T> = Self;

    fn give<T>(self, _: T) -> Self {
        self
    }
}

/// The side of [`Is`] for a call, once that has been performed.
pub trait Gives<V>: Sized {
    /// The call's result, or else the value `V`.
    type Given;
    /// Takes that out.
    fn given(is: Is<Self, V>) -> Self::Given;
}

impl<V> Gives<V> for Never {
    type Given = V;

    #[inline(always)]
    fn given(Is::Value(value): Is<Self, V>) -> V {
        value
    }
}

impl<T, V> Gives<V> for Performed<T> {
    type Given = T;

    #[inline(always)]
    fn given(is: Is<Self, V>) -> T {
        let Is::Call(Performed(result)) = is else { ruled_out() };
        result
    }
}

/// What the expression gives. A debug build does not inline this, so that its copies do not stay on the
/// stack.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn given<C: Gives<V>, V>(is: Is<C, V>) -> C::Given {
    C::given(is)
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
        assert!(ask(&call).used_as_result().is_some());
        assert_eq!(settled(attempt(call, &mut Top)), Ok(Err(7)));
        assert!(ask(&(1..3)).used_as_result().is_none());
        assert_eq!(given(Is::<Never, _>::Value(1..3)), 1..3);
    }
}
