//! The standard streams, through `std`'s buffers, which do not tell what they hold.

use super::{Background, mask::Blocked, poll, stream};
use crate::sys::{Direction, Wait};
use rustix::fs::{OFlags, fcntl_getfl, fcntl_setfl};
use std::io::{self, BufRead as _, ErrorKind, StdinLock, Write as _};
use std::sync::{Mutex, PoisonError};

/// `std` buffers a write that is this short and has no line feed, or makes room with one call.
const SHORT: usize = 256;

/// Waits for input, and shows it to `take`, which tells how much it has used.
#[inline]
pub(crate) fn take_stdin<T>(
    wait: Wait<'_>,
    take: impl FnOnce(&[u8]) -> (usize, T),
) -> io::Result<T> {
    let mut stdin = io::stdin().lock();
    let at_once =
        if wait.is_endless() { stdin.fill_buf() } else { Err(ErrorKind::WouldBlock.into()) };
    let (used, value) =
        take(match at_once {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                if fill_stdin(&mut stdin, wait)? { stdin.fill_buf()? } else { &[] }
            }
            bytes => bytes?,
        });
    stdin.consume(used);
    Ok(value)
}

/// Fills the buffer of standard input, and tells whether it holds anything.
fn fill_stdin(stdin: &mut StdinLock<'_>, wait: Wait<'_>) -> io::Result<bool> {
    let fd = io::stdin();
    poll::until_done(&fd, Direction::Read, wait, || {
        if wait.is_endless() || poll::is_ready(&fd, Direction::Read)? {
            return Ok(!stdin.fill_buf()?.is_empty());
        }
        match fill_at_once(stdin) {
            Err(error) if error.raw_os_error() == Some(libc::EIO) => {
                // This is a background job. An empty read stops it until it is in the foreground.
                rustix::io::read(&fd, &mut [0u8; 0])?;
                Err(ErrorKind::WouldBlock.into())
            }
            filled => filled,
        }
    })
}

/// `poll` cannot see the buffer, and the only way to ask it is a read that cannot block.
///
/// Other processes share the flag for that, so this one must not be stopped or ended before it has put
/// the flag back. With SIGTTIN blocked, a background job's read fails with `EIO`.
fn fill_at_once(stdin: &mut StdinLock<'_>) -> io::Result<bool> {
    use libc::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGTTIN, SIGTTOU};
    let _blocked = Blocked::new(&[SIGTTIN, SIGTTOU, SIGTSTP, SIGINT, SIGTERM, SIGHUP, SIGQUIT]);
    let flags = fcntl_getfl(&*stdin)?;
    fcntl_setfl(&*stdin, flags | OFlags::NONBLOCK)?;
    let filled = stdin.fill_buf().map(|bytes| !bytes.is_empty());
    fcntl_setfl(&*stdin, flags)?;
    filled
}

#[cfg(not(any(target_os = "linux", target_os = "android")))]
pub(in crate::sys) fn is_stdin_a_pipe() -> bool {
    use rustix::fs::{FileType, fstat};
    let kind = fstat(io::stdin()).map(|found| FileType::from_raw_mode(found.st_mode));
    matches!(kind, Ok(FileType::Fifo | FileType::Socket))
}

pub(crate) fn write_stdout(bytes: &[u8], wait: Wait<'_>) -> io::Result<usize> {
    let mut stdout = io::stdout().lock();
    if !wait.is_endless() {
        poll::one(&stdout, Direction::Write, wait)?;
        if bytes.len() > SHORT || bytes.contains(&b'\n') {
            // `std` might make two calls, and there is room only for the first.
            poll::until_done(io::stdout(), Direction::Write, wait, || stdout.flush())?;
            return stream::write(&stdout, bytes, wait);
        }
    }
    poll::until_done(io::stdout(), Direction::Write, wait, || stdout.write(bytes))
}

pub(crate) fn flush_stdout(wait: Wait<'_>) -> io::Result<()> {
    use std::os::fd::AsFd as _;
    /// A flush that its caller stopped waiting for. It holds the lock of standard output.
    static STALLED: Mutex<Option<Background<io::Result<()>>>> = Mutex::new(None);
    let stalled = || STALLED.lock().unwrap_or_else(PoisonError::into_inner);

    let stdout = io::stdout();
    if !wait.is_endless() && !poll::is_ready(&stdout, Direction::Write)? {
        // With an empty buffer there is nothing to wait for, and only a flush can find that out.
        let earlier = stalled().take();
        let flush = earlier.map_or_else(|| Background::start(|| io::stdout().flush()), Ok)?;
        match flush.finish_or_writable(stdout.as_fd(), wait) {
            Ok(Some(Ok(()))) => return Ok(()),
            Ok(_) => poll::one(&stdout, Direction::Write, wait)?,
            Err(error) => {
                *stalled() = Some(flush);
                return Err(error);
            }
        }
    }
    poll::until_done(&stdout, Direction::Write, wait, || (&stdout).flush())
}

pub(crate) fn write_stderr(bytes: &[u8], wait: Wait<'_>) -> io::Result<usize> {
    stream::write(io::stderr(), bytes, wait)
}
