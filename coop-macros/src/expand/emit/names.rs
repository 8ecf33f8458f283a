//! Generated names that are made from the user's.

use crate::at;
use coop_syntax::Param;
use proc_macro2::{Ident, Span};
use quote::format_ident;
use syn::Pat;
use syn::ext::IdentExt as _;

/// The same name, which lints see as generated and the user's code cannot capture.
pub fn hygienic(name: &Ident) -> Ident {
    let mut name = name.clone();
    name.set_span(at(name.span()));
    name
}

/// `__PREFIX_NAME`
pub fn prefixed(prefix: &str, name: &Ident) -> Ident {
    format_ident!("__{}_{}", prefix, name.unraw(), span = at(name.span()))
}

/// `__STEM0`, `__STEM1` and so on.
pub fn numbered(stem: &str, index: usize, span: Span) -> Ident {
    Ident::new(&format!("__{stem}{index}"), at(span))
}

/// The names that carry parameters into a body, where their patterns are bound.
pub fn carriers<'a>(params: impl IntoIterator<Item = &'a Param>) -> Vec<Ident> {
    let carrier = |(index, param): (usize, &Param)| match &param.pat {
        Pat::Ident(pat) if !pat.ident.to_string().starts_with('_') => hygienic(&pat.ident),
        _ => numbered("argument", index, Span::call_site()),
    };
    params.into_iter().enumerate().map(carrier).collect()
}
