//! Tests that the macros implement λcoop, as `docs/internals/semantics.md` describes.
//!
//! A seed gives a well-typed program ([`generate`]) and an ill-typed copy of it ([`weaken`]). Both
//! are printed as Rust ([`mod@print`]) and compiled with the real macros ([`compile`]). The copy
//! must be refused, and the program must give the traces of the reference interpreter
//! ([`interpret`]). [`compare`] does all of that for a range of seeds.
//!
//! This library does not depend on lambda-coop: only the programs that it prints do.

pub mod compare;
pub mod compile;
pub mod generate;
pub mod interpret;
pub mod print;
pub mod probe;
pub mod syntax;
pub mod trace;
pub mod typing;
pub mod weaken;

#[cfg(doctest)]
#[doc = include_str!("../../docs/internals/semantics.md")]
mod semantics {}
