//! Items that did not parse.

use coop_syntax::{Broken, stand_in, unknown_type};
use proc_macro2::TokenStream;

/// Defines the name of a broken item as something of unknown type, about which nothing is reported.
pub fn broken(Broken { vis, name, error }: &Broken, is_type: bool) -> TokenStream {
    let (value, ty) = (stand_in(error), unknown_type(error));
    let Some(name) = name else { return value };
    let alias = is_type.then(|| q!(name.span() => #vis type #name = #ty;));
    q!(name.span() =>
        #alias
        #[allow(non_upper_case_globals)]
        #vis const #name: #ty = #value;
    )
}
