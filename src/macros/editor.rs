//! What the macros' sketches for editors refer to. Only its types matter: a sketch is never compiled.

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

/// The value of an `async` block.
pub fn awaited<F: Future>(_: F) -> F::Output {
    any()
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
}
