//! The process-wide handler of SIGINT and SIGTERM.
//!
//! It calls `sigaction` itself because signal-hook cannot put an earlier disposition back.
#![expect(unsafe_code, reason = "signal handlers have no safe interface")]

use core::ffi::c_int;
use core::sync::atomic::{AtomicI32, AtomicUsize, Ordering::SeqCst};
use core::{mem, ptr};
use std::io::{self, PipeReader, PipeWriter};
use std::os::fd::AsRawFd as _;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

const SIGNALS: [c_int; 2] = [libc::SIGINT, libc::SIGTERM];

/// The first signal since the handler was installed, or zero.
static CAUGHT: AtomicI32 = AtomicI32::new(0);
/// The descriptor that the handler writes to, or -1 while it is not wanted.
static BELL: AtomicI32 = AtomicI32::new(-1);
/// How many calls of the handler may be using that descriptor.
static RINGING: AtomicUsize = AtomicUsize::new(0);
static INSTALLED: Mutex<Option<Installed>> = Mutex::new(None);

extern "C" fn handle(signal: c_int) {
    RINGING.fetch_add(1, SeqCst);
    let bell = BELL.load(SeqCst);
    if bell >= 0 {
        let is_first = CAUGHT.compare_exchange(0, signal, SeqCst, SeqCst).is_ok();
        // SAFETY: these three calls are async-signal-safe. `RINGING` keeps the pipe open, and its
        // only byte always fits, so `errno` is left alone.
        unsafe {
            if is_first {
                libc::write(bell, b"!".as_ptr().cast(), 1);
            } else {
                libc::signal(signal, libc::SIG_DFL);
                libc::raise(signal);
            }
        }
    }
    RINGING.fetch_sub(1, SeqCst);
}

fn handler() -> libc::sighandler_t {
    handle as extern "C" fn(c_int) as libc::sighandler_t
}

/// Gives the action of a signal, and replaces it with `new` if there is one.
fn action(signal: c_int, new: Option<&libc::sigaction>) -> libc::sigaction {
    // SAFETY: all zeroes are a valid `sigaction`, and both pointers are valid or null. `new` is
    // `handle`, or an action that was in force before. The call fails only for a bad signal number.
    unsafe {
        let mut old = mem::zeroed();
        libc::sigaction(signal, new.map_or(ptr::null(), ptr::from_ref), &raw mut old);
        old
    }
}

struct Installed {
    claims: usize,
    previous: [libc::sigaction; 2],
    reader: Arc<PipeReader>,
    _writer: PipeWriter,
}

impl Installed {
    fn new() -> io::Result<Self> {
        let (reader, writer) = io::pipe()?;
        CAUGHT.store(0, SeqCst);
        BELL.store(writer.as_raw_fd(), SeqCst);
        let previous = SIGNALS.map(|signal| {
            let mut ours = action(signal, None);
            (ours.sa_sigaction, ours.sa_flags) = (handler(), libc::SA_RESTART);
            action(signal, Some(&ours))
        });
        Ok(Self { claims: 0, previous, reader: Arc::new(reader), _writer: writer })
    }
}

impl Drop for Installed {
    fn drop(&mut self) {
        for (signal, previous) in SIGNALS.into_iter().zip(&self.previous) {
            // A handler that someone has installed since then stays.
            if action(signal, None).sa_sigaction == handler() {
                action(signal, Some(previous));
            }
        }
        BELL.store(-1, SeqCst);
        while RINGING.load(SeqCst) > 0 {
            thread::yield_now();
        }
    }
}

/// Keeps the handler installed. When the last claim goes, the earlier actions come back.
#[derive(Debug)]
pub(crate) struct Claim {
    /// Becomes readable at the first signal, and stays so.
    pub(crate) bell: Arc<PipeReader>,
}

impl Claim {
    pub(crate) fn new() -> io::Result<Self> {
        let mut slot = INSTALLED.lock().unwrap_or_else(PoisonError::into_inner);
        let installed = match &mut *slot {
            Some(installed) => installed,
            empty => empty.insert(Installed::new()?),
        };
        installed.claims += 1;
        Ok(Self { bell: Arc::clone(&installed.reader) })
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let mut slot = INSTALLED.lock().unwrap_or_else(PoisonError::into_inner);
        slot.take_if(|installed| {
            installed.claims -= 1;
            installed.claims == 0
        });
    }
}

/// The signal that the latest installation of the handler has caught.
pub(crate) fn caught() -> Option<c_int> {
    Some(CAUGHT.load(SeqCst)).filter(|&signal| signal != 0)
}
