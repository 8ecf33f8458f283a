//! The process-wide handler of the console's control events. Windows calls it on a new thread.
#![expect(unsafe_code, reason = "console handlers have no safe interface")]

use super::{lock, outcome};
use crate::sys::signal::{Arrival, record};
use core::sync::atomic::{AtomicBool, Ordering::SeqCst};
use core::task::{Context, Poll, Waker};
use core::time::Duration;
use std::sync::{Arc, LazyLock, Mutex};
use std::{io, thread, time::Instant, vec::Vec};
use windows_sys::Win32::Foundation::{FALSE, STATUS_CONTROL_C_EXIT, TRUE};
use windows_sys::Win32::System::Console::{
    CTRL_BREAK_EVENT, CTRL_C_EVENT, CTRL_CLOSE_EVENT, CTRL_SHUTDOWN_EVENT, SetConsoleCtrlHandler,
};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, TerminateProcess};

/// Each event, its name, and the number of the signal that means the same.
const EVENTS: [(u32, &str, i32); 4] = [
    (CTRL_C_EVENT, "Ctrl-C", 2),
    (CTRL_BREAK_EVENT, "Ctrl-Break", 21),
    (CTRL_CLOSE_EVENT, "the closing of the console", 1),
    (CTRL_SHUTDOWN_EVENT, "the system's shutdown", 15),
];

/// The bell of the present installation.
static BELL: Mutex<Option<Arc<Bell>>> = Mutex::new(None);
/// A call of the handler is keeping the process alive, and holds the console's list of handlers.
static IS_CLOSING: AtomicBool = AtomicBool::new(false);

pub(crate) fn name(signal: i32) -> &'static str {
    EVENTS.iter().find(|event| event.2 == signal).map_or("a signal", |event| event.1)
}

pub(in crate::sys) fn now() -> Duration {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed()
}

/// No thread of the program's is interrupted, so any can run ahead of the handler.
pub(in crate::sys) fn runs_on_this_thread() -> bool {
    false
}

extern "system" fn handle(event: u32) -> i32 {
    let Some(&(.., signal)) = EVENTS.iter().find(|known| known.0 == event) else { return FALSE };
    let is_final = event >= CTRL_CLOSE_EVENT;
    {
        let bell = lock(&BELL);
        let Some(bell) = &*bell else { return FALSE };
        IS_CLOSING.fetch_or(is_final, SeqCst);
        match record(signal) {
            Arrival::First => bell.ring(),
            Arrival::Echo => {}
            // SAFETY: the calls take no pointer.
            Arrival::Second => unsafe {
                TerminateProcess(GetCurrentProcess(), STATUS_CONTROL_C_EXIT.cast_unsigned());
            },
        }
    }
    // Windows ends the process when the handler of such an event returns, or after some seconds.
    while is_final && IS_CLOSING.load(SeqCst) {
        thread::park();
    }
    TRUE
}

/// Rings at the first signal, and stays rung.
#[derive(Debug)]
pub(crate) struct Bell {
    has_rung: AtomicBool,
    listeners: Mutex<Vec<Waker>>,
}

impl Bell {
    fn ring(&self) {
        self.has_rung.store(true, SeqCst);
        let listeners = core::mem::take(&mut *lock(&self.listeners));
        listeners.into_iter().for_each(Waker::wake);
    }

    pub(super) fn has_rung(&self) -> bool {
        self.has_rung.load(SeqCst)
    }

    pub(super) fn listen(self: &Arc<Self>) -> Listener {
        Listener { bell: Arc::clone(self), waker: None }
    }
}

/// One wait for a [`Bell`].
pub(super) struct Listener {
    bell: Arc<Bell>,
    waker: Option<Waker>,
}

impl Listener {
    pub(super) fn poll(&mut self, cx: &Context<'_>) -> Poll<()> {
        self.leave();
        lock(&self.bell.listeners).push(self.waker.insert(cx.waker().clone()).clone());
        if self.bell.has_rung() { Poll::Ready(()) } else { Poll::Pending }
    }

    fn leave(&mut self) {
        if let Some(own) = self.waker.take() {
            let mut listeners = lock(&self.bell.listeners);
            let is_own = |waker: &Waker| waker.data() == own.data();
            listeners.iter().position(is_own).map(|index| listeners.swap_remove(index));
        }
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.leave();
    }
}

/// The handler while it is wanted. In between it stays on the console's list and declines each event,
/// since taking it off would wait for a call that never returns.
pub(in crate::sys) struct Handler {
    pub(in crate::sys) bell: Arc<Bell>,
}

impl Handler {
    pub(in crate::sys) fn install(has_rung: bool) -> io::Result<Self> {
        if !IS_CLOSING.load(SeqCst) {
            // SAFETY: `handle` is sound to call on any thread at any time. The latest handler is
            // asked first, so an earlier entry of ours makes way.
            outcome(unsafe {
                SetConsoleCtrlHandler(Some(handle), FALSE);
                SetConsoleCtrlHandler(Some(handle), TRUE)
            })?;
        }
        let bell = Arc::new(Bell { has_rung: has_rung.into(), listeners: Mutex::default() });
        *lock(&BELL) = Some(Arc::clone(&bell));
        Ok(Self { bell })
    }

    /// No signal is recorded after this.
    pub(in crate::sys) fn remove(self) {
        *lock(&BELL) = None;
    }
}
