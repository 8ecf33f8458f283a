//! Calls that are never performed, or stand where they cannot be.
//!
//! Nothing then decides a call's context. The compiler would ask for a type annotation, but does so
//! only if there is no other error, so these give it one that names the cause.

use crate::computation::future::{AsyncKernel, AsyncUser};
use crate::computation::kernel::Kernel;
use crate::computation::{On, User};
use crate::probe::settle::Unchanged;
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

/// What Rust's own `?` applies to. It keeps an operand of unknown type from being taken for a call.
pub trait Tried {}

impl<T, E> Tried for Result<T, E> {}
impl<T> Tried for Option<T> {}
impl<B, C> Tried for ControlFlow<B, C> {}
impl<T> Tried for Poll<T> {}

impl<T: Tried> Asked<T, First> {
    /// The operand of an ordinary closure's `?` is as it should be.
    #[inline(always)]
    pub fn tried(self) -> Unchanged {
        Unchanged
    }
}

impl<T: Unperformed> Asked<T, Second> {
    /// It is a computation.
    pub fn tried(&self) -> CallInClosure<()> {
        CallInClosure(())
    }
}

impl<T> Asked<T, Third> {
    /// It is anything else, which is for Rust to refuse.
    pub fn tried(&mut self) -> Unchanged {
        Unchanged
    }
}

/// Nothing has this either.
#[diagnostic::on_unimplemented(
    message = "an ordinary closure cannot perform a call, even with `?`",
    label = "this needs user code",
    note = "in place of an iterator's closure, write a `for` loop, or give the calls to `coop::task::each`"
)]
pub trait Performs {}

/// An answer that lacks the method of the others. The operand's type is then an error, so the `?`
/// reports no more. The compiler shows our message only for a receiver whose type is fully known.
pub struct CallInClosure<T>(T);

impl<T> CallInClosure<T>
where
    Self: Performs,
{
    /// The operand.
    pub fn operand<M>(self, operand: M) -> M {
        operand
    }
}
