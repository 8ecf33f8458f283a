//! Lending a context to one operation at a time: for the trait objects of an erased context, and for
//! calls that run at once.

use crate::context::Context;
use crate::outcome::Outcome;
use crate::outcome::park::{Park, Parked};
use core::cell::RefCell;

/// Lends a context to one operation at a time.
pub trait Lender {
    /// The context that is lent.
    type Context: Context;

    /// Runs an operation, and parks its signal if it ends with one.
    fn lend<T, E>(
        &mut self,
        operation: impl FnOnce(&mut Self::Context) -> Outcome<T, E, <Self::Context as Context>::Kill>,
    ) -> Outcome<T, E, Parked>;
}

pub(crate) struct Parking<'c, C: Context> {
    pub(crate) context: &'c mut C,
    pub(crate) storage: <C::Kill as Park>::Storage,
}

impl<C: Context> Lender for Parking<'_, C> {
    type Context = C;

    #[inline(always)]
    fn lend<T, E>(
        &mut self,
        operation: impl FnOnce(&mut C) -> Outcome<T, E, C::Kill>,
    ) -> Outcome<T, E, Parked> {
        operation(self.context).map_kill(|kill| {
            kill.park(&mut self.storage);
            Parked(())
        })
    }
}

/// Several effects share one context. Operations never overlap, so the borrow cannot fail.
impl<L: Lender> Lender for &RefCell<L> {
    type Context = L::Context;

    #[inline(always)]
    fn lend<T, E>(
        &mut self,
        operation: impl FnOnce(&mut L::Context) -> Outcome<T, E, <L::Context as Context>::Kill>,
    ) -> Outcome<T, E, Parked> {
        self.borrow_mut().lend(operation)
    }
}
