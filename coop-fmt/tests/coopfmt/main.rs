//! Tests of the `coopfmt` program, as people and tools run it.

mod command;
mod disturb;
mod layouts;
mod literals;
mod modules;
mod properties;
mod saved;
mod support;
