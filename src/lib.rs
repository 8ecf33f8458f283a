#![cfg_attr(all(doctest, feature = "os"), doc = include_str!("../README.md"))]
//! Clean-up that can fail, can await, and knows whether the work succeeded.
//!
//! **Start with the [manual].** It teaches the crate in order, and has recipes and a reference.
//! These pages give the contract of each item.
//!
//! | to do this | use |
//! |---|---|
//! | clean up in an ordinary function | [`#[coop::scope]`](macro@scope) |
//! | commit or undo work on a file, a child process, a socket or a database | a ready-made runner from [`fs`], [`process`], [`net`] or [`sqlite`] |
//! | clean up after Ctrl-C | [`interrupt`] |
//! | let clean-up await after a timeout or a hang-up | [`tokio`] and [`future`] |
//! | perform an effect in a closure or a library's callback | [`lend`](lend()) |
//! | define effects and runners of your own | [`coop!`] and [`runner!`] |
//!
//! # How to read a runner's page
//!
//! A *runner* looks after a resource, which is its *state*, while a block of code runs. Start one
//! with `using!(RUNNER, STATE)` under `#[coop::scope]`, or with `using RUNNER @ STATE run { .. }`
//! inside `coop!`. Each ready-made runner cleans up by itself, and its page says how under "When
//! the block ends".
//!
//! - A block *succeeds* if its body ends with a value. It *fails* on an error, a panic or a
//!   cancellation, and when a runner outside it sends a signal.
//! - An *exception* is an error that `try` can catch. A *signal* is what a runner sends when its
//!   resource has become unusable: it ends the body, and the block then raises the error.
//! - A state is an ordinary value too. Its `commit`, `close`, `wait` or `remove` method does what
//!   the runner does on success, and dropping it does what the runner does on failure.
//!   `override finally` hands you the state, so that you can choose.
//!
//! # Features
//!
//! The default feature is `os`, which gives the runners for files, child processes, sockets and
//! Ctrl-C. Add `tokio` for their async twins, and `sqlite` for transactions. With no feature the
//! crate is `no_std`. The manual has [the whole table](manual::reference::runners#features).
//!
//! The API is the same on Unix and Windows, and each item says where its behaviour differs from
//! Linux. The manual says [what is tested on which system](manual::reference::runners#systems).
#![cfg_attr(docsrs, feature(doc_cfg), doc(auto_cfg(hide(doc, doctest))))]
#![no_std]
#![deny(unsafe_code)]

#[cfg(feature = "std")]
extern crate std;

mod lending;
mod macros;
#[cfg(any(doc, doctest))]
pub mod manual;
#[cfg(all(any(unix, windows), feature = "os"))]
mod os;
#[cfg(all(any(unix, windows), feature = "os"))]
mod stream;
#[cfg(all(any(unix, windows), feature = "os"))]
mod sys;

#[cfg(feature = "os")]
#[cfg(any(unix, windows))] // This system has no runners: they need Unix or Windows.
pub mod console;
#[cfg(feature = "std")]
pub mod defer;
#[cfg(feature = "std")]
pub mod fault;
#[cfg(feature = "os")]
#[cfg(any(unix, windows))] // This system has no runners: they need Unix or Windows.
pub mod fs;
#[cfg(feature = "std")]
pub mod future;
#[cfg(feature = "os")]
#[cfg(any(unix, windows))] // This system has no runners: they need Unix or Windows.
pub mod interrupt;
#[cfg(feature = "std")]
pub mod io;
#[cfg(feature = "std")]
pub mod lost;
#[cfg(feature = "os")]
#[cfg(any(unix, windows))] // This system has no runners: they need Unix or Windows.
pub mod net;
#[cfg(feature = "os")]
#[cfg(any(unix, windows))] // This system has no runners: they need Unix or Windows.
pub mod process;
#[cfg(feature = "std")]
pub mod scope;
#[cfg(feature = "sqlite-unbundled")]
#[cfg_attr(docsrs, doc(cfg(any(feature = "sqlite", feature = "sqlite-unbundled"))))]
pub mod sqlite;
pub mod state;
#[cfg(feature = "std")]
pub mod task;
#[cfg(feature = "tokio")]
#[cfg(any(unix, windows))] // This system has no runners: they need Unix or Windows.
pub mod tokio;

/// What [`lend`](lend()) gives to its closure.
pub mod lend {
    #[cfg(feature = "std")]
    pub use crate::io::bridge::{Reader, Writer};
    pub use crate::lending::Runners;
}

pub use lending::Stopped;
#[coop_macros::sketched_as(pub use macros::editor::lending::lend;)]
pub use lending::lend;

/// Two runners over one state.
///
/// Both see that state, where a pair `(A, B)` would give each its own. The union has the effects and
/// the signals of both. At most one of the two may have a `finally` of its own, and that one
/// finalises the state. The manual has [the rules](crate::manual::reference::libraries#two-runners-over-one-state).
///
/// # Examples
///
/// ```
/// use coop::{Union, coop, runner};
///
/// coop! {
///     effect Deposit { fn deposit(amount: u32); }
///     effect Balance { fn balance() -> u32; }
/// }
/// runner! {
///     struct Teller @ u32 { impl Deposit { fn deposit(amount: u32) { *getenv() += amount } } }
///     struct Auditor @ u32 { impl Balance { fn balance() -> u32 { *getenv() } } }
/// }
///
/// let seen = coop! { using Union(Teller, Auditor) @ 10 run { deposit(5)?; balance()? } };
/// assert_eq!(seen, 15);
/// ```
///
#[doc(inline)]
#[coop_macros::sketched_as(pub use macros::editor::union::Union;)]
pub use coop_core::Union;

/// Gives an ordinary function or method, sync or async, statements that clean up after it.
///
/// The function's signature stays as it is, and its body is still plain Rust. Each statement acts
/// when the rest of its block is left, from the last statement to the first. None needs an import.
///
/// | statement | what happens when the rest of its block is left |
/// |---|---|
/// | `always!(ACTION);` | The action runs. |
/// | `always!(\|ending\| ACTION);` | The action runs, and gets an [`Ending`](scope::Ending). |
/// | `on_success!(ACTION);` | The action runs after a success. |
/// | `on_failure!(ACTION);` | The action runs after an error, a panic or a cancellation. |
/// | `let x = using!(RUNNER, STATE);` | The runner cleans its state up. Until then, `x` is a `&mut` to that state. |
///
/// An action may use `?`, and in an `async fn` it may await. If you have renamed the dependency,
/// write `#[renamed::scope(crate = renamed)]`. The manual has [the
/// rules](manual::reference::statements) and [the limits](manual::reference::limits#statements).
///
/// # Examples
///
/// ```
/// use std::{fs, io, path::Path};
///
/// #[coop::scope]
/// fn install(into: &Path) -> io::Result<()> {
///     fs::create_dir(into)?;
///     on_failure!(fs::remove_dir_all(into)?);
///     fs::write(into.join("no-such-directory/tool"), "#!/bin/sh")
/// }
///
/// let home = tempfile::tempdir()?;
/// assert!(install(&home.path().join("tool")).is_err());
/// assert!(!home.path().join("tool").exists());
/// # Ok::<(), io::Error>(())
/// ```
#[cfg(feature = "std")]
pub use coop_macros::scope;

#[doc(hidden)]
pub use macros::private as __private;
