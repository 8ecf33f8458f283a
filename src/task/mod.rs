//! Runs many calls that share their caller's runners, and cancels a future on an event.
//!
//! A call of a user function borrows its caller's runners. It is therefore not a future, and
//! `tokio::join!` cannot take two. These functions take calls that have not been performed yet, and
//! return their values in order. They need no particular executor.
//!
//! | function | how it runs the calls | which effects the calls can share |
//! |---|---|---|
//! | [`each`] | one after another | all |
//! | [`join`], [`join_all`] | concurrently, in one task | those whose operations neither await nor lend |
//! | [`parallel`] | on scoped threads | those whose operations do not lend, if the runners are `Send` |
//!
//! The calls use the shared runners one operation at a time. A call is taken from its iterator only
//! when it can start. So with a limit of `n`, memory is needed only for the values and `n` calls,
//! and the time is linear in the number of calls.
//!
//! For plain futures, use [`until`] and the [`future`](crate::future) module.
//!
//! # When a call fails
//!
//! After the first exception, signal or panic, no more calls start. That failure goes on once the
//! other calls have ended. Each function's page says how it ends them, and the manual says [what
//! happens if several fail](crate::manual::reference::asynchronous#concurrent-calls).

#[doc(inline)]
pub use coop_core::{Parallel, Until, until};
#[doc(inline)]
#[coop_macros::sketched_as(
    pub use crate::macros::editor::task::{Threads, each, join, join_all, parallel};
)]
pub use coop_core::{Threads, each, join, join_all, parallel};
