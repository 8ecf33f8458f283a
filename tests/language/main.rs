//! What the language does, by topic. Generated code must cause no warning here.
#![deny(warnings)]

mod asynchronous;
mod cfg;
mod defaults;
mod effects;
mod entry;
mod finalisation;
mod fixtures;
mod functions;
mod hygiene;
mod jumps;
mod macros;
mod ordinary_rust;
#[cfg(feature = "std")]
mod presence;
mod routing;
mod runners;
#[cfg(feature = "std")]
mod task;
