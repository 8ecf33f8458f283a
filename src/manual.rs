//! Compiles and runs the Rust snippets of the README and of the manual's pages on the language.

#[doc = include_str!("../README.md")]
mod readme {}

#[doc = include_str!("../docs/tutorial.md")]
mod tutorial {}

#[doc = include_str!("../docs/composition.md")]
mod composition {}

#[doc = include_str!("../docs/paper.md")]
mod paper {}

#[doc = include_str!("../docs/language.md")]
mod language {}

#[doc = include_str!("../docs/everyday.md")]
mod everyday {}

#[doc = include_str!("../docs/architecture.md")]
mod architecture {}

#[doc = include_str!("../docs/async.md")]
mod asynchronous {}
