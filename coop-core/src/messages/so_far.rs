//! What has been inferred of a type so far. To ask method lookup about a type that is still open would
//! decide it, so the warnings ask about a copy, which is made only if the type is known:
//!
//! ```text
//! subject.so_far(!hint(Witness::NEW)).question()
//! ```
//!
//! The type that `so_far` expects waits on the subject's. If it is known, the compiler passes it through
//! the `!` to the call of [`hint`], and so to the witness. That is only a suggestion: `!` gives the right
//! type whatever the witness is. So otherwise the copy stays free, and the question's first method makes it
//! [`Unknown`].

use crate::probe::{Asked, Witness};
use crate::type_hints::then::Then;
use core::marker::PhantomData;
use core::ops::Not;

/// The copy of a type that is still open.
pub struct Unknown;

/// Suggests `Suggested` for `Seen`, which is the copy of `T`.
pub struct Hint<T, Suggested, Seen>(PhantomData<*mut (T, Suggested, Seen)>);

/// Passes what is suggested to the copy.
pub fn hint<T, Seen>(_: Witness<Seen>) -> Hint<T, Seen, Seen> {
    Hint(PhantomData)
}

impl<T, Suggested, Seen> Not for Hint<T, Suggested, Seen> {
    type Output = Hint<T, T, Seen>;

    fn not(self) -> Self::Output {
        Hint(PhantomData)
    }
}

/// `X`, once `T` is known.
pub(crate) type Once<T, X> = <T as Then<X>>::Type;

/// The type `T`, which a question is about, in a block of the runner `R`.
pub struct Subject<R, T>(PhantomData<fn() -> (R, T)>);

impl<R, T> Clone for Subject<R, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R, T> Copy for Subject<R, T> {}

impl<R, T> Subject<R, T> {
    pub(crate) const NEW: Self = Self(PhantomData);

    /// Asks about the runner instead.
    pub fn runner(self) -> Subject<(), R> {
        Subject::NEW
    }

    /// Asks about the runner and the copy of `T`.
    pub fn so_far<Seen, Rank>(self, _: Once<T, Hint<T, T, Seen>>) -> Asked<(R, Seen), Rank> {
        Asked::NEW
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use core::any::type_name;

    fn subject<T>(_: &T) -> Subject<(), T> {
        Subject::NEW
    }

    impl<Seen> Asked<((), Seen), ()> {
        fn seen(self) -> (&'static str, Witness<Seen>) {
            (type_name::<Seen>(), Witness::NEW)
        }
    }

    #[test]
    fn only_a_type_that_is_known_is_copied() {
        let value = Default::default();
        let (before, copy) = subject(&value).so_far(!hint(Witness::NEW)).seen();
        copy.is(Unknown);
        let _: u8 = value;
        let (after, _) = subject(&value).so_far(!hint(Witness::NEW)).seen();
        assert_eq!([before, after], [type_name::<Unknown>(), "u8"]);
    }
}
