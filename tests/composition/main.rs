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
mod lend;
#[cfg(feature = "std")]
mod lend_streams;
#[cfg(feature = "std")]
mod lend_threads;
mod limits;
mod loans;
mod loans_from_elsewhere;
mod names;
mod own_finally;
mod pairing;
mod root_names;
mod union;
