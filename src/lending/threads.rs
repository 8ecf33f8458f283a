//! `Runners` is `Sync` exactly when its one field is. Left to itself, the compiler would say the same in
//! two long errors, and advise a bound that `uses` cannot hold.
#![expect(unsafe_code, reason = "only an explicit impl of `Sync` can have a message")]

use super::Runners;
use coop_core::{Context, Loan, Yes};

/// [`Sync`], with a message.
#[diagnostic::on_unimplemented(
    message = "`lend` cannot share the runners that are in force here with other threads",
    label = "this needs `Threads`",
    note = "in a function, add `coop::task::Threads` to `uses`; the runners, their states and signals, and the calls' exceptions must be `Send`, and no effect `dyn`"
)]
pub trait HasThreads: Sync {}

#[diagnostic::do_not_recommend]
impl<T: Sync> HasThreads for T {}

// SAFETY: a `Runners` is a `Loan` and nothing else, and `HasThreads` implies that this is `Sync`.
unsafe impl<'c, C: Context, E> Sync for Runners<'c, C, E> where Loan<'c, C, E, Yes>: HasThreads {}
