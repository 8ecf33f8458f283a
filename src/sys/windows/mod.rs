//! Windows.
//!
//! Pipes and the console cannot be polled here. So a call that may have to be cut short is made on
//! another thread, and every wait is for wakers.

mod access;
mod anchor;
mod background;
pub(crate) mod console;
mod draft;
pub(crate) mod fs;
pub(super) mod handler;
pub(crate) mod net;
mod park;
pub(crate) mod process;
mod relay;
pub(crate) mod stream;
#[cfg(feature = "tokio")]
pub(crate) mod tokio;

pub(crate) use access::Access;
pub(crate) use anchor::Anchor;
pub(crate) use background::Background;
pub(crate) use draft::Draft;

use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The most that one call in the background reads or writes.
const PIECE: usize = 64 * 1024;

/// The result of a call that gives zero when it fails.
fn outcome(status: i32) -> io::Result<()> {
    if status == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

fn has_code(error: &io::Error, codes: &[u32]) -> bool {
    error.raw_os_error().is_some_and(|code| codes.contains(&code.cast_unsigned()))
}

fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
