//! Requests to stop, as the process-wide handler records them.

pub(crate) use super::handler::{Bell, name};

use super::handler::{self, Handler};
use core::panic::Location;
use core::sync::atomic::{AtomicU64, Ordering::SeqCst};
use core::time::Duration;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The same signal again within this time is the same request: `timeout` and npm send it twice.
const ECHO: Duration = Duration::from_millis(250);

/// The [`Request`] that the present installation has caught, or zero.
static REQUEST: AtomicU64 = AtomicU64::new(0);
/// The latest request of any installation, or zero.
static LATEST: AtomicU64 = AtomicU64::new(0);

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

struct Shared {
    installed: Option<Installed>,
    /// The latest request that the program has been told of.
    answered: Option<Request>,
}

fn shared() -> MutexGuard<'static, Shared> {
    static SHARED: Mutex<Shared> = Mutex::new(Shared { installed: None, answered: None });
    SHARED.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Installed {
    handler: Handler,
    claims: usize,
}

impl Installed {
    fn new(answered: Option<Request>) -> io::Result<Self> {
        let unanswered = Request::load(&LATEST).filter(|&latest| Some(latest) != answered);
        REQUEST.store(unanswered.map_or(0, |request| request.0), SeqCst);
        let handler = Handler::install(unanswered.is_some());
        Ok(Self { handler: handler.inspect_err(|_| REQUEST.store(0, SeqCst))?, claims: 0 })
    }

    /// Gives the request that came until the handler had gone.
    fn remove(self) -> Option<Request> {
        self.handler.remove();
        let last = request();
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
        let Shared { installed, answered } = &mut *shared();
        let installed = match installed {
            Some(installed) => installed,
            None => installed.insert(Installed::new(*answered)?),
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
        let mut shared = shared();
        let last = shared.installed.take_if(|installed| {
            installed.claims -= 1;
            installed.claims == 0
        });
        let is_last = last.is_some();
        let Some(request) = last.map_or_else(request, Installed::remove) else { return };
        if answers(request) {
            shared.answered = Some(request);
        } else if is_last && shared.answered != Some(request) {
            drop(shared);
            coop_core::lose_signal(self.1, &name(request.signal()));
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.release(|_| false);
    }
}
