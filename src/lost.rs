//! The hook that is told when clean-up is skipped or fails, and no caller can find out.
//!
//! By default the hook prints one line to standard error. Use [`set_hook`] to send that to your log
//! instead.
//!
//! | what is reported | [`Lost::location`] is |
//! |---|---|
//! | Clean-up that would have awaited was skipped or cut off, because its future was dropped. | the clause or statement |
//! | Clean-up failed and nobody received the error, as after an earlier failure, in a cancelled sibling or in a task that is never joined. | the clause or statement, or the call of `Actions::new` or `settle_all` |
//! | A ready-made state that was dropped could not clean up. The text names the resource. | the call that made a `TempDir` or a `FileLock`; for others, the block, or else a line of this crate |
//! | Clean-up failed, and the error of a later clause took the place of its error. | the later clause, or its block |
//! | Ctrl-C was caught, and the last block that caught it ended without raising it. | the call of `Interruptible::catch` |
//!
//! # What is not reported
//!
//! - A block whose plain `drop` clause ran in place of the clauses that await has lost nothing.
//! - If a clause fails while an exception of its body is passing, the caller gets the clause's
//!   error, and the hook is not told of the body's. An exception that comes out of a called function
//!   counts as the body's, even if a clause in that function raised it.
//! - Once a function has passed on a failure of clean-up with `?`, and one of its own actions has then
//!   awaited, that failure counts as an ordinary error.
//! - If an action panics while an error is passing, the panic goes on and that error is dropped.
//! - The hook cannot see ordinary code throw an error away, as `let _ =` does.
//!
//! In the other direction, it may be told of a failure that ordinary code has dealt with. That can
//! happen if other blocks were running beside the one that failed, or if the code then ended without
//! waiting again, and its own result was thrown away. To avoid all of these doubts, deal with a
//! failure in the clause or action where it happens.

#[doc(inline)]
pub use coop_core::{Lost, set_hook};
