//! Runners that keep a value in memory. They need neither `std` nor an allocator.
//!
//! None of them has a `finally` of its own. When the block ends, a `finally` at the block can take
//! the final state, and otherwise the state is dropped.

use crate::{coop, runner};

coop! {
    /// The effect of reading and replacing one value. [`Cell`] implements it.
    pub effect State<T> {
        /// Returns a copy of the value.
        fn get() -> T;
        /// Replaces the value.
        fn put(value: T);
    }

    /// The effect of reading one fixed value, also known as the reader effect. [`Constant`]
    /// implements it.
    pub effect Ask<T> {
        /// Returns a copy of the value.
        fn ask() -> T;
    }

    /// The effect of adding to a series of outputs, also known as the writer effect. [`Collect`]
    /// implements it.
    pub effect Tell<T> {
        /// Adds one output.
        fn tell(item: T);
    }

    /// The effect of drawing fresh numbers. [`Counter`] implements it.
    pub effect Count {
        /// Returns the next number.
        fn count() -> u64;
    }
}

runner! {
    /// Implements [`get`] and [`put`] on its state.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::coop;
    /// use coop::state::{Cell, get, put};
    ///
    /// let last = coop! {
    ///     using Cell::<u32>::new() @ 20 run { put(get()? + 1)? } finally { return () @ last => last }
    /// };
    /// assert_eq!(last, 21);
    /// ```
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

    /// Answers [`ask`] with a copy of its state.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::coop;
    /// use coop::state::{Ask, Constant, ask};
    ///
    /// coop! { user fn indent(line: &str) -> String uses Ask<usize> { " ".repeat(ask()?) + line } }
    ///
    /// assert_eq!(coop! { using Constant::new() @ 2_usize run { indent("a")? } }, "  a");
    /// ```
    pub struct Constant<T: Clone> @ T {
        impl Ask<T> {
            fn ask() -> T {
                getenv().clone()
            }
        }
    }

    /// Adds each output of [`tell`] to its state, which is any collection that implements
    /// [`Extend`].
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::coop;
    /// use coop::state::{Collect, tell};
    ///
    /// let warnings = coop! {
    ///     using Collect::new() @ Vec::new() run { tell("unused")?; tell("slow")? } finally {
    ///         return () @ warnings => warnings,
    ///     }
    /// };
    /// assert_eq!(warnings, ["unused", "slow"]);
    /// ```
    pub struct Collect<T, C: Extend<T>> @ C {
        impl Tell<T> {
            fn tell(item: T) {
                getenv().extend([item])
            }
        }
    }

    /// Answers [`count`] with its state, and then adds one to that. It wraps to zero after
    /// [`u64::MAX`].
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::coop;
    /// use coop::state::{Counter, count};
    ///
    /// assert_eq!(coop! { using Counter @ 7 run { [count()?, count()?] } }, [7, 8]);
    /// ```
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
