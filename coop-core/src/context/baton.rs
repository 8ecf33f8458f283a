//! A handle that several futures use in turn, where Rust cannot see that they never overlap.

use crate::context::handle::{Handle, owned};
use core::ops::Deref;

/// Where a handle lies between turns. Without `std` there is no mutex, so it is not `Sync`.
pub struct Baton<H>(
    #[cfg(feature = "std")] std::sync::Mutex<Option<H>>,
    #[cfg(not(feature = "std"))] core::cell::Cell<Option<H>>,
);

impl<H> Baton<H> {
    /// Lays `handle` down, for the first turn to pick up.
    #[inline]
    pub fn new(handle: H) -> Self {
        Self(Some(handle).into())
    }

    #[inline]
    fn replace(&self, handle: Option<H>) -> Option<H> {
        #[cfg(feature = "std")]
        return core::mem::replace(&mut self.0.lock().unwrap_or_else(|it| it.into_inner()), handle);
        #[cfg(not(feature = "std"))]
        return self.0.replace(handle);
    }
}

/// A pointer to a [`Baton`]. It names the handle, so that a [`Turn`] mentions that type only once.
pub trait Home: Deref<Target = Baton<Self::Handle>> {
    /// What lies there.
    type Handle;
}

impl<P: Deref<Target = Baton<H>>, H> Home for P {
    type Handle = H;
}

/// Picks a baton up when it is first opened, and lays it down when it is dropped.
pub struct Turn<P: Home> {
    held: Option<P::Handle>,
    home: P,
}

impl<P: Home> Turn<P> {
    /// A turn that has not begun.
    #[inline]
    pub fn new(home: P) -> Self {
        Self { held: None, home }
    }

    /// Lets someone else have a turn. The next [`open`](Handle::open) picks the baton up again.
    #[inline]
    pub(crate) fn lay_down(&mut self) {
        if self.held.is_some() {
            self.home.replace(self.held.take());
        }
    }
}

impl<P: Home<Handle: Handle>> Handle for Turn<P> {
    type Target = <P::Handle as Handle>::Target;
    owned!();

    #[inline]
    fn open(&mut self) -> &mut Self::Target {
        let pick_up = || {
            let handle = self.home.replace(None);
            handle.expect("the runners are in use: apply an async user closure only with `.await?`")
        };
        self.held.get_or_insert_with(pick_up).open()
    }
}

impl<P: Home> Drop for Turn<P> {
    #[inline]
    fn drop(&mut self) {
        self.lay_down();
    }
}
