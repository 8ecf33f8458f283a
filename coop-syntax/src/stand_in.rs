//! Tokens that keep the compiler from reporting the consequences of a mistake, or a needless lint.

use proc_macro2::{Span, TokenStream};
use syn::{Error, token};

/// An expression that fails with the first message of `error`.
///
/// The compiler shows a repeated error once, and reports nothing that follows from a value of unknown
/// type.
pub fn stand_in(error: &Error) -> TokenStream {
    error.clone().into_iter().take(1).map(Error::into_compile_error).collect()
}

/// A type that fails likewise. `compile_error!` by itself would count as `()`.
pub fn unknown_type(error: &Error) -> TokenStream {
    let length = stand_in(error);
    quote::quote_spanned!(error.span() => <[(); #length] as ::core::ops::Not>::Output)
}

/// The same parentheses, as if a macro had written them, so that no lint calls them unnecessary.
pub fn generated(paren: token::Paren) -> token::Paren {
    token::Paren(Span::mixed_site().located_at(paren.span.join()))
}
