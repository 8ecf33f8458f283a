//! How a future holds its context.

use crate::set::Never;
use core::marker::PhantomData;

/// Exclusive access to a context or a state, which a future can own.
///
/// An async function's context is the `Target` of its handle, rather than a second type parameter.
/// When the compiler checks that a future is `Send`, it forgets which lifetimes are the same, and so
/// could not prove that two such parameters agree.
pub trait Handle: Sized {
    /// The context or the state.
    type Target;
    /// `Direct` for a reference, and `Owned` for a handle that a future must keep in order to open it.
    type Either<Direct: Future, Owned: Future<Output = Direct::Output>>: Future<
        Output = Direct::Output,
    >;

    /// Reborrows the target, for one operation or call.
    fn open(&mut self) -> &mut Self::Target;

    /// Starts an async operation. A reference goes straight to the co-operation, with no future around it.
    fn either<'a, Args, Direct: Future, Owned: Future<Output = Direct::Output>>(
        self,
        arguments: Args,
        direct: impl FnOnce(&'a mut Self::Target, Args) -> Direct,
        owned: impl FnOnce(Self, Args) -> Owned,
    ) -> Self::Either<Direct, Owned>
    where
        Self: 'a;
}

impl<T> Handle for &mut T {
    type Target = T;
    type Either<Direct: Future, Owned: Future<Output = Direct::Output>> = Direct;

    #[inline(always)]
    fn open(&mut self) -> &mut T {
        self
    }

    #[inline(always)]
    fn either<'a, Args, Direct: Future, Owned: Future<Output = Direct::Output>>(
        self,
        arguments: Args,
        direct: impl FnOnce(&'a mut T, Args) -> Direct,
        _: impl FnOnce(Self, Args) -> Owned,
    ) -> Direct
    where
        Self: 'a,
    {
        direct(self, arguments)
    }
}

/// The members of a [`Handle`] that is not a reference.
macro_rules! owned {
    () => {
        type Either<Direct: Future, Owned: Future<Output = Direct::Output>> = Owned;

        #[inline(always)]
        fn either<'a, Args, Direct: Future, Owned: Future<Output = Direct::Output>>(
            self,
            arguments: Args,
            _: impl FnOnce(&'a mut Self::Target, Args) -> Direct,
            owned: impl FnOnce(Self, Args) -> Owned,
        ) -> Owned
        where
            Self: 'a,
        {
            owned(self, arguments)
        }
    };
}
pub(crate) use owned;

/// Names a `Target` without a lifetime. It is only ever a type argument.
pub struct Anchor<T>(Never, PhantomData<fn() -> T>);

impl<T> Handle for Anchor<T> {
    type Target = T;
    owned!();

    fn open(&mut self) -> &mut T {
        match self.0 {}
    }
}
