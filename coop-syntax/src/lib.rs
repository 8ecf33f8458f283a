//! The parser of `lambda-coop`'s two macros. It is not part of that crate's API, and may change in
//! any release.
//!
//! It works outside a procedural macro too. With proc-macro2's `span-locations` feature, every span
//! in the tree, and the [`Extent`] of every form, then has a position in the source.
//!
//! ```
//! use coop_syntax::{Cfg, Form, Macro, parse};
//!
//! let source = "let n = try { load()? } with { raise Missing => 0 };";
//! let program = parse(Macro::Coop, source.parse().unwrap(), Cfg::Keep).unwrap();
//! let (form, extent) = program.forms.iter().next().unwrap();
//!
//! assert!(program.errors.is_empty() && matches!(form, Form::Handle(_)));
//! let bytes = extent.first.byte_range().start..extent.last.byte_range().end;
//! assert_eq!(&source[bytes], "try { load()? } with { raise Missing => 0 }");
//! ```
#![forbid(unsafe_code)]

mod forms;
mod instrument;
mod macros;
mod messages;
mod parse;
pub mod scope;
mod shape;
mod stand_in;
#[cfg(test)]
mod tests;
mod tree;

pub use forms::{Extent, FormId, Forms, PLACEHOLDER, StopWord};
pub use instrument::{Event, Instrument};
pub use macros::Callee;
pub use parse::{Cfg, parse};
pub use shape::Shape;
pub use stand_in::{generated, stand_in, unknown_type};
pub use tree::{
    Arguments, Broken, Clause, ClauseKind, Clauses, Closure, ClosureType, CoOperation, Effect,
    EffectRef, Form, Forward, Function, Handle, Header, Impl, Inline, Input, KernelBlock, Macro,
    Mode, Operation, OwnFinally, Param, Program, Runner, RunnerItem, RunnerType, Sets, Signature,
    Unparsed, Using,
};
