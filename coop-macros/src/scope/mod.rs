//! `#[coop::scope]`. See `coop_core::Statement`.
//!
//! The function is ordinary Rust, so it is rewritten in place. `walk` finds the statements and the jumps
//! that cross them, `statement` writes each one out around the closures that `sealed` makes, and `survey`
//! answers what they need to know first.

mod conditions;
mod jumps;
mod sealed;
mod sketch;
mod slices;
mod statement;
mod survey;
mod walk;

use coop_syntax::scope;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens as _, quote};
use syn::{Error, ImplItemFn};

pub fn attribute(arguments: TokenStream, item: TokenStream, is_for_editor: bool) -> TokenStream {
    let (facade, mistake) = match scope::facade(arguments) {
        Ok(facade) => (facade, None),
        Err(error) => (None, Some(error.into_compile_error())),
    };
    let facade =
        facade.map_or_else(|| q!(Span::call_site() => ::coop), |it| it.into_token_stream());
    let code = match scope::function(item.clone()) {
        _ if is_for_editor => sketch::function(&facade, item),
        Ok(function) => (conditions::versions(function).into_iter())
            .map(|mut version| {
                walk::function(&facade, &mut version);
                version.into_token_stream()
            })
            .collect(),
        Err(error) => broken(item, &error),
    };
    quote!(#code #mistake)
}

/// An item that cannot be expanded. A function keeps its signature, so that its callers report nothing.
fn broken(item: TokenStream, error: &Error) -> TokenStream {
    let (error, mut trees) =
        (error.to_compile_error(), item.clone().into_iter().collect::<Vec<_>>());
    trees.pop();
    let stub = quote!(#(#trees)* { #error });
    if syn::parse2::<ImplItemFn>(stub.clone()).is_ok() { stub } else { quote!(#item #error) }
}
