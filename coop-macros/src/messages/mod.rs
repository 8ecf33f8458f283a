//! What exists only to word an error or a warning. No correct program depends on it.

mod attributes;
pub mod closures;
pub mod warnings;

use proc_macro2::Span;
use syn::{Attribute, Block, Error, Expr, Result, Stmt};

/// `#[test]`, or another crate's attribute of that name, on a user or kernel function. It is removed.
pub fn test_attribute(attrs: &mut Vec<Attribute>) -> Result<()> {
    let is_test =
        |attr: &Attribute| attr.path().segments.last().is_some_and(|it| it.ident == "test");
    let Some(index) = attrs.iter().position(is_test) else { return Ok(()) };
    let message = "a test cannot be a user or kernel function, as nothing would run it; write an ordinary `fn` whose body is `coop! { .. }`, with `using` for each effect";
    Err(Error::new_spanned(attrs.remove(index), message))
}

/// `#[coop::scope]` on user or kernel code, where it would take an exception for a success. It is removed, and
/// the error takes the place of the body, so that the statements there report nothing more.
pub fn scope_attribute(attrs: &mut Vec<Attribute>, body: &mut Block) {
    let is_scope =
        |attr: &Attribute| attr.path().segments.iter().map(|it| &it.ident).eq(["coop", "scope"]);
    let Some(index) = attrs.iter().position(is_scope) else { return };
    let message = "clean-up statements need an ordinary function; here, write `kernel { .. } @ () finally { .. }`, or put `#[coop::scope]` on an ordinary `fn` around `coop! { .. }`";
    let error = coop_syntax::stand_in(&Error::new_spanned(attrs.remove(index), message));
    body.stmts = vec![Stmt::Expr(Expr::Verbatim(error), None)];
}

/// A statement that calls a user or kernel closure, and has no `?`.
pub fn unperformed_closure(span: Span) -> Error {
    let advice = "add `?` after the call, or `.await?` if it is async";
    Error::new(span, format!("this closure is never performed; {advice}"))
}
