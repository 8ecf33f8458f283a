//! Clean-up statements. Each is `kernel { REST } @ LOCALS finally { ACTION }`, where the rest of its block
//! is a closure or an `async` block, and the action comes after that:
//!
//! ```text
//! let ended = rest.run(|| REST);
//! let ended = if ended.is_failure() { act(ended, || ACTION) } else { ended };
//! match ended.go_on() { Flow::Value(value) => value, Flow::Return(result) => return result, .. }
//! ```

pub(crate) mod action;
pub(crate) mod carrier;
pub(crate) mod ended;
pub(crate) mod futures;
pub(crate) mod using;

use crate::outcome::ruled_out;
use crate::poll::panic::Panic;
use crate::probe::Witness;
use crate::set::Never;
use carrier::Carrier;
use core::marker::PhantomData;
use ended::{Ended, Flow};

/// The types of some code in a function, a closure or an `async` block that gives an `R`.
///
/// `K` chooses the impl of [`Carrier`], and `I` that of [`Told`](carrier::Told). `F` is the code's [`Form`].
pub struct Statement<R, K, I, F>(PhantomData<fn() -> (R, K, I, F)>);

impl<R, K, I, F> Clone for Statement<R, K, I, F> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R, K, I, F> Copy for Statement<R, K, I, F> {}

/// The types of a whole function. Its integers are there to have types.
#[inline(always)]
pub fn statements<R, K, I>(_: Witness<R>, _: K, _: I) -> Statement<R, K, I, Whole> {
    Statement(PhantomData)
}

/// Code that gives the function's result, so that nothing in it is rewritten.
pub struct Whole;

/// Code that gives a `V`, or makes a jump of the set `J`, or leaves the function.
pub struct Nested<V, J>(PhantomData<(V, J)>);

/// How code says the way that it was left.
pub trait Form<R, K> {
    /// What its closure gives.
    type Code;
    /// The value of its block, unless that is the function's.
    type Value;
    /// The values of its `break`s and `continue`s.
    type Jumps;
    /// Reads what the closure gave.
    fn flow(code: Self::Code) -> Flow<Self::Value, Self::Jumps, R>;
    /// Whether that is a success.
    fn is_success(code: &Self::Code) -> bool;
}

impl<R: Carrier<K>, K> Form<R, K> for Whole {
    type Code = R;
    type Value = Never;
    type Jumps = Never;

    #[inline(always)]
    fn flow(code: R) -> Flow<Never, Never, R> {
        Flow::Return(code, false)
    }

    #[inline(always)]
    fn is_success(code: &R) -> bool {
        !code.is_failure()
    }
}

impl<R: Carrier<K>, K, V, J> Form<R, K> for Nested<V, J> {
    type Code = R::With<Flow<V, J, R>>;
    type Value = V;
    type Jumps = J;

    #[inline(always)]
    fn flow(code: Self::Code) -> Flow<V, J, R> {
        R::split(code).unwrap_or_else(|failure| Flow::Return(failure, false))
    }

    #[inline(always)]
    fn is_success(code: &Self::Code) -> bool {
        R::peek(code).is_some_and(|flow| !flow.is_failure())
    }
}

impl<R, K, I, F: Form<R, K>> Statement<R, K, I, F> {
    /// The types of other code in the same function.
    #[inline(always)]
    pub fn nested<V, J>(self) -> Statement<R, K, I, Nested<V, J>> {
        Statement(PhantomData)
    }

    /// What the code gives, for a branch that is never taken.
    pub fn code(self) -> F::Code {
        ruled_out()
    }

    /// Reads what the code gave.
    #[inline(always)]
    pub fn flow(self, code: F::Code) -> Flow<F::Value, F::Jumps, R> {
        F::flow(code)
    }

    /// Runs the code, and catches its panic.
    #[inline(always)]
    pub fn run(self, code: impl FnOnce() -> F::Code) -> Ended<F::Value, F::Jumps, R> {
        match Panic::catch(code) {
            Ok(code) => Ended::Left(F::flow(code)),
            Err(panic) => Ended::Panicked(panic),
        }
    }

    /// Runs the code, and leaves its panic to a guard.
    #[inline(always)]
    pub fn run_guarded(self, code: impl FnOnce() -> F::Code) -> Ended<F::Value, F::Jumps, R> {
        Ended::Left(F::flow(code()))
    }
}

impl<R: Carrier<K>, K, I, V, J> Statement<R, K, I, Nested<V, J>> {
    /// A value of the block, for a branch that is never taken.
    pub fn value(self) -> V {
        ruled_out()
    }

    /// The block has come to its end.
    #[inline(always)]
    pub fn valued<N>(self, value: V, _: N) -> R::With<Flow<V, J, R>>
    where
        V: Carrier<N>,
    {
        let has_failed = value.is_failure();
        R::with(Flow::Value(value, has_failed))
    }

    /// `return`.
    #[inline(always)]
    pub fn returned(self, result: R, is_discarded: bool) -> R::With<Flow<V, J, R>> {
        R::with(Flow::Return(result, is_discarded))
    }

    /// `break` or `continue`, which `inject` tells from the others.
    #[inline(always)]
    pub fn jumped<T: Carrier<N>, N>(
        self,
        value: T,
        inject: impl FnOnce(T) -> J,
        is_discarded: bool,
        _: N,
    ) -> R::With<Flow<V, J, R>> {
        let has_failed = is_discarded || value.is_failure();
        R::with(Flow::Jump(inject(value), has_failed))
    }
}
