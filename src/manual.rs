//! Compiles and runs every Rust snippet of the README and the manual.

#[doc = include_str!("../README.md")]
mod readme {}
