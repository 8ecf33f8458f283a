//! What lets the hook hear of a `finally` clause that is skipped, cut off, or fails in vain.

use super::Lowering;
use super::clauses::Groups;
use crate::check::Action;
use coop_syntax::Clause;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Expr, Lifetime, Stmt};

/// The outermost `finally` clause between some code and its landing.
#[derive(Clone, Copy)]
pub struct InClause {
    pub span: Span,
    /// How many blocks have raised their shields from that clause's inward.
    pub shields: u32,
}

/// A failure of clean-up that waits for a `_` clause to end.
pub struct Passing {
    /// An `Option` of a reference to it. It is `None` for an exception of the body's own.
    exception: TokenStream,
    set: TokenStream,
    /// The landing that it is bound for.
    label: Lifetime,
    /// The place of the clause.
    span: Span,
}

/// Whether some token, at any depth, is the word `word`.
pub fn mentions(tokens: TokenStream, word: &str) -> bool {
    tokens.into_iter().any(|tree| match tree {
        TokenTree::Group(group) => mentions(group.stream(), word),
        TokenTree::Ident(found) => found == word,
        _ => false,
    })
}

/// A landing's mark and its declaration, unless nothing in `code` sets it.
pub fn used_mark(
    mark: Option<Ident>,
    code: TokenStream,
    span: Span,
) -> (Option<Ident>, Option<TokenStream>) {
    let mark = mark.filter(|it| mentions(code, &it.to_string()));
    let declared = mark.as_ref().map(|mark| q!(span => let mut #mark = false;));
    (mark, declared)
}

impl Lowering<'_> {
    /// The `Location` of a token of the user's.
    pub(super) fn spot(&self, user: Span) -> TokenStream {
        let (call, (_, import)) = (spanned!(user => __coop::spot()), self.emit.enter_body(user));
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
        let text = text_of(set, span);
        let step = q!(span => #c::failing::<_, #set, _>(#step, #spot, #shields, #text));
        self.replacing(match &self.exits.landing.mark {
            Some(mark) => q!(span => (#mark = true, #step).1),
            None => step,
        })
    }

    /// The mark for a landing inside the current one, if its own block `asks` or one further out does.
    pub(super) fn mark(&mut self, asks: bool, span: Span) -> Option<Ident> {
        (asks || self.exits.landing.mark.is_some()).then(|| self.fresh("is_clean_up", span))
    }

    /// A `jump` to the current landing, with an exception that is a failure of clean-up if `mark` is true.
    pub(super) fn marked(
        &self,
        mark: Option<impl ToTokens>,
        jump: TokenStream,
        span: Span,
    ) -> TokenStream {
        match (&self.exits.landing.mark, mark) {
            (Some(outer), Some(mark)) => q!(span => { #outer = #mark; #jump }),
            _ => jump,
        }
    }

    /// A `Step` that takes the place of each exception which was on its way to the same landing.
    pub(super) fn replacing(&self, step: TokenStream) -> TokenStream {
        let passing = self.passing.iter().filter(|it| it.label == self.exits.landing.label);
        passing.rfold(step, |step, Passing { exception, set, span, .. }| {
            let (c, spot, text) = (self.emit.core(*span), self.spot(*span), text_of(set, *span));
            q!(*span => #c::Seek::<#set>::replacing(#step, #exception, #spot, #text))
        })
    }

    /// The code of some `_` clauses, during which an `exception` of the `set` may be passing. One that
    /// ends with `raise` is written to replace it, so nothing is lost.
    pub(super) fn while_passing(
        &mut self,
        clauses: &[&Clause],
        passing: Option<[TokenStream; 2]>,
        code: impl FnOnce(&mut Self) -> TokenStream,
    ) -> TokenStream {
        let (outside, label) = (self.passing.len(), self.exits.landing.label.clone());
        let clause = clauses.iter().find(|clause| !self.ends_with_raise(&clause.body));
        if let (Some(clause), Some([exception, set])) = (clause, passing) {
            self.passing.push(Passing { exception, set, label, span: clause.span });
        }
        let code = code(self);
        self.passing.truncate(outside);
        code
    }

    fn ends_with_raise(&self, code: &Expr) -> bool {
        match (self.emit.actions().get(code), code) {
            (Some(Action::Stop(..)), _) => true,
            (_, Expr::Block(inner)) => {
                matches!(inner.block.stmts.last(), Some(Stmt::Expr(last, _)) if self.ends_with_raise(last))
            }
            _ => false,
        }
    }
}

/// The closure that finds the text of an exception of `set`. See `coop_core::Seek`.
pub fn text_of(set: &TokenStream, span: Span) -> TokenStream {
    // To ask a type that is yet to be inferred would be to demand `Display` of it.
    let is_comma = |tree: &TokenTree| matches!(tree, TokenTree::Punct(it) if it.as_char() == ',');
    let members = match mentions(set.clone(), "_") {
        true => 0,
        false => 1 + set.clone().into_iter().filter(is_comma).count(),
    };
    let next = std::iter::repeat_n(Ident::new("next", crate::at(span)), members);
    q!(span => |__seek| __seek #(.#next())*.text())
}
