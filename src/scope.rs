//! The type that tells an action of [`#[coop::scope]`](macro@crate::scope) how its block has ended.

#[doc(inline)]
pub use coop_core::StatementEnding as Ending;
