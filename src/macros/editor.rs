//! What the macros' sketches for editors refer to. Only its types matter: a sketch is never compiled.

pub mod lending;
pub mod union;

use coop_core::{Runner, ruled_out};

/// A value of whatever type is expected.
pub fn any<T>() -> T {
    ruled_out()
}

/// The type of `getenv`.
type Getenv<'a, S> = fn() -> &'a mut S;

/// `getenv` and `setenv`.
pub fn state<'a, S>(_: S) -> (Getenv<'a, S>, fn(S)) {
    (any, drop)
}

/// The state behind `getenv()`.
pub fn taken<S>(_: &mut S) -> S {
    any()
}

/// The value of a block that `return` ends. The first argument takes the type that is expected of the
/// call, and so the block learns it.
pub fn sealed<T>(expected: T, _: impl FnOnce() -> T) -> T {
    expected
}

/// Likewise for a block that may await.
pub fn sealed_async<T>(expected: T, _: impl AsyncFnOnce() -> T) -> T {
    expected
}

/// The state of a block that starts.
pub fn entered<R: Runner>(_: R, state: R::State) -> R::State {
    state
}

/// Stands for a block that has no clauses.
pub fn started<S>(_: S) -> bool {
    any()
}

/// What clauses match: a block's value, and its state.
pub struct Ending<T, S>(pub T, pub S);

/// Makes an [`Ending`] from its parts in the order that they are written.
pub fn ending<T, S>(state: S, value: T) -> Ending<T, S> {
    Ending(value, state)
}

/// The state, as a `try return` clause has it.
pub fn lent<'a, S>(_state: &S) -> &'a mut S {
    any()
}

/// `T`, in a type that also refers to `Others`.
pub type Mentioning<T, Others> = <(core::marker::PhantomData<Others>, T) as Second>::Type;

/// The second of a pair.
pub trait Second {
    /// Its type.
    type Type;
}

impl<A, B> Second for (A, B) {
    type Type = B;
}

/// Holds one co-operation, hook or `finally` of a runner.
pub trait Member {
    /// Its code.
    #[doc(hidden)]
    fn member(&self) {}
}

/// The methods that a call has besides those of a `Result` or a future.
pub mod methods {
    /// For a call that is not async.
    #[doc(hidden)]
    pub trait Directed: Sized {
        /// Directs every operation of this call to the runner with the given name.
        #[must_use]
        fn on<N>(self, _name: N) -> Self {
            self
        }
    }

    impl<T, E> Directed for Result<T, E> {}

    /// For one that is.
    #[doc(hidden)]
    pub trait DirectedAsync: Sized {
        /// Directs every operation of this call to the runner with the given name.
        #[must_use]
        fn on<N>(self, _name: N) -> Self {
            self
        }
    }

    impl<F: Future> DirectedAsync for F {}

    /// For `parallel` and `join_all`.
    #[doc(hidden)]
    #[cfg(feature = "std")]
    pub trait Limited: Sized {
        /// Runs at most this many calls at once.
        #[must_use]
        fn limit(self, _limit: usize) -> Self {
            self
        }
    }

    #[cfg(feature = "std")]
    impl<T, E> Limited for super::task::Values<T, E> {}

    #[cfg(feature = "std")]
    impl<T, E> Limited for core::future::Ready<super::task::Values<T, E>> {}
}

/// The items of [`crate::task`] that take calls, which in a sketch are `Result`s or futures of them.
#[cfg(feature = "std")]
pub mod task {
    use super::any;
    use core::future::Ready;

    /// What many calls give.
    pub type Values<T, E> = Result<std::vec::Vec<T>, E>;

    /// Says that the runners in force may be used from other threads, as `parallel` needs.
    #[expect(non_snake_case, reason = "in a sketch, an effect is a module")]
    pub mod Threads {
        /// What a list of effects refers to.
        pub struct Effect;
    }

    /// A call of either kind.
    pub trait Call<const IS_ASYNC: bool> {
        /// What `each` makes of such calls.
        type Each;
    }

    impl<T, E> Call<false> for Result<T, E> {
        type Each = Values<T, E>;
    }

    impl<T, E, F: Future<Output = Result<T, E>>> Call<true> for F {
        type Each = Ready<Values<T, E>>;
    }

    /// Runs calls one after another, and gives their values in order.
    pub fn each<C: Call<IS_ASYNC>, const IS_ASYNC: bool>(
        _calls: impl IntoIterator<Item = C>,
    ) -> C::Each {
        any()
    }

    /// Runs two async calls concurrently in this task, and gives both values.
    pub fn join<A, B, E, F, Either>(
        _first: impl Future<Output = Result<A, E>>,
        _second: impl Future<Output = Result<B, F>>,
    ) -> Ready<Result<(A, B), Either>> {
        any()
    }

    /// Runs async calls concurrently in this task, and gives their values in order.
    pub fn join_all<T, E>(
        _calls: impl IntoIterator<Item: Future<Output = Result<T, E>>>,
    ) -> Ready<Values<T, E>> {
        any()
    }

    /// Runs sync calls on scoped threads, and gives their values in order.
    pub fn parallel<T, E>(_calls: impl IntoIterator<Item = Result<T, E>>) -> Values<T, E> {
        any()
    }
}
