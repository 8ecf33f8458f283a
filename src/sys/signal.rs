//! Requests to stop, as the process-wide handler records them.

pub(crate) use super::handler::{Bell, name};

use super::handler::{self, Handler};
use super::lag;
use core::panic::Location;
use core::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use core::time::Duration;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The same signal again within this time is the same request: `timeout` and npm send it twice.
const ECHO: Duration = Duration::from_millis(250);

/// The [`Request`] that the present installation has caught, or zero.
static REQUEST: AtomicU64 = AtomicU64::new(0);
/// The latest request of any installation, or zero.
static LATEST: AtomicU64 = AtomicU64::new(0);
/// The latest request that the program has been told of, or zero.
static ANSWERED: AtomicU64 = AtomicU64::new(0);
/// The latest request that has gone out of force, with the time when it did, or zero.
static LAPSED: AtomicU64 = AtomicU64::new(0);
static IS_INSTALLED: AtomicBool = AtomicBool::new(false);

/// One request to stop: the signal in the low byte, and above it the nanosecond when it came.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Request(u64);

impl Request {
    fn now(signal: i32) -> Self {
        Self((handler::now().as_nanos() as u64) << 8 | u64::from(signal as u8))
    }

    fn load(from: &AtomicU64) -> Option<Self> {
        Some(Self(from.load(SeqCst))).filter(|request| request.0 != 0)
    }

    pub(crate) fn signal(self) -> i32 {
        i32::from(self.0 as u8)
    }

    pub(crate) fn age(self) -> Duration {
        Duration::from_nanos(Self::now(self.signal()).0.wrapping_sub(self.0) >> 8)
    }
}

/// The request that has come since the handler was installed.
#[inline]
pub(crate) fn request() -> Option<Request> {
    Request::load(&REQUEST)
}

/// Like [`request`], but it also finds a signal that is on its way to the handler.
pub(crate) fn settled_request() -> Option<Request> {
    if IS_INSTALLED.load(SeqCst) && request().is_none() {
        lag::catch_up();
    }
    request()
}

/// Tells [`settled_request`] that a pipe or the terminal has ended, which Ctrl-C may have caused.
pub(crate) fn note_end_of_input() {
    lag::note_end_of_input();
}

/// Tells [`settled_request`] that a commit is near, whose input ordinary code may have read.
pub(crate) fn suspect_standard_input() {
    lag::suspect_standard_input();
}

/// Records that the program has been told of `request`, so that the next claim does not find it.
pub(crate) fn answer(request: Request) {
    if Request::load(&ANSWERED) != Some(request) {
        ANSWERED.store(request.0, SeqCst);
    }
}

/// The request that is in force, or that was until at most `lately` ago.
pub(crate) fn recent(lately: Duration) -> Option<Request> {
    let has_just_lapsed = || Request::load(&LAPSED).is_some_and(|lapsed| lapsed.age() < lately);
    request().or_else(|| Request::load(&LATEST).filter(|_| has_just_lapsed()))
}

/// What a signal means.
pub(super) enum Arrival {
    First,
    Echo,
    /// The process is to end at once.
    Second,
}

/// Records a signal for the handler. It is async-signal-safe.
pub(super) fn record(signal: i32) -> Arrival {
    let request = Request::now(signal);
    match REQUEST.compare_exchange(0, request.0, SeqCst, SeqCst).map_err(Request) {
        Ok(_) => {
            LATEST.store(request.0, SeqCst);
            Arrival::First
        }
        Err(first) if first.signal() == signal && first.age() < ECHO => Arrival::Echo,
        Err(_) => Arrival::Second,
    }
}

fn installed() -> MutexGuard<'static, Option<Installed>> {
    static INSTALLED: Mutex<Option<Installed>> = Mutex::new(None);
    INSTALLED.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Installed {
    handler: Handler,
    claims: usize,
}

impl Installed {
    fn new() -> io::Result<Self> {
        let answered = Request::load(&ANSWERED);
        let unanswered = Request::load(&LATEST).filter(|&latest| Some(latest) != answered);
        REQUEST.store(unanswered.map_or(0, |request| request.0), SeqCst);
        lag::reset();
        let handler = Handler::install(unanswered.is_some());
        let handler = handler.inspect_err(|_| REQUEST.store(0, SeqCst))?;
        IS_INSTALLED.store(true, SeqCst);
        Ok(Self { handler, claims: 0 })
    }

    /// Gives the request that came until the handler had gone.
    fn remove(self) -> Option<Request> {
        self.handler.remove();
        IS_INSTALLED.store(false, SeqCst);
        let last = request().inspect(|last| LAPSED.store(Request::now(last.signal()).0, SeqCst));
        REQUEST.store(0, SeqCst);
        last
    }
}

/// Keeps the handler installed. When the last claim goes, the earlier actions come back.
///
/// A request that nobody has answered by then is there for the next claim, and the hook hears of it.
#[derive(Debug)]
pub(crate) struct Claim(Option<Arc<Bell>>, &'static Location<'static>);

impl Claim {
    #[track_caller]
    pub(crate) fn new() -> io::Result<Self> {
        let installed = &mut *installed();
        let installed = match installed {
            Some(installed) => installed,
            None => installed.insert(Installed::new()?),
        };
        installed.claims += 1;
        Ok(Self(Some(Arc::clone(&installed.handler.bell)), Location::caller()))
    }

    /// The bell, until the claim is released.
    pub(crate) fn bell(&self) -> Option<&Arc<Bell>> {
        self.0.as_ref()
    }

    /// Stops catching first and looks second, so that no signal falls between the two. The request
    /// counts as answered if `answers` says so, before another thread can find it unanswered.
    pub(crate) fn release(&mut self, answers: impl FnOnce(Request) -> bool) {
        if self.0.take().is_none() {
            return;
        }
        settled_request();
        let mut installed = installed();
        let last = installed.take_if(|installed| {
            installed.claims -= 1;
            installed.claims == 0
        });
        let is_last = last.is_some();
        let Some(request) = last.map_or_else(request, Installed::remove) else { return };
        if answers(request) {
            answer(request);
        } else if is_last && Request::load(&ANSWERED) != Some(request) {
            drop(installed);
            coop_core::lose_signal(self.1, &name(request.signal()));
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.release(|_| false);
    }
}
