//! What lets the hook hear of a `finally` clause that is skipped, cut off, or fails in vain.

use super::Lowering;
use super::clauses::Groups;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};

/// The outermost `finally` clause between some code and its landing.
#[derive(Clone, Copy)]
pub struct InClause {
    pub span: Span,
    /// How many blocks have raised their shields from that clause's inward.
    pub shields: u32,
}

/// Whether some token, at any depth, is the word `word`.
pub fn mentions(tokens: TokenStream, word: &str) -> bool {
    tokens.into_iter().any(|tree| match tree {
        TokenTree::Group(group) => mentions(group.stream(), word),
        TokenTree::Ident(found) => found == word,
        _ => false,
    })
}

impl Lowering<'_> {
    /// The `Location` of a token of the user's.
    pub(super) fn spot(&self, user: Span) -> TokenStream {
        let (call, (_, import)) =
            (quote::quote_spanned!(user => __coop::spot()), self.emit.enter_body(user));
        if import.is_some() { q!(user => { #import #call }) } else { call }
    }

    /// The place of the clause that a dropped future would be wrong to pass over.
    pub(super) fn skipped(&self, groups: &Groups) -> Option<TokenStream> {
        let mut awaiting =
            groups.otherwise.iter().filter(|it| it.awaits).chain(&groups.async_drops);
        awaiting.next().filter(|_| groups.drops.is_empty()).map(|clause| self.spot(clause.span))
    }

    /// A `Step` on its way to the current landing. One that leaves a clause is shown to the core.
    pub(super) fn landed(&self, step: TokenStream) -> TokenStream {
        let Some(InClause { span, shields }) = self.exits.landing.clause else { return step };
        let (c, set, spot) = (self.emit.core(span), &self.exits.landing.set, self.spot(span));
        // To ask a type that is yet to be inferred would be to demand `Display` of it.
        let is_comma =
            |tree: &TokenTree| matches!(tree, TokenTree::Punct(it) if it.as_char() == ',');
        let members = match mentions(set.clone(), "_") {
            true => 0,
            false => 1 + set.clone().into_iter().filter(is_comma).count(),
        };
        let next = std::iter::repeat_n(Ident::new("next", crate::at(span)), members);
        q!(span =>
            #c::failing::<_, #set, _>(#step, #spot, #shields, |__seek| __seek #(.#next())*.text())
        )
    }
}
