//! Runners of algebraic effects: resources whose clean-up can fail, can await, and knows how the
//! block ended. Start with [`coop!`] and [`runner!`].
#![no_std]

mod macros;
#[cfg(doctest)]
mod manual;

#[doc(hidden)]
pub use macros::private as __private;
