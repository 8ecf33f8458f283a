//! What the language does, by topic. Generated code must cause no warning here.
#![deny(warnings)]
#![allow(deprecated, reason = "these tests include the code that the macros warn of")]

mod asynchronous;
mod borrowed_state;
mod cfg;
mod defaults;
mod effects;
mod entry;
mod everyday;
mod finalisation;
mod fixtures;
mod functions;
mod hygiene;
mod instrument;
mod jumps;
mod macros;
mod ordinary_rust;
#[cfg(feature = "std")]
mod own_macros;
mod panics;
mod prelude;
mod presence;
mod results;
mod routing;
mod runners;
#[cfg(feature = "std")]
mod task;
mod try_return;
