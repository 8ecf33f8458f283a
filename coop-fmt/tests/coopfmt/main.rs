//! Tests of the `coopfmt` program, as people and tools run it.

mod command;
mod disturb;
mod layouts;
mod properties;
mod saved;
mod support;
