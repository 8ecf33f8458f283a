//! `#[cfg]` on a statement, which cannot keep it, as it holds all that follows it.

use coop_syntax::scope::statement_call;
use proc_macro2::TokenStream;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, ImplItemFn, Meta};

/// Decides the first predicate on a statement, wherever a statement has it.
struct Decide {
    predicate: Option<TokenStream>,
    holds: bool,
}

impl VisitMut for Decide {
    fn visit_item_mut(&mut self, _: &mut syn::Item) {}

    fn visit_block_mut(&mut self, block: &mut Block) {
        block.stmts.retain_mut(|stmt| {
            let Some((_, attrs)) = statement_call(stmt) else { return true };
            let count = attrs.len();
            attrs.retain(|attr| match &attr.meta {
                Meta::List(list) if list.path.is_ident("cfg") => {
                    let decided = self.predicate.get_or_insert_with(|| list.tokens.clone());
                    decided.to_string() != list.tokens.to_string()
                }
                _ => true,
            });
            self.holds || attrs.len() == count
        });
        visit_mut::visit_block_mut(self, block);
    }
}

/// Finds whether any `cfg` is there at all, which spares most functions a copy.
struct Conditional(bool);

impl VisitMut for Conditional {
    fn visit_attribute_mut(&mut self, attr: &mut syn::Attribute) {
        self.0 |= attr.path().is_ident("cfg");
    }
}

/// Each version of a function, with the predicates under which it is the one.
pub fn versions(mut function: ImplItemFn) -> Vec<ImplItemFn> {
    let mut conditional = Conditional(false);
    conditional.visit_block_mut(&mut function.block);
    if !conditional.0 {
        return vec![function];
    }
    let (original, mut decide) = (function.block.clone(), Decide { predicate: None, holds: true });
    decide.visit_block_mut(&mut function.block);
    let Some(predicate) = decide.predicate.clone() else { return vec![function] };
    let mut other = ImplItemFn { block: original, ..function.clone() };
    Decide { holds: false, ..decide }.visit_block_mut(&mut other.block);
    function.attrs.insert(0, syn::parse_quote!(#[cfg(#predicate)]));
    other.attrs.insert(0, syn::parse_quote!(#[cfg(not(#predicate))]));
    [function, other].into_iter().flat_map(versions).collect()
}
