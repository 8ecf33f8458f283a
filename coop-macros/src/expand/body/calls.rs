//! Calls with no `?`, of which the compiler is asked what they are. See `coop_core::Asked`.

use super::Lowering;
use super::locals::LocalKind;
use super::perform::{Use, ends};
use super::walk::parenthesised;
use crate::check::{Discarded, Site};
use coop_syntax::stand_in;
use proc_macro2::{Span, TokenStream};
use quote::ToTokens as _;
use syn::spanned::Spanned as _;
use syn::{Error, Expr};

impl Lowering<'_> {
    /// Performs an expression if it is a call, and gives its `Result`.
    pub(super) fn settle(&mut self, site: Site, span: Span, call: &Expr) -> Expr {
        let c = self.emit.core(span);
        let kill = self.leave(&q!(span => #c::Stop::Kill(__kill)), span);
        // The step is moved whole, so that a future does not hold it for the rest of the statement.
        let tokens = self.performing(site, span, call, Use::AsResult, &mut |this, operand| {
            let step = this.attempt(site, call, operand, span);
            q!(span =>
                match #c::settled(#step) {
                    __step => match __step {
                        #c::Ok(__value) => __value,
                        #c::Err(__kill) => #kill
                    }
                }
            )
        });
        parenthesised(&[], tokens, span)
    }

    /// `value` as an operand of `?`, after `question` has told whether it is a call.
    pub(super) fn asked(&self, value: &TokenStream, question: &str, span: Span) -> TokenStream {
        let (c, question) = (self.emit.core(span), syn::Ident::new(question, crate::at(span)));
        q!(span => (match (#value) { __operand => #c::ask(&__operand).#question().operand(__operand) }))
    }

    /// A call whose value is not used. A labelled block shows its type to a witness, and still lets
    /// `unused_must_use` see the call.
    pub(super) fn discard(&mut self, call: &Expr, discarded: Discarded) -> TokenStream {
        if let Expr::Call(found) = call
            && let Some((kind, _)) = self.locals.find(&found.func)
            && !matches!(kind, LocalKind::Unknown | LocalKind::Function | LocalKind::Runner)
        {
            let message = "this closure is never performed; add `?` after the call, or `.await?` if it is async";
            return stand_in(&Error::new(found.func.span(), message));
        }
        let call = self.expr(call).into_token_stream();
        let [span, _] = ends(&call, Span::call_site());
        let (emit, c, label) = (self.emit, self.emit.core(span), self.label(span));
        let question = match discarded {
            Discarded::AtEndOfBlock => q!(span => ends_block),
            Discarded::BySemicolon | Discarded::ByWildcard => q!(span => discarded),
            // The variable still owns the value, and drops it.
            Discarded::ByUnusedName => {
                let check = emit.unreached(&q!(span => #c::ask(&__value).discarded();), span);
                return q!(span =>
                    match (#call) {
                        #[allow(unreachable_code)]
                        __value => { #check __value }
                    }
                );
            }
        };
        let tie = emit.unreached(&q!(span => break #label __type.any();), span);
        let check = emit.unreached(&q!(span => __type.ask().#question();), span);
        let binding = (discarded == Discarded::ByWildcard).then(|| q!(span => let _ =));
        q!(span => {
            let __type = #c::Witness::NEW;
            #binding #label: { #tie #call };
            #check
        })
    }

    /// The operand of an ordinary closure's `?`.
    pub(super) fn tried(&mut self, span: Span, call: &Expr) -> TokenStream {
        let call = self.expr(call).into_token_stream();
        self.asked(&call, "tried", span)
    }
}
