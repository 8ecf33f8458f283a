//! Stands in for `watch.rs` without `std`, where nothing is cancelled, caught or marked.

use core::task::Waker;

/// Keeps cancellation out of a `finally` clause. There is none to keep out.
pub struct Shield(());

impl Shield {
    /// Does nothing.
    #[inline(always)]
    #[must_use]
    pub fn raise() -> Self {
        Self(())
    }
}

/// A panic that has been caught, which none can be.
pub enum Panic {}

impl Panic {
    #[inline(always)]
    pub(crate) fn catch<T>(code: impl FnOnce() -> T) -> Result<T, Self> {
        Ok(code())
    }

    pub(crate) fn resume(self) -> ! {
        match self {}
    }
}

pub(crate) fn is_cancelled() -> bool {
    false
}

#[derive(Default)]
pub(crate) struct Watch {}

pub(crate) struct Resumed;

impl Watch {
    #[inline(always)]
    pub(crate) fn resume(&mut self, _: &Waker) -> Resumed {
        Resumed
    }

    #[inline(always)]
    pub(crate) fn restore(&mut self) {}

    #[inline(always)]
    pub(crate) fn suspend(&mut self, _: Resumed, _: &Waker) -> bool {
        false
    }
}
