//! How the closures of a `move` runner share their captures.

use crate::outcome::ruled_out;

/// Carries an argument into the closure that owns a `move` runner's captures, and the result back.
pub struct Errand<A, R>(Option<A>, Option<R>);

impl<A, R> Errand<A, R> {
    /// An errand that holds an argument and no result yet.
    #[inline(always)]
    pub fn new(argument: A) -> Self {
        Self(Some(argument), None)
    }

    /// Applies the code that was found there.
    #[inline(always)]
    pub fn apply(&mut self, code: impl FnOnce(A) -> R) {
        self.1 = self.0.take().map(code);
    }

    /// The result that [`apply`](Self::apply) stored.
    #[inline(always)]
    pub fn finish(self) -> R {
        self.1.unwrap_or_else(|| ruled_out())
    }
}
