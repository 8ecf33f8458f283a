//! What the statements of [`#[coop::scope]`](macro@crate::scope) see.

#[doc(inline)]
pub use coop_core::StatementEnding as Ending;
