//! Erasure: a context whose type names its effects, but not the runners behind them.
//!
//! Each effect is reached through a trait object.
//! Erasing a context that is already erased reuses its trait objects. Otherwise an operation deep in
//! a recursion would pass through one object for each call above it.

pub(crate) mod all;
pub(crate) mod borrow;
pub(crate) mod each;
pub(crate) mod erased;
pub(crate) mod lend;
