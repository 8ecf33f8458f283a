//! How runners and computations combine.
#![allow(deprecated, reason = "these tests include the code that the macros warn of")]

mod arguments;
#[cfg(feature = "std")]
mod async_closures;
mod async_inline;
mod closures;
mod erasure;
mod fixtures;
mod forward;
mod inline_finally;
mod journal;
mod kernel_closures;
mod limits;
mod names;
mod own_finally;
mod pairing;
