//! Calls that are never performed, or stand where they cannot be.
//!
//! Nothing then decides a call's context. The compiler would ask for a type annotation, but does so
//! only if there is no other error, so these give it one that names the cause.

use crate::computation::future::{AsyncKernel, AsyncUser};
use crate::computation::kernel::Kernel;
use crate::computation::{On, User};
use crate::probe::{Asked, Common, First, Second, Third};
use core::ops::ControlFlow;
use core::task::Poll;

/// A computation.
pub trait Unperformed {}

impl<C, F, X> Unperformed for User<C, F, X> {}
impl<C, S, F, X> Unperformed for Kernel<C, S, F, X> {}
impl<C, H, F, X> Unperformed for AsyncUser<C, H, F, X> {}
impl<C, S, H, F, X> Unperformed for AsyncKernel<C, S, H, F, X> {}
impl<M, N> Unperformed for On<M, N> {}

/// Nothing has this. Its message is for a computation that is thrown away.
#[diagnostic::on_unimplemented(
    message = "this call is never performed: its `?` is missing",
    label = "add `?` after this call, or `.await?` if it is async",
    note = "an ordinary closure cannot perform, so there use a `for` loop, or give the calls to `coop::task::each`"
)]
pub trait Performed {}

/// Nor this. Its message is for a value that should have been `()`.
#[diagnostic::on_unimplemented(
    message = "this gives `{Self}`, where `()` is expected",
    label = "add `?` to raise the error of a `Result`, or `;` to throw a value away"
)]
pub trait Unit {}

impl<T: Common> Asked<T, First> {
    /// A statement gives an everyday value.
    pub fn discarded(self) {}
}

impl Asked<(), First> {
    /// The last expression of a block gives `()`, as it should.
    pub fn ends_block(self) {}
}

// Lookup does not consider a method's own bounds, so these are chosen and then fail.
impl<T: Unperformed> Asked<T, Second> {
    /// A statement gives a computation.
    pub fn discarded(&self)
    where
        T: Performed,
    {
    }

    /// So does the last expression of a block that should give `()`.
    pub fn ends_block(&self)
    where
        T: Performed,
    {
    }
}

impl<T> Asked<T, Third> {
    /// A statement gives any other value.
    pub fn discarded(&mut self) {}

    /// So does the last expression of a block that should give `()`.
    pub fn ends_block(&mut self)
    where
        T: Unit,
    {
    }
}

/// What Rust's own `?` applies to.
pub trait Tried {}

impl<T, E> Tried for InClosure<Result<T, E>> {}
impl<T> Tried for InClosure<Option<T>> {}
impl<B, C> Tried for InClosure<ControlFlow<B, C>> {}
impl<T> Tried for InClosure<Poll<T>> {}

/// The operand of a `?` in an ordinary closure.
pub struct InClosure<T>(pub T);

impl<T> InClosure<T>
where
    Self: Tried,
{
    /// The operand. Where this method is missing its type is an error, so the `?` reports no more. The
    /// compiler shows no message of ours then, so the name must be one.
    #[inline(always)]
    pub fn ordinary_closure_cannot_perform_so_use_a_for_loop(self) -> T {
        self.0
    }
}
