//! The standard streams, through `std`, which also converts the console's UTF-16.

use super::{Background, PIECE, lock, stream::can_stall};
use crate::sys::Wait;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::fs::File;
use std::io::{self, BufRead as _, IsTerminal, Write};
use std::os::windows::io::AsHandle;
use std::sync::Mutex;

/// A call on one of the streams that its caller stopped waiting for.
type Stalled<T> = Mutex<Option<Background<io::Result<T>>>>;

/// Waits for `call`, and leaves it for the next caller if the wait is cut short.
fn finish<T: Send + 'static>(
    call: Background<io::Result<T>>,
    stalled: &Stalled<T>,
    wait: Wait<'_>,
) -> io::Result<T> {
    call.finish(wait).inspect_err(|_| *lock(stalled) = Some(call))?
}

/// Waits for input, and shows it to `take`, which tells how much it has used.
pub(crate) fn take_stdin<T>(
    wait: Wait<'_>,
    take: impl FnOnce(&[u8]) -> (usize, T),
) -> io::Result<T> {
    static STALLED: Stalled<bool> = Mutex::new(None);
    /// Whether the last call left bytes in the buffer, so that this one will not wait.
    static HAS_LEFTOVERS: AtomicBool = AtomicBool::new(false);

    let mut call = lock(&STALLED).take();
    if call.is_none()
        && !wait.is_endless()
        && !HAS_LEFTOVERS.load(Relaxed)
        && can_stall(io::stdin())
    {
        call = Some(Background::start(|| Ok(!io::stdin().lock().fill_buf()?.is_empty()))?);
    }
    let has_input = call.map_or(Ok(true), |call| finish(call, &STALLED, wait))?;
    let mut stdin = io::stdin().lock();
    let bytes = if has_input { stdin.fill_buf()? } else { &[] };
    let (used, value) = take(bytes);
    HAS_LEFTOVERS.store(used < bytes.len(), Relaxed);
    stdin.consume(used);
    Ok(value)
}

pub(in crate::sys) fn is_stdin_a_pipe() -> bool {
    super::stream::is_pipe(io::stdin())
}

static STALLED_OUTPUT: Stalled<()> = Mutex::new(None);
static STALLED_ERROR: Stalled<()> = Mutex::new(None);

/// Keeps output in order, by waiting for a write that an earlier caller left.
fn catch_up(stalled: &Stalled<()>, wait: Wait<'_>) -> io::Result<()> {
    let earlier = lock(stalled).take();
    earlier.map_or(Ok(()), |call| finish(call, stalled, wait))
}

fn write(
    mut stream: impl Write + AsHandle + IsTerminal,
    stalled: &Stalled<()>,
    bytes: &[u8],
    wait: Wait<'_>,
) -> io::Result<usize> {
    catch_up(stalled, wait)?;
    if wait.is_endless() || stream.is_terminal() || !can_stall(&stream) {
        return stream.write(bytes);
    }
    // The other thread goes round `std`, whose lock this one may hold. A program with no console has
    // no handle, and `std` discards its output.
    stream.flush()?;
    let Ok(handle) = stream.as_handle().try_clone_to_owned() else { return stream.write(bytes) };
    if std::os::windows::io::AsRawHandle::as_raw_handle(&handle).is_null() {
        return stream.write(bytes);
    }
    let piece = bytes[..bytes.len().min(PIECE)].to_vec();
    let length = piece.len();
    let call = Background::start(move || File::from(handle).write_all(&piece))?;
    finish(call, stalled, wait).map(|()| length)
}

pub(crate) fn write_stdout(bytes: &[u8], wait: Wait<'_>) -> io::Result<usize> {
    write(io::stdout(), &STALLED_OUTPUT, bytes, wait)
}

pub(crate) fn flush_stdout(wait: Wait<'_>) -> io::Result<()> {
    catch_up(&STALLED_OUTPUT, wait)?;
    io::stdout().flush()
}

pub(crate) fn write_stderr(bytes: &[u8], wait: Wait<'_>) -> io::Result<usize> {
    write(io::stderr(), &STALLED_ERROR, bytes, wait)
}
