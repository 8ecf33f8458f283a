//! The path of the core's items, which nearly every template spells several times.

use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens;

/// `$crate::__private`, or its short name in a body.
///
/// It is kept as loose tokens, because each stream that goes into a template costs two calls of the compiler.
#[derive(Clone)]
pub struct CorePath {
    facade: Option<Ident>,
    last: Ident,
}

impl CorePath {
    pub(super) fn new(facade: Option<&Ident>, span: Span) -> Self {
        let last =
            Ident::new(if facade.is_some() { "__private" } else { "__coop" }, crate::at(span));
        let mut facade = facade.cloned();
        facade.iter_mut().for_each(|facade| facade.set_span(facade.span().located_at(span)));
        Self { facade, last }
    }
}

impl ToTokens for CorePath {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        if let Some(facade) = &self.facade {
            facade.to_tokens(tokens);
            syn::Token![::](self.last.span()).to_tokens(tokens);
        }
        self.last.to_tokens(tokens);
    }
}
