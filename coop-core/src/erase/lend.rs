//! Lending a context to one operation at a time: for the trait objects of an erased context, and for
//! calls that run at once.

use crate::context::{Context, Host};
use crate::outcome::park::{Park, Parked};
use crate::outcome::{Outcome, readdressed};
use core::cell::RefCell;

/// Lends a context to one operation at a time.
pub trait Lender {
    /// The context that is lent.
    type Context: Context;

    /// Runs an operation. If it ends with a signal, parks that, and gives what `token` makes of it instead.
    fn lend<T, E, K>(
        &mut self,
        operation: impl FnOnce(&mut Self::Context) -> Outcome<T, E, <Self::Context as Host>::Kill>,
        token: impl Copy + FnOnce(Parked) -> K,
    ) -> Outcome<T, E, K>;
}

pub(crate) struct Parking<'c, C: Context> {
    pub(crate) context: &'c mut C,
    pub(crate) storage: <C::Kill as Park>::Storage,
}

impl<C: Context> Lender for Parking<'_, C> {
    type Context = C;

    #[inline(always)]
    fn lend<T, E, K>(
        &mut self,
        operation: impl FnOnce(&mut C) -> Outcome<T, E, C::Kill>,
        token: impl Copy + FnOnce(Parked) -> K,
    ) -> Outcome<T, E, K> {
        readdressed!(operation(self.context), kill => {
            kill.park(&mut self.storage);
            token(Parked(()))
        })
    }
}

/// Several effects share one context. Operations never overlap, so the borrow cannot fail.
impl<L: Lender> Lender for &RefCell<L> {
    type Context = L::Context;

    #[inline(always)]
    fn lend<T, E, K>(
        &mut self,
        operation: impl FnOnce(&mut L::Context) -> Outcome<T, E, <L::Context as Host>::Kill>,
        token: impl Copy + FnOnce(Parked) -> K,
    ) -> Outcome<T, E, K> {
        self.borrow_mut().lend(operation, token)
    }
}
