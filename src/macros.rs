//! The two macros. Each hands `$crate` to a procedural macro, so that the expansion finds this crate
//! under any name.

pub mod editor;

/// Runs code under runners, or defines effects and the functions that use them.
///
/// Inside it, `using RUNNER @ STATE run { .. }` puts a runner in charge of a block, and `?`
/// performs an operation. A `finally` says what happens to the state for each way in which the
/// block can end.
///
/// | as an expression | its type |
/// |---|---|
/// | `coop! { .. }` | `T`. The compiler checks that no exception can escape. |
/// | `coop! { raises E; .. }` | `Result<T, E>` |
/// | `coop! { async [move] [raises E]; .. }` | a future of either |
///
/// The manual [teaches the language](crate::manual::guide::effects) and [lists every
/// form](crate::manual::reference::grammar).
///
/// # Examples
///
/// ```
/// use coop::{coop, runner};
///
/// struct Overdrawn;
///
/// coop! {
///     effect Account { fn withdraw(amount: u32) raises Overdrawn; }
///
///     user fn pay(bills: &[u32]) uses Account raises Overdrawn {
///         for bill in bills { withdraw(*bill)? }
///     }
/// }
///
/// runner! {
///     struct Draft @ u32 {
///         impl Account {
///             fn withdraw(amount: u32) raises Overdrawn {
///                 let left = getenv().checked_sub(amount).ok_or(Overdrawn)?;
///                 setenv(left)
///             }
///         }
///     }
/// }
///
/// let mut balance = 100;
/// for bills in [[30, 20], [40, 20]] {
///     coop! {
///         using Draft @ balance run { pay(&bills)? } finally {
///             return () @ left => balance = left,
///             raise Overdrawn @ _ => println!("nothing was paid"),
///         }
///     }
/// }
/// assert_eq!(balance, 50);
/// ```
#[macro_export]
macro_rules! coop {
    ($($input:tt)*) => {
        $crate::__private::expand_coop! {
            $crate // Is a `?` missing? A call does nothing until `?` performs it.
            [] $($input)*
        }
    };
}

/// Defines a runner, which implements effects on a state.
///
/// The type of the state follows `@`. In an operation, `getenv()` gives a `&mut` to the state and
/// `setenv(..)` replaces it. A runner can be a struct, or an inline value that captures variables
/// as a closure does. It may have a `finally` of its own, which then cleans up after every block
/// that uses it.
///
/// The manual [teaches runners](crate::manual::guide::your_own_runner) and has [their whole
/// syntax](crate::manual::reference::grammar#runners).
///
/// # Examples
///
/// ```
/// use coop::{coop, runner};
///
/// coop! { effect Log { fn log(line: &str); } }
///
/// runner! {
///     struct Lines { prefix: &'static str } @ Vec<String> {
///         impl Log {
///             fn log(line: &str) { getenv().push(format!("{}{line}", self.prefix)) }
///         }
///     }
/// }
///
/// let width = 3;
/// let clipped = runner! { uses Log {
///     impl Log { fn log(line: &str) { log(&line[..width])? } }
/// } };
///
/// let lines = coop! {
///     using Lines { prefix: "> " } @ Vec::new() run {
///         using clipped run { log("hello")? }
///     } finally {
///         return () @ lines => lines,
///     }
/// };
/// assert_eq!(lines, ["> hel"]);
/// ```
#[macro_export]
macro_rules! runner {
    ($($input:tt)*) => {
        $crate::__private::expand_runner! {
            $crate
            [] $($input)*
        }
    };
}

/// `dbg!` for arguments that have been rewritten. It is given the path of the real one, the place of
/// the call, and the text of each argument before its expansion.
#[doc(hidden)]
#[macro_export]
macro_rules! __debug_as_written {
    ([$dbg:path] [$($place:tt)*] $text:literal $value:expr) => {
        match $value {
            value => {
                // The name is ambiguous unless the macro is std's, so no other is replaced in silence.
                use $dbg as this_dbg_is_not_stds;
                mod of_std {
                    pub(super) use ::std::dbg as this_dbg_is_not_stds;
                }
                if false {
                    #[allow(unused_imports)]
                    use of_std::*;
                    this_dbg_is_not_stds!();
                }
                ::std::eprintln!("[{}:{}:{}] {} = {:#?}", $($place)*, $text, &value);
                value
            }
        }
    };
    ($dbg:tt $place:tt $($text:literal $value:expr),+) => {
        ($($crate::__debug_as_written!($dbg $place $text $value)),+)
    };
}

/// What the macros expand to. It is not part of the API.
#[doc(hidden)]
pub mod private {
    pub use super::editor;
    pub use crate::__debug_as_written as debug_as_written;
    pub use coop_core::*;
    pub use coop_macros::{enclosed, expand_coop, expand_runner};
    pub use core::{
        default::Default,
        future::Future,
        marker::PhantomData,
        ops::{AsyncFn, AsyncFnMut, AsyncFnOnce, Fn, FnMut, FnOnce},
        option::Option::{None, Some},
        primitive::{bool, str},
        result::Result::{self, Err, Ok},
    };
}

/// A doctest that is compiled by itself, as all are in edition 2021, can use its own call as a `Result` in
/// a bare comparison.
///
/// ```standalone_crate
/// use anyhow::{Context as _, ensure};
/// use coop::coop;
///
/// coop! { user fn one() -> u8 raises std::fmt::Error { 1 } }
///
/// let ended = coop! { raises anyhow::Error;
///     ensure!(one().context("counting")? == 1);
///     ensure!(one().unwrap_or(0) == 2);
/// };
/// assert!(ended.unwrap_err().to_string().contains("== 2"));
/// ```
#[cfg(doctest)]
struct StandaloneDoctest;
