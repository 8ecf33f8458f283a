//! Warnings. Each is a call of a deprecated function of the core's, in code that does nothing.

use crate::check::{Action, Actions, callee};
use crate::expand::Emitter;
use crate::source::{Source, words};
use proc_macro2::{Ident, Span, TokenStream};
use syn::{Attribute, Block, Expr, Meta, Stmt};

/// Functions of the standard library whose type is often inferred from later code, so that to ask
/// about it sooner would decide it.
const OPEN_ENDED: &str = "block_on clone collect default expect from identity into into_inner product \
    remove replace sum swap_remove take unwrap unwrap_or_default";

impl Emitter<'_> {
    /// A statement that makes `call`. It stays a warning under `deny(warnings)` and `deny(deprecated)`.
    pub fn warning(self, call: &TokenStream, span: Span) -> TokenStream {
        // A level that is set here would override an `allow` further out, and clash with a `forbid`.
        let source = Source::around(span);
        let says = |level| source.has_attribute(level, "deprecated");
        let is_set = !self.allows_deprecated && !says("forbid") && (says("deny") || !says("allow"));
        let level = is_set.then(|| q!(span => #[warn(deprecated)]));
        q!(span =>
            #[warn(warnings)]
            #level
            { #call; }
        )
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

/// The expression that gives a body its value, if that may be a `Result` and its type is likely to be
/// known.
pub fn value_of<'a>(body: &'a Block, actions: &Actions) -> Option<&'a Expr> {
    let Some(Stmt::Expr(last, None)) = body.stmts.last() else { return None };
    value_in(last, actions)
}

fn value_in<'a>(expr: &'a Expr, actions: &Actions) -> Option<&'a Expr> {
    let is_variant = |it: &Expr| matches!(it, Expr::Path(it) if it.path.is_ident("Ok") || it.path.is_ident("Err"));
    let is_open = |name: &Ident| words(OPEN_ENDED).any(|listed| name == listed);
    match (expr, actions.get(expr)) {
        (_, Some(Action::Handle(_, handle, _))) if !handle.has_with => Some(expr),
        (Expr::Path(_), _) | (_, Some(Action::Await(..))) => Some(expr),
        (Expr::Block(inner), _) => value_of(&inner.block, actions),
        (Expr::If(branch), _) => value_of(&branch.then_branch, actions)
            .or_else(|| value_in(&branch.else_branch.as_ref()?.1, actions)),
        (Expr::Match(choice), _) => choice.arms.iter().find_map(|it| value_in(&it.body, actions)),
        (Expr::Call(call), _) if is_variant(&call.func) => Some(expr),
        _ => callee(expr).filter(|name| !is_open(name)).map(|_| expr),
    }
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
