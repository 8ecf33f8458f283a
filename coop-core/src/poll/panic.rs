//! A panic as a value. Without `std` none can be caught.

#[cfg(feature = "std")]
use std::{boxed::Box, sync::Mutex, sync::PoisonError};

/// A panic that has been caught, to be resumed. The mutex only keeps a future that holds one `Sync`.
#[cfg(feature = "std")]
pub struct Panic(Box<Mutex<Box<dyn core::any::Any + Send>>>);

#[cfg(feature = "std")]
impl Panic {
    #[inline]
    pub(crate) fn catch<T>(code: impl FnOnce() -> T) -> Result<T, Self> {
        let caught = std::panic::catch_unwind(core::panic::AssertUnwindSafe(code));
        caught.map_err(Self::new)
    }

    /// Inlined, its allocation would make every call of the catcher save more registers.
    #[cold]
    #[inline(never)]
    fn new(payload: Box<dyn core::any::Any + Send>) -> Self {
        Self(Box::new(Mutex::new(payload)))
    }

    pub(crate) fn resume(self) -> ! {
        std::panic::resume_unwind(self.0.into_inner().unwrap_or_else(PoisonError::into_inner))
    }
}

/// A panic that has been caught, which none can be.
#[cfg(not(feature = "std"))]
pub enum Panic {}

#[cfg(not(feature = "std"))]
impl Panic {
    #[inline(always)]
    pub(crate) fn catch<T>(code: impl FnOnce() -> T) -> Result<T, Self> {
        Ok(code())
    }

    pub(crate) fn resume(self) -> ! {
        match self {}
    }
}
