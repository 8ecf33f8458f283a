#![cfg_attr(all(doc, not(doctest)), doc = coop_macros::manual_page!("README.md"))]
#![cfg_attr(all(doctest, feature = "os"), doc = include_str!("../README.md"))]
//!
//! ## Features
//!
//! | feature | modules |
//! |---|---|
//! | none (`no_std`) | `state` |
//! | `std` | `io`, `defer`, `fault`, `future`, `lost`, `scope`, `task` |
//! | `os` (the default; Unix and Windows) | those, and `fs`, `process`, `net`, `console`, `interrupt` |
//! | `sqlite`, or `sqlite-unbundled` | `sqlite` |
//! | `tokio` (Unix and Windows) | `tokio` |
#![cfg_attr(docsrs, feature(doc_cfg), doc(auto_cfg(hide(doc, doctest))))]
#![no_std]
#![deny(unsafe_code)]

#[cfg(feature = "std")]
extern crate std;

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
pub mod sqlite;
pub mod state;
#[cfg(feature = "std")]
pub mod task;
#[cfg(feature = "tokio")]
#[cfg(any(unix, windows))] // This system has no runners: they need Unix or Windows.
pub mod tokio;

/// Gives an ordinary function or method, sync or async, statements that clean up when the rest of their
/// block is left.
///
/// ```
/// use std::{fs, io, path::Path};
///
/// #[coop::scope]
/// fn install(into: &Path) -> io::Result<()> {
///     fs::create_dir(into)?;
///     on_failure!(fs::remove_dir_all(into)?);
///     fs::write(into.join("bin/tool"), "#!/bin/sh")
/// }
///
/// let home = tempfile::tempdir()?;
/// assert!(install(&home.path().join("tool")).is_err());
/// assert!(!home.path().join("tool").exists());
/// # Ok::<(), io::Error>(())
/// ```
///
/// | statement | when the rest of its block is left |
/// |---|---|
/// | `always!(ACTION);` | the action runs |
/// | `always!(\|ending\| ACTION);` | the action runs, with an [`Ending`](scope::Ending) |
/// | `on_success!(ACTION);` | the action runs after a success |
/// | `on_failure!(ACTION);` | the action runs after an error, a panic or a cancellation |
/// | `let x = using!(RUNNER, STATE);` | the runner's own `finally` gets the state |
///
/// If the dependency is renamed, write `#[renamed::scope(crate = renamed)]`. The manual has
/// [the rules and the limits](crate::manual::scope).
#[cfg(feature = "std")]
pub use coop_macros::scope;

#[doc(hidden)]
pub use macros::private as __private;
