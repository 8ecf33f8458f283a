//! How runners and computations combine.

mod arguments;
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
