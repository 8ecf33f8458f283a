//! Async twins of the ready-made runners, and cancellation that lets finalisers await.
//!
//! They need a tokio runtime with I/O and time enabled.

pub mod cancel;
pub mod fs;
pub mod io;
pub mod net;
pub mod process;
mod stream;
pub mod task;
pub mod time;
