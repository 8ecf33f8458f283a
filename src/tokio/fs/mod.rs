//! Async files and atomic files. Their system calls run on tokio's blocking threads.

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
