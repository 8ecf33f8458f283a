//! Runners of algebraic effects: resources whose clean-up can fail, can await, and knows how the
//! block ended. Start with [`coop!`] and [`runner!`].
//!
//! The modules hold ready-made runners. Each finalises itself, so its block needs no `finally`.
//!
//! | feature | modules |
//! |---|---|
//! | none (`no_std`) | `state` |
//! | `std` | `io`, `defer`, `fault`, `task` |
//! | `os` (the default; Unix and Windows) | those, and `fs`, `process`, `net`, `console`, `interrupt` |
//! | `sqlite` | `sqlite` |
//! | `tokio` (Unix and Windows) | `tokio` |
#![no_std]
#![deny(unsafe_code)]

#[cfg(feature = "std")]
extern crate std;

mod macros;
#[cfg(doctest)]
mod manual;
#[cfg(all(any(unix, windows), feature = "os"))]
mod os;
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
#[cfg(feature = "os")]
#[cfg(any(unix, windows))] // This system has no runners: they need Unix or Windows.
pub mod interrupt;
#[cfg(feature = "std")]
pub mod io;
#[cfg(feature = "os")]
#[cfg(any(unix, windows))] // This system has no runners: they need Unix or Windows.
pub mod net;
#[cfg(feature = "os")]
#[cfg(any(unix, windows))] // This system has no runners: they need Unix or Windows.
pub mod process;
#[cfg(feature = "sqlite")]
pub mod sqlite;
pub mod state;
#[cfg(feature = "std")]
pub mod task;
#[cfg(feature = "tokio")]
#[cfg(any(unix, windows))] // This system has no runners: they need Unix or Windows.
pub mod tokio;

#[cfg(all(doctest, any(unix, windows), feature = "os", feature = "sqlite"))]
#[doc = include_str!("../docs/runners.md")]
mod runners_page {}
#[cfg(all(doctest, any(unix, windows), feature = "tokio"))]
#[doc = include_str!("../docs/tokio.md")]
mod tokio_page {}
#[cfg(all(doctest, any(unix, windows), feature = "tokio"))]
#[doc = include_str!("../docs/cancellation.md")]
mod cancellation_page {}
#[cfg(all(doctest, feature = "std"))]
#[doc = include_str!("../docs/concurrency.md")]
mod concurrency_page {}

#[doc(hidden)]
pub use macros::private as __private;
