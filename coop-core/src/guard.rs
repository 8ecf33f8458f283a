//! Owning a state until a clause takes it, so that a panic or a dropped future still finalises it.

use crate::outcome::ruled_out;

/// What to do with a value if its [`Guard`] is dropped.
pub trait Abandon<T> {
    /// Runs in the guard's destructor, perhaps during a panic.
    fn abandon(self, value: T);
}

/// Lists a value, and abandons it unless it is released first.
pub struct Guard<T, D: Abandon<T>>(Option<(T, D)>);

impl<T, D: Abandon<T>> Guard<T, D> {
    #[inline(always)]
    pub(crate) fn new(value: T, on_drop: D) -> Self {
        Self(Some((value, on_drop)))
    }

    /// The value, which stays guarded.
    #[inline(always)]
    pub fn get(&mut self) -> &mut T {
        let Some((value, _)) = &mut self.0 else { ruled_out() };
        value
    }

    /// The value, unless it has been released.
    #[inline(always)]
    pub(crate) fn peek(&self) -> Option<&T> {
        self.0.as_ref().map(|(value, _)| value)
    }

    #[inline(always)]
    pub(crate) fn release(mut self) -> T {
        self.take()
    }

    /// Releases the value, and leaves the guard where it is.
    #[inline(always)]
    pub fn take(&mut self) -> T {
        let Some((value, _)) = self.0.take() else { ruled_out() };
        value
    }
}

impl<T, D: Abandon<T>> Drop for Guard<T, D> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some((value, on_drop)) = self.0.take() {
            on_drop.abandon(value);
        }
    }
}
