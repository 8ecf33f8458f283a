//! Combinators for plain futures, which cancel what the futures crate would drop.
//!
//! The blocks inside a cancelled future end from the inside out, so their clauses can await. The
//! function that calls these need know nothing of effects, and any executor will do.
//!
//! ```
//! use coop::{coop, future::try_join};
//! use std::{future::pending, time::Duration};
//! use tokio::time::sleep;
//!
//! # #[tokio::main(flavor = "current_thread")] async fn main() {
//! let mut journal = Vec::new();
//! let upload = coop! { async raises &str;
//!     kernel { pending::<()>().await } @ &mut journal finally {
//!         _ | async drop @ journal => {
//!             sleep(Duration::from_millis(1)).await;
//!             journal.push("aborted")
//!         }
//!     }
//! };
//! let check = async { Err::<(), _>("too large") };
//! assert_eq!(try_join(upload, check).await, Err("too large"));
//! assert_eq!(journal, ["aborted"]);
//! # }
//! ```

#[doc(inline)]
pub use coop_core::{
    Shielded, TryForEachConcurrent, TryJoin, TryJoinAll, shield, try_for_each_concurrent, try_join,
    try_join_all,
};
