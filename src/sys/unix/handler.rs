//! The process-wide handler of the signals that ask a program to stop.
//!
//! It calls `sigaction` itself because signal-hook cannot put an earlier action back.
#![expect(unsafe_code, reason = "signal handlers have no safe interface")]

pub(crate) use super::bell::Bell;

use super::bell;
use crate::sys::signal::{Arrival, record};
use core::ffi::c_int;
use core::sync::atomic::Ordering::SeqCst;
use core::sync::atomic::{AtomicBool, AtomicI32, AtomicUsize};
use core::time::Duration;
use core::{mem, ptr};
use rustix::time::{ClockId, clock_gettime};
use std::io::{self, PipeWriter};
use std::sync::{Arc, Once};
use std::thread;

/// A signal that is caught, and what the handler must know of it while no block wants it.
struct Caught {
    signal: c_int,
    name: &'static str,
    previous_handler: AtomicUsize,
    previous_flags: AtomicI32,
    /// Another handler took the place of ours, and may call it as the one that came before.
    is_chained: AtomicBool,
}

impl Caught {
    const fn new(signal: c_int, name: &'static str) -> Self {
        Self {
            signal,
            name,
            previous_handler: AtomicUsize::new(libc::SIG_DFL),
            previous_flags: AtomicI32::new(0),
            is_chained: AtomicBool::new(false),
        }
    }

    fn of(signal: c_int) -> Option<&'static Self> {
        SIGNALS.iter().find(|caught| caught.signal == signal)
    }

    /// The last action that ours displaced, but for its mask.
    fn previous(&self) -> libc::sigaction {
        let mut previous = action(self.signal, None);
        previous.sa_sigaction = self.previous_handler.load(SeqCst);
        previous.sa_flags = self.previous_flags.load(SeqCst);
        previous
    }
}

static SIGNALS: [Caught; 3] = [
    Caught::new(libc::SIGINT, "SIGINT"),
    Caught::new(libc::SIGTERM, "SIGTERM"),
    Caught::new(libc::SIGHUP, "SIGHUP"),
];

/// How many calls of the handler are running.
static HANDLING: AtomicUsize = AtomicUsize::new(0);

/// A steady clock that a handler may read.
pub(in crate::sys) fn now() -> Duration {
    Duration::try_from(clock_gettime(ClockId::Monotonic)).unwrap_or_default()
}

pub(crate) fn name(signal: i32) -> &'static str {
    Caught::of(signal).map_or("a signal", |caught| caught.name)
}

/// Everything that this calls is async-signal-safe, and succeeds, so `errno` is left alone.
extern "C" fn handle(signal: c_int) {
    HANDLING.fetch_add(1, SeqCst);
    match bell::rope() {
        None => pass_on(signal),
        // `HANDLING` keeps the pipe open.
        Some(ring) => match record(signal) {
            Arrival::First => ring(),
            Arrival::Echo => {}
            Arrival::Second => die(signal),
        },
    }
    HANDLING.fetch_sub(1, SeqCst);
}

/// Runs in a process that has just been forked, which has none of the other threads.
extern "C" fn after_fork() {
    HANDLING.store(0, SeqCst);
    drop(bell::renew());
}

/// Runs the handler on this thread for a signal that is waiting for another.
///
/// Linux hands a process's signal to its main thread, which may not run for a while. A thread that
/// changes its mask looks at the process's signals again.
#[cfg(any(target_os = "linux", target_os = "android"))]
pub(in crate::sys) fn take_pending() {
    std::thread_local! {
        static IS_MAIN: bool = rustix::thread::gettid() == rustix::process::getpid();
    }
    if !IS_MAIN.with(|is_main| *is_main) {
        drop(super::mask::Blocked::new(&SIGNALS.each_ref().map(|caught| caught.signal)));
    }
}

/// Whether a signal to the process interrupts this thread, so that it cannot run ahead of one.
#[cfg(not(any(target_os = "linux", target_os = "android")))]
pub(in crate::sys) fn runs_on_this_thread() -> bool {
    #[cfg(target_vendor = "apple")]
    // SAFETY: the call takes no pointer.
    return unsafe { libc::pthread_main_np() == 1 };
    #[cfg(not(target_vendor = "apple"))]
    false
}

fn die(signal: c_int) -> ! {
    // SAFETY: `sigemptyset` initialises the set before it is read.
    unsafe {
        let mut set = mem::zeroed();
        libc::sigemptyset(&raw mut set);
        libc::sigaddset(&raw mut set, signal);
        libc::signal(signal, libc::SIG_DFL);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &raw const set, ptr::null_mut());
        libc::raise(signal);
        // The kernel spares process 1 the default action.
        libc::_exit(128 + signal)
    }
}

/// Handles a signal that no block wants: it was on its way as the last one ended, or other code
/// saved our handler and has put it back since.
fn pass_on(signal: c_int) {
    let Some(caught) = Caught::of(signal) else { return };
    match action(signal, None).sa_sigaction {
        ours if ours == handler() => _ = action(signal, Some(&caught.previous())),
        libc::SIG_DFL => {}
        _ if caught.is_chained.load(SeqCst) => return,
        _ => {}
    }
    // SAFETY: the call takes no pointer. The signal is blocked until the handler returns.
    unsafe { libc::raise(signal) };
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

fn wait_for_handlers() {
    while HANDLING.load(SeqCst) > 0 {
        thread::yield_now();
    }
}

/// Installs the handler, and gives the action to put back. An ignored signal is left alone, so
/// that children inherit that.
fn install(caught: &Caught) -> Option<libc::sigaction> {
    let mut previous = action(caught.signal, None);
    if previous.sa_sigaction == handler() {
        previous = caught.previous();
    }
    if previous.sa_sigaction == libc::SIG_IGN {
        return None;
    }
    caught.previous_handler.store(previous.sa_sigaction, SeqCst);
    caught.previous_flags.store(previous.sa_flags, SeqCst);
    let mut ours = previous;
    (ours.sa_sigaction, ours.sa_flags) = (handler(), libc::SA_RESTART);
    action(caught.signal, Some(&ours));
    Some(previous)
}

/// The handler while it is installed.
pub(in crate::sys) struct Handler {
    previous: [Option<libc::sigaction>; 3],
    pub(in crate::sys) bell: Arc<Bell>,
    _ringer: PipeWriter,
}

impl Handler {
    pub(in crate::sys) fn install(has_rung: bool) -> io::Result<Self> {
        static FOLLOW_FORKS: Once = Once::new();
        // SAFETY: `after_fork` makes only async-signal-safe calls.
        FOLLOW_FORKS
            .call_once(|| _ = unsafe { libc::pthread_atfork(None, None, Some(after_fork)) });
        let (bell, ringer) = bell::put_up(has_rung)?;
        // One that began before this could still put an earlier action back.
        wait_for_handlers();
        let previous = SIGNALS.each_ref().map(install);
        Ok(Self { previous, bell: Arc::new(bell), _ringer: ringer })
    }

    /// Puts the earlier actions back. No signal is recorded after this.
    pub(in crate::sys) fn remove(self) {
        for (caught, previous) in SIGNALS.iter().zip(&self.previous) {
            let Some(previous) = previous else { continue };
            // A handler that someone has installed since then stays.
            if action(caught.signal, None).sa_sigaction == handler() {
                action(caught.signal, Some(previous));
            } else {
                caught.is_chained.store(true, SeqCst);
            }
        }
        bell::take_down();
        wait_for_handlers();
    }
}
