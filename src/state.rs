//! State, reader, writer and counter runners. They need neither `std` nor an allocator.
//!
//! None has clauses of its own, so a `finally` at the block can take the final state.
//!
//! ```
//! use coop::coop;
//! use coop::state::{Collect, Counter, count, tell};
//!
//! let labels = coop! {
//!     using (Counter, Collect::new()) @ (1, Vec::new()) run {
//!         for name in ["a", "b"] { tell(format!("{name}{}", count()?))? }
//!     } finally {
//!         return () @ (_, labels) => labels,
//!     }
//! };
//! assert_eq!(labels, ["a1", "b2"]);
//! ```

use crate::{coop, runner};

coop! {
    /// One mutable value.
    pub effect State<T> {
        /// Gives a copy of the value.
        fn get() -> T;
        /// Replaces the value.
        fn put(value: T);
    }

    /// One fixed value: the reader effect.
    pub effect Ask<T> {
        /// Gives a copy of the value.
        fn ask() -> T;
    }

    /// A stream of outputs: the writer effect.
    pub effect Tell<T> {
        /// Adds one output.
        fn tell(item: T);
    }

    /// A supply of numbers.
    pub effect Count {
        /// Gives the next number.
        fn count() -> u64;
    }
}

runner! {
    /// Keeps the value of [`State`] as its state.
    pub struct Cell<T: Clone> @ T {
        impl State<T> {
            fn get() -> T {
                getenv().clone()
            }
            fn put(value: T) {
                setenv(value)
            }
        }
    }

    /// Answers [`ask`] with its state.
    pub struct Constant<T: Clone> @ T {
        impl Ask<T> {
            fn ask() -> T {
                getenv().clone()
            }
        }
    }

    /// Adds each output of [`tell`] to a collection.
    pub struct Collect<T, C: Extend<T>> @ C {
        impl Tell<T> {
            fn tell(item: T) {
                getenv().extend([item])
            }
        }
    }

    /// Counts up from its initial state, and wraps after [`u64::MAX`].
    pub struct Counter @ u64 {
        impl Count {
            fn count() -> u64 {
                let next = *getenv();
                setenv(next.wrapping_add(1));
                next
            }
        }
    }
}
