//! Async versions of the ready-made runners, and cancellation that lets clean-up await.
//!
//! | to do this | use |
//! |---|---|
//! | work with files, sockets, child processes or any async stream | [`fs`], [`net`], [`process`], [`io`] |
//! | clean up although the caller may drop your future, as axum does | [`cancel::graceful`] |
//! | set a time limit | [`time::timeout`] |
//! | spawn tasks that clean up when they are stopped | [`task::JoinSet`] |
//! | give up on one operation, and go on | [`cancel::Cancel`], [`cancel::within`] |
//! | catch Ctrl-C | [`cancel::CtrlC`] |
//!
//! Everything here needs a tokio runtime with I/O and time enabled, and may panic outside one. The
//! runners and their states are `Send`.
//!
//! # Cancelled or dropped
//!
//! A *cancelled* block can await its clean-up, just as after an error. A block whose future is
//! *dropped* cannot, so each runner's page says what it does then. tokio's own `timeout`, `select!`
//! and `abort` all drop. After a panic, or a signal from a runner outside it, a runner does what it
//! does when it is dropped.
//!
//! # A time limit for a runner's clean-up
//!
//! A runner waits for a stalled peer or a slow child however long that takes. To bound the wait,
//! take the state with `override finally`, and call its `close`, `commit` or `wait` under tokio's
//! `timeout`. If time runs out, the state is dropped.
//!
//! ```
//! use coop::{coop, tokio::process::Process};
//! use std::{io, time::Duration};
//! use tokio::{process::Command, time::timeout};
//!
//! # #[tokio::main(flavor = "current_thread")] async fn main() {
//! # if cfg!(windows) { return }
//! let result = coop! { async raises io::Error;
//!     using Process @ Process::spawn(Command::new("sleep").arg("60"))? run {} override finally {
//!         return () @ child => timeout(Duration::from_millis(10), child.wait()).await??,
//!     }
//! }.await;
//! assert_eq!(result.unwrap_err().kind(), io::ErrorKind::TimedOut);
//! # }
//! ```
//!
//! The package's `examples/upload_server.rs` is a whole server that is built on this module.

pub mod cancel;
pub mod fs;
pub mod io;
pub mod net;
pub mod process;
mod stream;
pub mod task;
pub mod time;
