//! How a future holds its context.

use crate::set::Never;
use core::marker::PhantomData;

/// Exclusive access to a context or a state, which a future can own.
///
/// An async function's context is the `Target` of its handle, rather than a second type parameter.
/// When the compiler checks that a future is `Send`, it forgets which lifetimes are the same, and so
/// could not prove that two such parameters agree.
pub trait Handle {
    /// The context or the state.
    type Target;
    /// Reborrows the target, for one operation or call.
    fn open(&mut self) -> &mut Self::Target;
}

impl<T> Handle for &mut T {
    type Target = T;
    #[inline(always)]
    fn open(&mut self) -> &mut T {
        self
    }
}

/// Names a `Target` without a lifetime. It is only ever a type argument.
pub struct Anchor<T>(Never, PhantomData<fn() -> T>);

impl<T> Handle for Anchor<T> {
    type Target = T;
    fn open(&mut self) -> &mut T {
        match self.0 {}
    }
}
