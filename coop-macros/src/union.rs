//! `Union(A, B)` at a `using` block. It is an ordinary call, except that `as` may name each runner.

use crate::source::{Found, Source};
use syn::{Expr, ExprCall, Path};

fn path(call: &ExprCall) -> Option<&Path> {
    let Expr::Path(function) = &*call.func else { return None };
    let is_union = function.path.segments.last()?.ident == "Union" && call.args.len() == 2;
    is_union.then_some(&function.path)
}

/// Whether a runner is written like a union. It may be a type of the program's own.
pub fn is_spelt(runner: &Expr) -> bool {
    matches!(runner, Expr::Call(call) if path(call).is_some())
}

/// Whether the source shows that a call is of `coop::Union`. In any other, `as` is a cast.
pub fn is_certain(call: &ExprCall) -> bool {
    let Some(first) = path(call).and_then(|path| path.segments.first()) else { return false };
    let imported = || Source::around(first.ident.span()).find("Union", &[]);
    first.ident == "coop"
        || first.ident == "Union"
            && matches!(imported(), Some(Found::Import(root)) if root == "coop")
}
