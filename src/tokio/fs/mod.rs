//! Async runners for files and atomic files.
//!
//! They follow [the rules for async streams](super::io#rules-for-the-async-streams).
//!
//! Their system calls run on tokio's blocking threads. If the future is dropped during such a call,
//! the call runs to its end and the file is closed after it. A few short calls block the task's own
//! thread instead, and each runner lists those.

mod atomic;
mod reader;
mod scribe;
mod writer;

pub use atomic::{AtomicFile, Staged};
pub use reader::{FileReader, Reading};
pub use writer::{FileWriter, Writing};

use std::io;

async fn blocking<T: Send + 'static>(
    call: impl FnOnce() -> io::Result<T> + Send + 'static,
) -> io::Result<T> {
    tokio::task::spawn_blocking(call).await?
}
