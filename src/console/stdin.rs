//! Reads of standard input, through the buffer of `std`.
//!
//! The runners' state is `()`, and that is released. So what they must remember of the one standard
//! input is kept here.

use crate::io::line::{Partial, take_whole};
use crate::os::error::Name;
use crate::os::watch::{check, interruptibly};
use crate::sys::{Wait, console, signal};
use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::io::{self, Read as _};
use std::sync::{Mutex, PoisonError};
use std::vec::Vec;

/// A read that gives this much is from a file or a busy pipe, and not from a person.
const BULK: usize = 1024;

/// How much the last read left in the buffer, if that is to be relied on, and otherwise zero.
///
/// `std` does not tell, and to find out without blocking takes system calls. But other code may empty
/// the buffer, and the next read then blocks where no signal ends it. So this is kept only for input
/// in bulk, and only until other code is seen to read too.
static AHEAD: AtomicUsize = AtomicUsize::new(0);
static IS_SHARED: AtomicBool = AtomicBool::new(false);

/// Spares every read the lock of the begun line while there is none.
static HAS_BEGUN: AtomicBool = AtomicBool::new(false);

#[cold]
fn with_begun<T>(edit: impl FnOnce(&mut Partial) -> T) -> T {
    static BEGUN: Mutex<Partial> = Mutex::new(Partial::new());
    let mut begun = BEGUN.lock().unwrap_or_else(PoisonError::into_inner);
    let value = edit(&mut begun);
    HAS_BEGUN.store(!begun.is_empty(), Relaxed);
    value
}

/// Whether the next read is answered from the buffer.
#[inline]
pub(super) fn is_ahead() -> bool {
    AHEAD.load(Relaxed) > 0
}

#[inline]
fn noted<T>(bytes: &[u8], (used, value): (usize, T)) -> (usize, T) {
    let seen = bytes.len();
    let is_reliable = seen > 0 && seen == AHEAD.load(Relaxed) || is_bulk(seen);
    AHEAD.store(if is_reliable { seen - used } else { 0 }, Relaxed);
    (used, value)
}

/// Judges a buffer that is not what the last read left.
#[cold]
fn is_bulk(seen: usize) -> bool {
    if seen == 0 {
        signal::note_end_of_input();
    }
    if is_ahead() {
        IS_SHARED.store(true, Relaxed);
    }
    seen >= BULK && !IS_SHARED.load(Relaxed)
}

/// Waits for input, and shows it to `take`, which tells how much it has used.
#[inline]
fn take<T>(mut take: impl FnMut(&[u8]) -> (usize, T)) -> io::Result<T> {
    if is_ahead() {
        check()?;
        match console::take_stdin(Wait::ENDLESS, |bytes| noted(bytes, take(bytes))) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            taken => return taken.map_err(blame),
        }
    }
    wait_and_take(take)
}

#[cold]
fn wait_and_take<T>(mut take: impl FnMut(&[u8]) -> (usize, T)) -> io::Result<T> {
    interruptibly(None, |wait| console::take_stdin(wait, |bytes| noted(bytes, take(bytes))))
        .map_err(blame)
}

#[cold]
fn blame(error: io::Error) -> io::Error {
    Name("standard input".into()).blame("read", error)
}

pub(super) fn read(buffer: &mut [u8]) -> io::Result<usize> {
    if (buffer.is_empty() || HAS_BEGUN.load(Relaxed))
        && let Some(length) = with_begun(|begun| begun.read(buffer))
    {
        return Ok(length);
    }
    take(|mut bytes| {
        let length = bytes.read(buffer).unwrap_or(0);
        (length, length)
    })
}

#[inline]
pub(super) fn fill_line(line: &mut Vec<u8>, limit: usize) -> io::Result<bool> {
    take(|bytes| feed(bytes, line, limit))
}

#[inline(always)]
fn feed(bytes: &[u8], line: &mut Vec<u8>, limit: usize) -> (usize, bool) {
    if !HAS_BEGUN.load(Relaxed)
        && let Some(used) = take_whole(bytes, line, limit)
    {
        return (used, true);
    }
    with_begun(|begun| begun.feed(bytes, line, limit))
}
