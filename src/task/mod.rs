//! Cancellation that lets finalisers await, and many calls that share their runners.
//!
//! | form | runs the calls |
//! |---|---|
//! | [`each(calls)?`](each), `each(calls).await?` | one after another |
//! | [`join(a, b).await?`](join), [`join_all(calls).await?`](join_all) | concurrently, in one task |
//! | [`parallel(calls)?`](parallel) | on scoped threads |
//!
//! They take calls that have not been performed, and give the values in order. None of them needs an
//! executor, and nor does [`until`], which cancels a future. For plain futures there is [`future`](crate::future).
//!
//! ```
//! use coop::task::join_all;
//! use coop::{coop, runner};
//!
//! coop! {
//!     effect Log { fn log(line: String); }
//!
//!     async user fn fetch(id: u32) -> u32 uses Log {
//!         tokio::task::yield_now().await;
//!         log(format!("fetched {id}"))?;
//!         id * 10
//!     }
//! }
//! runner! { struct Stderr { impl Log { fn log(line: String) { eprintln!("{line}") } } } }
//!
//! # #[tokio::main(flavor = "current_thread")] async fn main() {
//! let values = coop! { async;
//!     using Stderr run { join_all((1..=3).map(|id| fetch(id))).limit(2).await? }
//! };
//! assert_eq!(values.await, [10, 20, 30]);
//! # }
//! ```

#[doc(inline)]
pub use coop_core::{Parallel, Until, until};
#[doc(inline)]
#[coop_macros::sketched_as(
    pub use crate::macros::editor::task::{Threads, each, join, join_all, parallel};
)]
pub use coop_core::{Threads, each, join, join_all, parallel};
