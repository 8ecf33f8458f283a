//! `call?` in an ordinary closure, where the compiler would say only that the call is not `Try`.
//!
//! The compiler has to be asked what the operand is. So that correct code stays as it is, it is asked only
//! where a mistake is likely, and any other type passes through. See `coop_core::Asked::tried`.

use crate::check::callee;
use crate::source::{Found, Source};
use proc_macro2::Ident;
use syn::{Expr, ExprTry, Stmt};

/// The function that an operand calls, with or without `.on(..)`, and the start of its path.
fn function(operand: &Expr) -> Option<(&Ident, &Ident)> {
    match operand {
        Expr::MethodCall(directed) if directed.method == "on" => function(&directed.receiver),
        Expr::Call(call) => match &*call.func {
            Expr::Path(path) => Some((callee(operand)?, &path.path.segments.first()?.ident)),
            _ => None,
        },
        _ => None,
    }
}

/// Asks about a `?` in a closure, if the source shows an operation or user function of that name.
pub fn ask_if_declared(attempt: &mut ExprTry) {
    let Some((name, root)) = function(&attempt.expr) else { return };
    let (source, name) = (Source::around(name.span()), name.to_string());
    let is_imported = || matches!(source.find(&name, &[]), Some(Found::Import(it)) if it == "coop");
    if root == "coop" || source.declares_call(&name) || is_imported() {
        ask(attempt);
    }
}

/// Asks about a `?` that ends a closure's body, as that closure hardly gives a `Result`.
pub fn ask_if_last(body: &mut Expr) {
    match body {
        Expr::Try(attempt) => ask(attempt),
        Expr::Block(block) => {
            if let Some(Stmt::Expr(last, _)) = block.block.stmts.last_mut() {
                ask_if_last(last);
            }
        }
        _ => {}
    }
}

fn ask(attempt: &mut ExprTry) {
    let Some(span) = function(&attempt.expr).map(|(_, root)| root.span()) else { return };
    let c = Ident::new("__coop", span);
    let copy = q!(span => #c::ask(&__tried).subject().so_far(!#c::hint(#c::Witness::NEW)));
    let question = q!(span => match () { __tried => #copy.tried(__tried) });
    if let Ok(mut choice) = syn::parse2::<syn::ExprMatch>(question) {
        std::mem::swap(&mut choice.expr, &mut attempt.expr);
        let (expr, paren_token) = (Box::new(Expr::Match(choice)), syn::token::Paren(span));
        *attempt.expr = Expr::Paren(syn::ExprParen { attrs: Vec::new(), paren_token, expr });
    }
}
