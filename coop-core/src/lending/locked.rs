//! A loan that threads can share.

use crate::context::effect::Yes;
use crate::lending::sharing::{Notes, REENTERED, Sharing};
use crate::poll::frame::shields;
use crate::poll::unreceived::Unreceived;
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

/// A mutex that knows its holder, so that a thread panics where it would wait for itself.
pub struct Locked<T> {
    value: Mutex<T>,
    /// The holder's [`this_thread`], or zero. A thread compares it only with its own stores.
    holder: AtomicUsize,
}

/// A number that no other living thread has, and that is not zero.
#[inline]
fn this_thread() -> usize {
    std::thread_local!(static MARK: u8 = const { 0 });
    MARK.with(|mark| core::ptr::from_ref(mark).addr())
}

/// Clears the holder, before the mutex is unlocked.
struct Holding<'a>(&'a AtomicUsize);

impl Drop for Holding<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.store(0, Relaxed);
    }
}

impl Sharing for Yes {
    type Lock<T> = Locked<T>;
    type Notes = Unreceived;

    #[inline]
    fn lock<T>(value: T) -> Locked<T> {
        Locked { value: Mutex::new(value), holder: AtomicUsize::new(0) }
    }

    // The gate records a panic itself, as a mutex is not poisoned in a destructor that runs during one.
    #[inline]
    fn with<T, R>(lock: &Locked<T>, code: impl FnOnce(&mut T) -> R) -> R {
        let thread = this_thread();
        assert!(lock.holder.load(Relaxed) != thread, "{REENTERED}");
        let mut value = lock.value.lock().unwrap_or_else(PoisonError::into_inner);
        lock.holder.store(thread, Relaxed);
        let _holding = Holding(&lock.holder);
        code(&mut value)
    }

    #[inline]
    fn into_inner<T>(lock: Locked<T>) -> T {
        lock.value.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    fn clauses() -> u32 {
        shields()
    }

    #[inline]
    fn noting<R>(call: impl FnOnce() -> R) -> (R, Unreceived) {
        Unreceived::during(call)
    }
}

impl Notes for Unreceived {
    fn report(self) {
        Unreceived::report(self);
    }

    fn pass_on(self) {
        Unreceived::pass_on(self);
    }
}
