//! Calls of operations that lend from their runner's state.
//!
//! The value of such a call borrows the context for as long as it lives. So `.on(Name)` cannot put a view
//! of the context in between, as it does for other calls. The operation's function is generic in the name
//! instead, and the `?` infers it.

use crate::computation::future::{AsyncCode, AsyncUser, Start};
use crate::computation::need::IsCall;
use crate::computation::{Directed, On, Perform, User};
use crate::context::{Context, Host};
use crate::outcome::{Outcome, Step};
use crate::type_hints::hidden::Unpack;
use core::marker::PhantomData;

/// The hidden parameters `X` of a call that lends from the runner named `Name`.
pub struct LentBy<Name, X>(PhantomData<(Name, X)>);

/// Code whose value may borrow the context for `'c`.
pub trait Lends<'c, C: Context, T, E> {
    /// Runs it.
    fn lend(self, context: &'c mut C) -> Outcome<T, E, C::Kill>;
}

impl<'c, C: Context + 'c, T, E, F: FnOnce(&'c mut C) -> Outcome<T, E, <C as Host>::Kill>>
    Lends<'c, C, T, E> for F
{
    #[inline(always)]
    fn lend(self, context: &'c mut C) -> Outcome<T, E, C::Kill> {
        self(context)
    }
}

/// Wraps the closure of such an operation.
#[inline(always)]
pub fn lending<C, F, Hidden>(code: F) -> User<C, F, Hidden> {
    User::of(code)
}

/// Likewise, if it is async.
#[inline(always)]
pub fn lending_async<C, H, F, Hidden>(code: F) -> AsyncUser<C, H, F, Hidden> {
    AsyncUser::of(code)
}

#[diagnostic::do_not_recommend]
impl<'c, C: Context, T, E, F: Lends<'c, C, T, E>, X: Unpack> Perform<'c, C, T, E>
    for User<C, F, LentBy<(), X>>
{
    type Need = IsCall;

    #[inline(always)]
    fn perform(self, context: &'c mut C) -> Step<T, E, C::Kill> {
        self.0.lend(context).0
    }
}

#[diagnostic::do_not_recommend]
impl<'c, C: Context, N, T, E, F: Lends<'c, C, T, E>, X: Unpack> Directed<'c, C, N, T, E>
    for User<C, F, LentBy<N, X>>
{
    #[inline(always)]
    fn directed(self, context: &'c mut C) -> Step<T, E, C::Kill> {
        self.0.lend(context).0
    }
}

#[diagnostic::do_not_recommend]
impl<'c, C, F: AsyncCode<&'c mut C>, X: Unpack> Start<'c, C>
    for AsyncUser<C, &'c mut C, F, LentBy<(), X>>
{
    type Future = F::Future;
    type Need = IsCall;
    #[inline(always)]
    fn start(self, context: &'c mut C) -> F::Future {
        self.0.start(context)
    }
}

#[diagnostic::do_not_recommend]
impl<'c, C, N, F: AsyncCode<&'c mut C>, X: Unpack> Start<'c, C>
    for On<AsyncUser<C, &'c mut C, F, LentBy<N, X>>, N>
{
    type Future = F::Future;
    type Need = IsCall;
    #[inline(always)]
    fn start(self, context: &'c mut C) -> F::Future {
        self.0.0.start(context)
    }
}
