//! Who may use a loan: one thread, or any.

use crate::context::effect::No;
use core::cell::RefCell;

/// What is said when waiting for the lock would never end.
pub(super) const REENTERED: &str = "`runners` was used inside one of its own operations, whose runner is busy; let the callback collect what it needs, and perform once the operation has ended";

/// Whether a loan may be shared: `Yes`, by threads too where there is `std`, or [`No`].
pub trait Sharing {
    /// What guards the context.
    type Lock<T>;
    /// What is known of the failures of clean-up behind an exception.
    type Notes: Notes;

    /// Guards a value.
    fn lock<T>(value: T) -> Self::Lock<T>;
    /// Gives the value to `code` alone. It panics if this thread has the value already.
    fn with<T, R>(lock: &Self::Lock<T>, code: impl FnOnce(&mut T) -> R) -> R;
    /// The value, once nothing shares it.
    fn into_inner<T>(lock: Self::Lock<T>) -> T;

    /// How many `finally` clauses this thread is inside.
    #[inline(always)]
    fn clauses() -> u32 {
        0
    }

    /// Runs a call, and gives the notes that go with its output.
    #[inline(always)]
    fn noting<R>(call: impl FnOnce() -> R) -> (R, Self::Notes) {
        (call(), Self::Notes::default())
    }
}

/// The notes that go with an exception. Only calls that overlap need any.
pub trait Notes: Default {
    /// The exception is thrown away.
    #[inline(always)]
    fn report(self) {}
    /// It goes on.
    #[inline(always)]
    fn pass_on(self) {}
}

impl Notes for () {}

macro_rules! in_a_cell {
    ($sharing:ty) => {
        impl Sharing for $sharing {
            type Lock<T> = RefCell<T>;
            type Notes = ();

            #[inline(always)]
            fn lock<T>(value: T) -> RefCell<T> {
                RefCell::new(value)
            }

            #[inline(always)]
            fn with<T, R>(lock: &RefCell<T>, code: impl FnOnce(&mut T) -> R) -> R {
                let Ok(mut value) = lock.try_borrow_mut() else { panic!("{REENTERED}") };
                code(&mut value)
            }

            #[inline(always)]
            fn into_inner<T>(lock: RefCell<T>) -> T {
                lock.into_inner()
            }
        }
    };
}

in_a_cell!(No);
#[cfg(not(feature = "std"))]
in_a_cell!(crate::context::effect::Yes);
