//! What exists only to word an error or a warning. No correct program depends on it.

mod attributes;
pub mod closures;
pub mod warnings;

use proc_macro2::Span;
use syn::{Attribute, Error, Result};

/// `#[test]`, or another crate's attribute of that name, on a user or kernel function. It is removed.
pub fn test_attribute(attrs: &mut Vec<Attribute>) -> Result<()> {
    let is_test =
        |attr: &Attribute| attr.path().segments.last().is_some_and(|it| it.ident == "test");
    let Some(index) = attrs.iter().position(is_test) else { return Ok(()) };
    let message = "a test cannot be a user or kernel function, as nothing would run it; write an ordinary `fn` whose body is `coop! { .. }`, with `using` for each effect";
    Err(Error::new_spanned(attrs.remove(index), message))
}

/// A statement that calls a user or kernel closure, and has no `?`.
pub fn unperformed_closure(span: Span) -> Error {
    let advice = "add `?` after the call, or `.await?` if it is async";
    Error::new(span, format!("this closure is never performed; {advice}"))
}
