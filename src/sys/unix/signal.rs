//! The process-wide handler of the signals that ask a program to stop.
//!
//! It calls `sigaction` itself because signal-hook cannot put an earlier action back.
#![expect(unsafe_code, reason = "signal handlers have no safe interface")]

use core::ffi::c_int;
use core::sync::atomic::Ordering::SeqCst;
use core::sync::atomic::{AtomicBool, AtomicI32, AtomicU64, AtomicUsize};
use core::time::Duration;
use core::{mem, ptr};
use rustix::time::{ClockId, clock_gettime};
use std::io::{self, PipeReader, PipeWriter, Write as _};
use std::os::fd::AsRawFd as _;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

/// Becomes readable at the first signal, and stays so.
pub(crate) type Bell = PipeReader;

/// The same signal again within this time is the same request: `timeout` and npm send it twice.
const ECHO: Duration = Duration::from_millis(250);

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

/// The [`Request`] that the present installation has caught, or zero.
static REQUEST: AtomicU64 = AtomicU64::new(0);
/// The latest request of any installation, or zero.
static LATEST: AtomicU64 = AtomicU64::new(0);
/// The descriptor that the handler writes to, or -1 while it is not wanted.
static BELL: AtomicI32 = AtomicI32::new(-1);
/// How many calls of the handler are running.
static HANDLING: AtomicUsize = AtomicUsize::new(0);
static SHARED: Mutex<Shared> = Mutex::new(Shared { installed: None, answered: None });

/// One request to stop: the signal in the low byte, and above it the nanosecond when it came.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Request(u64);

impl Request {
    fn now(signal: c_int) -> Self {
        let now = Duration::try_from(clock_gettime(ClockId::Monotonic)).unwrap_or_default();
        Self((now.as_nanos() as u64) << 8 | u64::from(signal as u8))
    }

    fn load(from: &AtomicU64) -> Option<Self> {
        Some(Self(from.load(SeqCst))).filter(|request| request.0 != 0)
    }

    pub(crate) fn signal(self) -> i32 {
        i32::from(self.0 as u8)
    }

    fn age(self) -> Duration {
        Duration::from_nanos(Self::now(self.signal()).0.wrapping_sub(self.0) >> 8)
    }
}

/// The request that has come since the handler was installed.
#[inline]
pub(crate) fn request() -> Option<Request> {
    Request::load(&REQUEST)
}

/// How long ago the latest request came, even if its blocks have ended.
pub(crate) fn since_latest() -> Option<Duration> {
    Request::load(&LATEST).map(Request::age)
}

pub(crate) fn name(signal: i32) -> &'static str {
    Caught::of(signal).map_or("a signal", |caught| caught.name)
}

/// Everything that this calls is async-signal-safe, and succeeds, so `errno` is left alone.
extern "C" fn handle(signal: c_int) {
    HANDLING.fetch_add(1, SeqCst);
    match BELL.load(SeqCst) {
        ..0 => pass_on(signal),
        bell => record(signal, bell),
    }
    HANDLING.fetch_sub(1, SeqCst);
}

fn record(signal: c_int, bell: c_int) {
    let request = Request::now(signal);
    match REQUEST.compare_exchange(0, request.0, SeqCst, SeqCst).map_err(Request) {
        Ok(_) => {
            LATEST.store(request.0, SeqCst);
            // SAFETY: `HANDLING` keeps the pipe open, and the buffer holds the one byte.
            unsafe { libc::write(bell, b"!".as_ptr().cast(), 1) };
        }
        Err(first) if first.signal() == signal && first.age() < ECHO => {}
        Err(_) => die(signal),
    }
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

struct Shared {
    installed: Option<Installed>,
    /// The latest request that the program has been told of.
    answered: Option<Request>,
}

fn shared() -> MutexGuard<'static, Shared> {
    SHARED.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Installed {
    claims: usize,
    previous: [Option<libc::sigaction>; 3],
    bell: Arc<Bell>,
    _ringer: PipeWriter,
}

impl Installed {
    fn new(unanswered: Option<Request>) -> io::Result<Self> {
        let (bell, mut ringer) = io::pipe()?;
        if let Some(request) = unanswered {
            ringer.write_all(b"!")?;
            REQUEST.store(request.0, SeqCst);
        }
        BELL.store(ringer.as_raw_fd(), SeqCst);
        // One that began before this could still put an earlier action back.
        wait_for_handlers();
        let previous = SIGNALS.each_ref().map(install);
        Ok(Self { claims: 0, previous, bell: Arc::new(bell), _ringer: ringer })
    }

    /// Puts the earlier actions back, and gives the request that came until then.
    fn remove(self) -> Option<Request> {
        for (caught, previous) in SIGNALS.iter().zip(&self.previous) {
            let Some(previous) = previous else { continue };
            // A handler that someone has installed since then stays.
            if action(caught.signal, None).sa_sigaction == handler() {
                action(caught.signal, Some(previous));
            } else {
                caught.is_chained.store(true, SeqCst);
            }
        }
        BELL.store(-1, SeqCst);
        wait_for_handlers();
        let last = request();
        REQUEST.store(0, SeqCst);
        last
    }
}

/// Keeps the handler installed. When the last claim goes, the earlier actions come back.
///
/// A request that nobody has answered by then is there for the next claim.
#[derive(Debug)]
pub(crate) struct Claim(Option<Arc<Bell>>);

impl Claim {
    pub(crate) fn new() -> io::Result<Self> {
        let Shared { installed, answered } = &mut *shared();
        let installed = match installed {
            Some(installed) => installed,
            None => {
                let unanswered = Request::load(&LATEST).filter(|&last| Some(last) != *answered);
                installed.insert(Installed::new(unanswered)?)
            }
        };
        installed.claims += 1;
        Ok(Self(Some(Arc::clone(&installed.bell))))
    }

    /// The bell, until the claim is released.
    pub(crate) fn bell(&self) -> Option<&Bell> {
        self.0.as_deref()
    }

    /// Stops catching first and looks second, so that no signal falls between the two. The request
    /// counts as answered if `answers` says so, before another thread can find it unanswered.
    pub(crate) fn release(&mut self, answers: impl FnOnce(Request) -> bool) {
        if self.0.take().is_none() {
            return;
        }
        let mut shared = shared();
        let last = shared.installed.take_if(|installed| {
            installed.claims -= 1;
            installed.claims == 0
        });
        if let Some(request) = last.map_or_else(request, Installed::remove)
            && answers(request)
        {
            shared.answered = Some(request);
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.release(|_| false);
    }
}
