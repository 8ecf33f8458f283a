//! A call as a `Result`. See `coop_core::IsCall`.

use super::Lowering;
use super::perform::{Use, boxed};
use super::spans::{ends, in_parentheses, spanning};
use crate::check::{Site, Wanted, callee};
use proc_macro2::{Span, TokenStream};
use quote::ToTokens as _;
use syn::Expr;

impl Lowering<'_> {
    /// An expression that performs `call` and gives its `Result`, or a future of that. If `call` turns
    /// out to be anything else, it gives that as it is, with the same temporaries and the same span.
    pub(super) fn settle(&mut self, site: Site, wanted: Wanted, call: &Expr) -> Expr {
        let span = callee(call).map_or_else(Span::call_site, syn::Ident::span);
        let (mut call, is_awaited) = (call.clone(), wanted == Wanted::Future);
        let mut extent = [span; 2];
        let tokens = self.performing(&mut call, is_awaited, span, &mut |this, call| {
            let c = this.emit.core(span);
            if let Some(step) = is_awaited.then(|| this.applied_step(site, call, span)).flatten() {
                let result = this.settled(&step, span);
                return q!(span => #c::ready(#result));
            }
            if !is_awaited {
                let operand = this.operand(call, Use::Asked);
                extent = ends(&operand, span);
                return this.either(site, None, &operand, span);
            }
            // The call's future must be boxed too. What the user's own box gets is that of its result.
            let pin = boxed(call).is_some().then(|| call.clone());
            let inner = if pin.is_some() { boxed(call) } else { Some(&mut *call) };
            if let Some(inner) = inner {
                let operand = this.computation(std::mem::replace(inner, Expr::PLACEHOLDER));
                extent = ends(&operand, span);
                *inner = Expr::Verbatim(this.either(site, Some(pin.as_ref()), &operand, span));
            }
            if pin.is_some() {
                extent = ends(&call.to_token_stream(), span);
            }
            call.to_token_stream()
        });
        match wanted {
            Wanted::Value => spanning(tokens, extent),
            Wanted::Future => in_parentheses(Expr::Verbatim(tokens), extent[0]),
        }
    }

    /// Asks what `operand` is, and acts on the answer. If it is `awaited`, that has the `Box::pin(..)`
    /// around it, if any. If it is not, the value is given as a tuple of one.
    fn either(
        &mut self,
        site: Site,
        awaited: Option<Option<&Expr>>,
        operand: &TokenStream,
        span: Span,
    ) -> TokenStream {
        let (c, [first, last]) = (self.emit.core(span), ends(operand, span));
        let (answer, of) = (q!(first => __answer.call().of), q!(last => (__operand)));
        let call = q!(span => #answer #of);
        let (question, result, keep) = match awaited {
            Some(pin) => {
                let step = self.awaited_step(site, &call, pin, span);
                let result = self.settled(&step, span);
                (q!(span => awaited), q!(span => #c::ready(#result)), q!(span => keep))
            }
            None => {
                let result = self.settled(&self.step_of(site, &call, span), span);
                (q!(span => used_as_result), q!(span => (#result,)), q!(span => keep_in_tuple))
            }
        };
        // The borrow is never made, so a future need not hold the operand, nor a debug build copy it.
        let arms = q!(span =>
            #[allow(unreachable_code)]
            __operand => {
                let __answer =
                    (if true { #c::Asked::NEW } else { #c::ruled_out(); #c::ask(&__operand) })
                        .#question();
                if __answer.is_call() { __answer.give(#result) } else { __answer.#keep(__operand) }
            }
        );
        let arms = q!(last => { #arms });
        q!(first => match (#operand) #arms)
    }

    /// The `Result` of a `Step`. A signal passes on.
    fn settled(&self, step: &TokenStream, span: Span) -> TokenStream {
        let c = self.emit.core(span);
        let kill = self.leave(&q!(span => #c::Stop::Kill(__kill)), span);
        q!(span =>
            match #c::settled(#step) {
                #c::Ok(__value) => __value,
                #c::Err(__kill) => #kill
            }
        )
    }
}
