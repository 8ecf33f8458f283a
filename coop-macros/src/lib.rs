//! The procedural macros of `lambda-coop`. Use them through that crate's `coop!` and `runner!`.
//!
//! Data flows one way: `coop_syntax` turns tokens into a tree, `check` finds the mistakes that need no
//! types, and `expand` writes Rust whose trait bounds let the compiler find the rest. An editor gets
//! a plainer sketch of the tree instead, from `editor`.
#![forbid(unsafe_code)]

#[macro_use]
mod template;

mod check;
mod editor;
mod expand;
mod invocation;
mod lifetimes;
mod manual;
mod messages;
#[cfg(feature = "scope")]
mod scope;
mod source;
#[cfg(test)]
mod tests;
mod text;
mod union;

use coop_syntax::{Cfg, Macro};
use invocation::Invocation;
use proc_macro2::{Span, TokenStream};

/// Expands `coop!`. The input starts with `$crate` and the `cfg` predicates decided so far.
#[proc_macro]
pub fn expand_coop(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    compile(Macro::Coop, input.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Expands `runner!`. The input starts as that of [`expand_coop!`] does.
#[proc_macro]
pub fn expand_runner(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    compile(Macro::Runner, input.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Expands `#[coop::scope]`.
#[cfg(feature = "scope")]
#[proc_macro_attribute]
pub fn scope(
    arguments: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    source::Source::refresh();
    scope::attribute(arguments.into(), item.into(), editor::is_asking()).into()
}

/// Gives its input back, with the braces that end it spread over the whole call. That is stable Rust's one
/// way to join two spans.
#[doc(hidden)]
#[proc_macro]
pub fn enclosed(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let mut trees: Vec<_> = input.into_iter().collect();
    if let Some(braces) = trees.last_mut() {
        braces.set_span(braces.span().located_at(proc_macro::Span::call_site()));
    }
    trees.into_iter().collect()
}

/// Gives a page of `lambda-coop`'s manual as a string, with links that work in rustdoc.
#[doc(hidden)]
#[proc_macro]
pub fn manual_page(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    manual::page(input.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Shows an editor the argument in place of an item of `lambda-coop` that is written on the core.
#[doc(hidden)]
#[proc_macro_attribute]
pub fn sketched_as(
    sketch: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    if editor::is_asking() { editor::replaced(item.into(), sketch.into()).into() } else { item }
}

fn compile(which: Macro, input: TokenStream) -> syn::Result<TokenStream> {
    source::Source::refresh();
    let call = Invocation::new(which, input)?;
    if editor::is_asking() {
        return editor::sketch(&call);
    }
    let program = coop_syntax::parse(which, call.tokens.clone(), Cfg::Decided(&call.decided))?;
    Ok(match &program.undecided {
        Some(predicate) => call.decide(predicate, &program.input),
        None => expand::program(&call.facade, &check::program(program)),
    })
}

/// The place of `span`, with the macro's own hygiene.
fn at(span: Span) -> Span {
    Span::mixed_site().located_at(span)
}
