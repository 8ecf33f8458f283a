//! Combinators that cancel a future where the futures crate would drop it.
//!
//! Clean-up cannot await in a future that is dropped. To *cancel* a future is to end the blocks in
//! it from the inside out, and to wait for their clean-up. A future that has no such blocks is
//! simply dropped. The manual has [the full
//! rules](crate::manual::reference::asynchronous#cancellation).
//!
//! | to do this | use |
//! |---|---|
//! | run two futures until one fails | [`try_join`] |
//! | run many futures until one fails | [`try_join_all`] |
//! | run many futures, even if some fail | [`settle_all`] |
//! | run a future for each item of a stream | [`try_for_each_concurrent`] |
//! | keep a step from being cancelled halfway | [`shield`] |
//! | stop on an event | [`task::until`](crate::task::until) |
//!
//! They all take plain futures and work with any executor.
//!
//! A combinator that drops nothing needs no replacement. A cancellation reaches the blocks under
//! `tokio::join!`, `FuturesUnordered`, `buffered`, `for_each_concurrent` and the futures crate's
//! `join_all`.

#[doc(inline)]
pub use coop_core::{
    Shielded, TryForEachConcurrent, TryJoin, TryJoinAll, settle_all, shield,
    try_for_each_concurrent, try_join, try_join_all,
};
