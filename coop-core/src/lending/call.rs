//! The calls that a loan can perform, and the contexts that they run in.

use crate::computation::{Code, On, User};
use crate::context::{Context, Top};
use crate::erase::borrow::{Borrowing, Shared, SyncOnly};
use crate::erase::lend::Lender;
use crate::lending::Loan;
use crate::lending::sharing::Sharing;
use crate::outcome::park::Parked;
use crate::outcome::{Outcome, ruled_out};
use crate::runner::scope::Scope;
use crate::runner::view::{Focus, Focused, focus};
use crate::type_hints::hidden::Unpack;
use core::marker::PhantomData;

/// A call that the loan `L` can perform, which gives a `T` or raises a member of `E`.
#[diagnostic::on_unimplemented(
    message = "`perform` takes a call of a sync operation or user function",
    label = "this is not one",
    note = "write the call with no `?`; a closure cannot await, and has no state for a kernel function"
)]
pub trait Lendable<L, T, E> {
    /// Runs it, one operation at a time.
    fn perform(self, loan: L) -> Outcome<T, E, Parked>;
}

/// One call's use of the loan `L`. It sees every effect, or with a [`Focus`], those of one name.
pub struct Borrow<L, Lens> {
    loan: L,
    /// How many clauses the call started inside.
    clauses: u32,
    lens: PhantomData<fn() -> Lens>,
}

impl<L, Lens> SyncOnly for Borrow<L, Lens> {}

impl<'a, 'c, C: Context, E, S: Sharing, Lens> Borrow<&'a Loan<'c, C, E, S>, Lens> {
    #[inline(always)]
    fn context(loan: &'a Loan<'c, C, E, S>) -> Shared<Self> {
        Scope(Borrowing(Self { loan, clauses: S::clauses(), lens: PhantomData }, Top))
    }
}

impl<C: Context, Set, S: Sharing> Lender for Borrow<&Loan<'_, C, Set, S>, ()> {
    type Context = C;

    #[inline(always)]
    fn lend<T, E, K>(
        &mut self,
        operation: impl FnOnce(&mut C) -> Outcome<T, E, C::Kill>,
        token: impl Copy + FnOnce(Parked) -> K,
    ) -> Outcome<T, E, K> {
        self.loan
            .operate(self.clauses, |slot| operation(slot.as_mut().unwrap_or_else(|| ruled_out())))
            .map_kill(token)
    }
}

/// A view that holds the loan's own reference, and gives it back when it is dropped. A reborrow would
/// not do, as the call's type has to name the view's lifetime before the lock is taken.
struct Viewing<'s, 'c, C, N> {
    slot: &'s mut Option<&'c mut C>,
    view: Option<Focused<'c, C, N>>,
}

impl<C, N> Drop for Viewing<'_, '_, C, N> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.slot = self.view.take().map(|Scope(view)| view.into_outer());
    }
}

impl<'c, C: Context, Set, S: Sharing, N> Lender for Borrow<&Loan<'c, C, Set, S>, Focus<N>> {
    type Context = Focused<'c, C, N>;

    #[inline(always)]
    fn lend<T, E, K>(
        &mut self,
        operation: impl FnOnce(&mut Self::Context) -> Outcome<T, E, C::Kill>,
        token: impl Copy + FnOnce(Parked) -> K,
    ) -> Outcome<T, E, K> {
        self.loan
            .operate(self.clauses, |slot| {
                let mut viewing = Viewing { view: slot.take().map(focus), slot };
                operation(viewing.view.as_mut().unwrap_or_else(|| ruled_out()))
            })
            .map_kill(token)
    }
}

/// The context of a call under a loan.
type Under<'a, 'c, C, E, S, Lens> = Shared<Borrow<&'a Loan<'c, C, E, S>, Lens>>;

#[diagnostic::do_not_recommend]
impl<'a, 'c, C: Context, Set, S: Sharing, F, Hidden: Unpack, T, E>
    Lendable<&'a Loan<'c, C, Set, S>, T, E> for User<Under<'a, 'c, C, Set, S, ()>, F, Hidden>
where
    F: Code<Under<'a, 'c, C, Set, S, ()>, T, E>,
{
    #[inline(always)]
    fn perform(self, loan: &'a Loan<'c, C, Set, S>) -> Outcome<T, E, Parked> {
        self.0.run(&mut Borrow::context(loan))
    }
}

#[diagnostic::do_not_recommend]
impl<'a, 'c, C: Context, Set, S: Sharing, F, Hidden: Unpack, N, T, E>
    Lendable<&'a Loan<'c, C, Set, S>, T, E>
    for On<User<Under<'a, 'c, C, Set, S, Focus<N>>, F, Hidden>, N>
where
    F: Code<Under<'a, 'c, C, Set, S, Focus<N>>, T, E>,
{
    #[inline(always)]
    fn perform(self, loan: &'a Loan<'c, C, Set, S>) -> Outcome<T, E, Parked> {
        self.0.0.run(&mut Borrow::context(loan))
    }
}

impl<M, N> On<M, N> {
    /// `call.on(name)`, where only the name's type is at hand.
    #[inline(always)]
    pub fn by_type(call: M) -> Self {
        Self(call, PhantomData)
    }
}
