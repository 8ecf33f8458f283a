//! The path of the core's items, which nearly every template spells several times.

use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens;

/// `$crate::__private`, its short name in a body, or an item under that name.
///
/// It is kept as loose tokens, because each stream that goes into a template costs two calls of the compiler.
#[derive(Clone)]
pub struct CorePath {
    /// The first segment of two, and the span of the `::` after it.
    first: Option<(Ident, Span)>,
    last: Ident,
}

impl CorePath {
    pub(super) fn new(facade: Option<&Ident>, span: Span) -> Self {
        let last =
            Ident::new(if facade.is_some() { "__private" } else { "__coop" }, crate::at(span));
        let first = facade.cloned().map(|mut facade| {
            facade.set_span(facade.span().located_at(span));
            (facade, last.span())
        });
        Self { first, last }
    }

    /// `first::last`, whose segments keep their own spans.
    pub fn between(first: Ident, colons: Span, last: Ident) -> Self {
        Self { first: Some((first, colons)), last }
    }
}

impl ToTokens for CorePath {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        if let Some((first, colons)) = &self.first {
            first.to_tokens(tokens);
            syn::Token![::](*colons).to_tokens(tokens);
        }
        self.last.to_tokens(tokens);
    }
}
