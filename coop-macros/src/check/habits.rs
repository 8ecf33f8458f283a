//! Mistakes that are valid syntax, and for which the compiler's own advice would mislead.

use coop_syntax::{Clause, ClauseKind};
use syn::{Attribute, BinOp, Error, Expr, ExprBinary, Ident, Result, Type};

/// `#[test]`, or another crate's attribute of that name, on a user or kernel function. It is removed.
pub fn test_attribute(attrs: &mut Vec<Attribute>) -> Result<()> {
    let is_test =
        |attr: &Attribute| attr.path().segments.last().is_some_and(|it| it.ident == "test");
    let Some(index) = attrs.iter().position(is_test) else { return Ok(()) };
    let message = "a test cannot be a user or kernel function, as nothing would run it; write an ordinary `fn` whose body is `coop! { .. }`, with `using` for each effect";
    Err(Error::new_spanned(attrs.remove(index), message))
}

/// `raise VALUE.into()`, where no clause could say what it converts to.
pub fn conversion(value: &Expr) -> Result<()> {
    match value {
        Expr::MethodCall(call) if call.method == "into" && call.args.is_empty() => Err(Error::new(
            call.method.span(),
            "`raise` cannot tell what `.into()` converts to; remove it, as `raise` converts with `From` to the one type in `raises`",
        )),
        _ => Ok(()),
    }
}

/// `raise *value` or `raise &value`, which Rust reads as arithmetic on a variable named `raise`. Only
/// the spacing tells them apart.
pub fn prefixed_value(ExprBinary { left, op, right, .. }: &ExprBinary) -> Result<()> {
    let Expr::Path(left) = &**left else { return Ok(()) };
    let Some(word) = left.path.get_ident().filter(|it| *it == "raise" || *it == "kill") else {
        return Ok(());
    };
    let (mark, span) = match op {
        BinOp::Mul(mark) => ('*', mark.span),
        BinOp::BitAnd(mark) => ('&', mark.span),
        _ => return Ok(()),
    };
    if !proc_macro::is_available() || matches!(**right, Expr::Lit(_)) {
        return Ok(());
    }
    let value = syn::spanned::Spanned::span(right).unwrap().column();
    let (after_word, at_mark) = (word.span().unwrap().end().column(), span.unwrap().column());
    if after_word == at_mark || at_mark + 1 != value {
        return Ok(());
    }
    let advice = format!("bind the value first: `let value = {mark}..; {word} value`");
    Err(Error::new(
        word.span(),
        format!("`{word}` cannot take a value that starts with `{mark}`; {advice}"),
    ))
}

/// `raise Enum::Variant =>`. The associated type of a parameter looks the same, so this passes over the
/// `type_params` that are known, and the usual names of such types.
pub fn variant_as_type(clause: &Clause, type_params: &[Ident]) -> Option<Error> {
    let (word, ty) = match &clause.kind {
        ClauseKind::Raise(Type::Path(ty)) => ("raise", ty),
        ClauseKind::Kill(Type::Path(ty)) => ("kill", ty),
        _ => return None,
    };
    let mut names = ty.path.segments.iter().rev().map(|segment| &segment.ident);
    let (variant, owner) = (names.next()?.to_string(), names.next()?);
    let is_associated =
        ["Err", "Error", "Exception", "Failure", "Item", "Output", "Rejection", "Signal"]
            .contains(&variant.as_str())
            || variant.ends_with("Error") && owner.to_string().len() <= 2;
    let is_enum = owner.to_string().starts_with(char::is_uppercase)
        && owner != "Self"
        && !type_params.contains(owner);
    (is_enum && !is_associated && ty.qself.is_none()).then(|| {
        let message = format!(
            "a `{word}` clause names a type, and this is a variant; write `{word} {owner}::{variant}: {owner}`, and give the other variants a clause too"
        );
        Error::new_spanned(ty, message)
    })
}
