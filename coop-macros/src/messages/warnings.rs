//! Warnings. Each is a call of a deprecated function of the core's, in code that does nothing.

use crate::expand::Emitter;
use crate::source::{Source, words};
use coop_syntax::{Clause, ClauseKind, Clauses};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Attribute, BinOp, Block, Expr, Member, Meta, Pat, Stmt};

/// The methods of `Result` that a value other than an `Option` or a `Result` is likely to have too.
const WIDESPREAD: &str = "and and_then as_deref as_deref_mut as_mut as_ref boxed boxed_local cloned \
    copied flatten inspect into_iter iter iter_mut map map_or map_or_default map_or_else or or_else \
    transpose";

/// A statement that makes `call`. It stays a warning under `deny(warnings)` and `deny(deprecated)`.
pub fn warning(call: &TokenStream, is_allowed: bool, span: Span) -> TokenStream {
    // A level that is set here would override an `allow` further out, and clash with a `forbid`.
    let source = Source::around(span);
    let says = |level| source.has_attribute(level, "deprecated");
    let is_set = !is_allowed && !source.forbids("deprecated") && (says("deny") || !says("allow"));
    let level = is_set.then(|| q!(span => #[warn(deprecated)]));
    q!(span =>
        #[warn(warnings)]
        #level
        { #call; }
    )
}

impl Emitter<'_> {
    /// A [`warning`], unless the code around it allows that.
    pub fn warning(self, call: &TokenStream, span: Span) -> TokenStream {
        warning(call, self.allows_deprecated, span)
    }

    /// [`Self::warning`], for a function with no arguments, at a token of the user's.
    pub fn warning_named(self, name: &str, span: Span) -> TokenStream {
        let (c, name) = (self.core(span), Ident::new(name, span));
        self.warning(&q!(span => #c::#name()), span)
    }

    /// The emitter for code that has these attributes.
    pub fn under<'a>(mut self, attrs: impl IntoIterator<Item = &'a Attribute>) -> Self {
        self.allows_deprecated |= attrs.into_iter().any(|attr| {
            matches!(&attr.meta, Meta::List(list)
                if (list.path.is_ident("allow") || list.path.is_ident("expect"))
                    && words(&list.tokens.to_string()).any(|lint| lint == "deprecated"))
        });
        self
    }
}

pub fn is_widespread(method: &Ident) -> bool {
    words(WIDESPREAD).any(|listed| method == listed)
}

/// The last expression of a body, unless it plainly is not a `Result`.
pub fn value_of(body: &Block) -> Option<&Expr> {
    last(body).filter(|last| !is_no_result(last))
}

fn last(body: &Block) -> Option<&Expr> {
    if let Some(Stmt::Expr(last, None)) = body.stmts.last() { Some(last) } else { None }
}

/// Whether the syntax alone shows that an expression's type is not `Result`. One branch can show it for all.
fn is_no_result(expr: &Expr) -> bool {
    use BinOp::{Add, BitAnd, BitOr, BitXor, Div, Mul, Rem, Shl, Shr, Sub};
    match expr {
        Expr::Array(_)
        | Expr::Assign(_)
        | Expr::Async(_)
        | Expr::Closure(_)
        | Expr::ForLoop(_)
        | Expr::Lit(_)
        | Expr::Range(_)
        | Expr::Reference(_)
        | Expr::Repeat(_)
        | Expr::Tuple(_)
        | Expr::While(_) => true,
        // An impl chooses the output of these operators. The others give `bool` or `()`.
        Expr::Binary(it) => !matches!(
            it.op,
            Add(_)
                | Sub(_)
                | Mul(_)
                | Div(_)
                | Rem(_)
                | BitAnd(_)
                | BitOr(_)
                | BitXor(_)
                | Shl(_)
                | Shr(_)
        ),
        Expr::Struct(it) => {
            it.fields.first().is_some_and(|it| matches!(it.member, Member::Named(_)))
        }
        Expr::Paren(it) => is_no_result(&it.expr),
        Expr::Group(it) => is_no_result(&it.expr),
        // The compiler may not see what has a `cfg`.
        Expr::Block(it) if it.attrs.is_empty() => last(&it.block).is_some_and(is_no_result),
        Expr::Match(it) if it.attrs.is_empty() => {
            it.arms.iter().any(|arm| arm.attrs.is_empty() && is_no_result(&arm.body))
        }
        Expr::If(it) if it.attrs.is_empty() => {
            last(&it.then_branch).is_some_and(is_no_result)
                || it.else_branch.as_ref().is_none_or(|(_, other)| is_no_result(other))
        }
        _ => false,
    }
}

/// Compares the clauses of a `finally`, while they are still as they were written.
pub fn survey(clauses: &mut Clauses) {
    let is_return = |it: &Clause| matches!(it.kind, ClauseKind::Return);
    let is_otherwise = |it: &Clause| it.is_combined || matches!(it.kind, ClauseKind::Otherwise);
    let cleans_up = clauses.list.iter().any(|it| {
        (is_otherwise(it) || matches!(it.kind, ClauseKind::Drop | ClauseKind::AsyncDrop))
            && !only_drops(&it.body)
    });
    for clause in &mut clauses.list {
        clause.skips_clean_up = cleans_up && is_return(clause) && !clause.is_try;
    }
    let returns = || clauses.list.iter().filter(|it| is_return(it));
    let others = || clauses.list.iter().filter(|it| is_otherwise(it));
    clauses.commits = clauses.has_return()
        && clauses.has_otherwise()
        && !returns().any(looks_at_value)
        && !returns().map(deeds).eq(others().map(deeds));
}

fn variable(pat: &Pat) -> Option<&Ident> {
    if let Pat::Ident(pat) = pat { pat.subpat.is_none().then_some(&pat.ident) } else { None }
}

fn names(code: &impl ToTokens, name: &Ident) -> bool {
    words(&code.to_token_stream().to_string()).any(|word| name == word)
}

/// Whether a clause's pattern, guard or first step may tell `Ok` from `Err`.
fn looks_at_value(Clause { pat, guard, body, .. }: &Clause) -> bool {
    match variable(pat) {
        Some(name) => names(guard, name) || starts_by_testing(body, name),
        None => !matches!(pat, Pat::Wild(_)),
    }
}

/// Whether code branches on `value` before it does anything else.
fn starts_by_testing(code: &Expr, value: &Ident) -> bool {
    match code {
        Expr::If(branch) => names(&branch.cond, value),
        Expr::Match(choice) => names(&choice.expr, value),
        Expr::Group(inner) => starts_by_testing(&inner.expr, value),
        Expr::Block(inner) => match inner.block.stmts.first() {
            Some(Stmt::Expr(first, _)) => starts_by_testing(first, value),
            Some(Stmt::Local(syn::Local { init: Some(init), .. })) => match init.diverge {
                Some(_) => names(&init.expr, value),
                None => starts_by_testing(&init.expr, value),
            },
            _ => false,
        },
        _ => false,
    }
}

/// What a clause does other than give a value, whatever it calls the state.
fn deeds(Clause { state, guard, body, .. }: &Clause) -> Vec<String> {
    fn spell(tokens: TokenStream, state: Option<&Ident>) -> String {
        let mut spelt = String::new();
        for tree in tokens {
            spelt += &match tree {
                TokenTree::Group(group) => format!("({})", spell(group.stream(), state)),
                TokenTree::Ident(word) if Some(&word) == state => "@ ".to_owned(),
                other => format!("{other} "),
            };
        }
        spelt
    }
    fn steps(code: &Expr, found: &mut dyn FnMut(&dyn ToTokens)) {
        match code {
            Expr::Block(inner) => {
                for stmt in &inner.block.stmts {
                    match stmt {
                        Stmt::Expr(code, _) => steps(code, found),
                        Stmt::Macro(call) => found(&call.mac),
                        other => found(other),
                    }
                }
            }
            Expr::Group(inner) => steps(&inner.expr, found),
            Expr::Tuple(parts) => parts.elems.iter().for_each(|part| steps(part, found)),
            Expr::Path(_) | Expr::Lit(_) => {}
            _ if only_drops(code) => {}
            _ => found(code),
        }
    }
    let (state, mut deeds) = (state.as_ref().and_then(variable), Vec::new());
    let mut found = |step: &dyn ToTokens| deeds.push(spell(step.to_token_stream(), state));
    if let Some(guard) = guard {
        found(guard);
    }
    steps(body, &mut found);
    deeds
}

/// Whether code does no more than a panic would: nothing, or `drop(state)`.
pub fn only_drops(code: &Expr) -> bool {
    match code {
        Expr::Tuple(unit) => unit.elems.is_empty(),
        Expr::Group(inner) => only_drops(&inner.expr),
        Expr::Block(inner) => {
            inner.block.stmts.iter().all(|it| matches!(it, Stmt::Expr(it, _) if only_drops(it)))
        }
        Expr::Call(call) => {
            let is_drop =
                |path: &syn::Path| path.segments.last().is_some_and(|it| it.ident == "drop");
            matches!(&*call.func, Expr::Path(callee) if is_drop(&callee.path))
                && call.args.iter().all(|argument| matches!(argument, Expr::Path(_)))
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    fn is_asked(code: &str) -> bool {
        super::value_of(&syn::parse_str(&format!("{{ {code} }}")).unwrap()).is_some()
    }

    #[test]
    fn a_block_is_asked_about_only_if_its_value_may_be_a_result() {
        let open = "f() # a + b # Ok { 0: a } # if a { b } else { return 1; } # { f(); } # #[cfg(a)] { f() } #[cfg(b)] { () } \
            # match a { #[cfg(x)] A => 1, _ => b }";
        for code in open.split(" # ") {
            assert!(is_asked(code), "{code}");
        }
        let plain = "a == b # a += b # (&a) # S { a } # if a { f() } # if a { b } else { 0 } \
            # match a { A => b, _ => { f(); () } }";
        for code in plain.split(" # ") {
            assert!(!is_asked(code), "{code}");
        }
    }
}
