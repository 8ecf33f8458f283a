//! What exists only to word an error or a warning. No correct program depends on it.

mod closures;
mod mistakes;
pub(crate) mod paired;
pub(crate) mod so_far;
#[cfg(feature = "std")]
pub(crate) mod statements;
pub(crate) mod warnings;
