//! `raise`, `kill` and `return`, and the way of an exception or a signal to its landing.

use super::{Expected, Landing, Lowering};
use crate::check::{Site, Stop};
use coop_syntax::StopWord;
use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens as _;
use syn::{Attribute, Expr, ExprBreak, ExprReturn, Lifetime};

/// A call of the core's `function` that counts as the user's own code at `user`, so that a
/// `#[track_caller]` conversion sees that line. Its arguments must count so too, or an error about one
/// would be shown at the whole macro call.
fn tracked(function: &str, arguments: &[&TokenStream], user: Span) -> TokenStream {
    let function = Ident::new(function, user);
    let names: Vec<_> =
        (0..arguments.len()).map(|it| Ident::new(&format!("__tracked{it}"), user)).collect();
    let call = spanned!(user => __coop::#function(#(#names),*));
    q!(user => match (#(#arguments,)*) { (#(#names,)*) => #call })
}

/// `break LABEL VALUE`, with the span of the user's own word.
fn jump(attrs: &[Attribute], span: Span, label: &Lifetime, value: TokenStream) -> Expr {
    Expr::Break(ExprBreak {
        attrs: attrs.to_vec(),
        break_token: syn::Token![break](span),
        label: Some(label.clone()),
        expr: Some(Box::new(Expr::Verbatim(value))),
    })
}

impl Lowering<'_> {
    /// The `Step` that carries a `Stop` to the current landing. See `coop_core::Router`.
    fn routed(&mut self, site: Site, stop: &TokenStream, span: Span) -> TokenStream {
        let c = self.emit.core(span);
        if self.exits.landing.clauses == 0 {
            return tracked("pass", &[stop], span);
        }
        let router = self.fresh("router", span);
        let Landing { set, clauses, too_early, .. } = &self.exits.landing;
        let clauses = std::iter::repeat_n(q!(span => .clause()), *clauses);
        let plan = match too_early {
            None => q!(span => #router #(#clauses)*.rest();),
            // Every router warns at the clause, and the compiler shows that once.
            Some(clause) => {
                let question = Ident::new("clause_before_conversion", *clause);
                self.emit
                    .warning(&q!(span => #c::unclaimed(#router #(#clauses)*).#question()), span)
            }
        };
        let questions = self.ask_of_router(&router, span);
        let plan = q!(span => #plan #questions);
        let route = |stop: &TokenStream| tracked("route", &[&router.to_token_stream(), stop], span);
        if site.is_certain {
            self.deferred.push((q!(span => let #router = #c::Router::NEW;), plan));
            return route(stop);
        }
        let route = route(&q!(span => __stop));
        q!(span =>
            (match #stop {
                __stop => {
                    let #router = #c::Router::<_, #set, _>::of(&__stop);
                    #plan
                    #route
                }
            })
        )
    }

    /// Sends a `Stop` to the current landing.
    pub(super) fn throw(&mut self, site: Site, stop: &TokenStream, span: Span) -> TokenStream {
        let (bound, label) = (q!(span => __stop), self.exits.landing.label.clone());
        let Some(questions) = self.ask_of_stop(site, &bound, span) else {
            let step = self.routed(site, stop, span);
            let step = self.landed(step);
            return q!(span => break #label #step);
        };
        let step = self.routed(site, &bound, span);
        let step = self.landed(step);
        q!(span => match #stop { __stop => { #questions break #label #step } })
    }

    /// Leaves for the current landing with a `Stop` that is already of its type.
    pub(super) fn leave(&self, stop: &TokenStream, span: Span) -> TokenStream {
        let (c, label) = (self.emit.core(span), &self.exits.landing.label);
        let step = self.landed(q!(span => #c::Err(#stop)));
        q!(span => break #label #step)
    }

    /// The arm that sends the `Stop` of a `Step` to the current landing.
    pub(super) fn stopped(&mut self, site: Site, span: Span) -> TokenStream {
        let c = self.emit.core(span);
        if self.exits.landing.clauses > 0 || !self.exits.landing.unprotected.is_empty() {
            let throw = self.throw(site, &q!(span => __stop), span);
            return q!(span => #c::Err(__stop) => #throw);
        }
        // With the user's span on its variable, this call counts as theirs, as `tracked` would have it.
        let (stop, label) = (Ident::new("__stop", span), &self.exits.landing.label);
        let step = self.landed(spanned!(span => __coop::pass(#stop)));
        q!(span => #c::Err(#stop) => break #label #step)
    }

    /// `raise` or `kill`.
    pub(super) fn stop(&mut self, site: Site, Stop { attrs, word, span, value }: &Stop) -> Expr {
        let (span, c, is_as_written) = (*span, self.emit.core(*span), self.is_as_written(value));
        let value = self.expr(value).into_token_stream();
        let step = match word {
            StopWord::Kill => q!(span => #c::kill(#value)),
            StopWord::Raise if self.exits.landing.clauses == 0 => match is_as_written {
                true => spanned!(span => __coop::raise(#value)),
                false => tracked("raise", &[&value], span),
            },
            StopWord::Raise => {
                self.routed(site, &q!(span => #c::Stop::Raise(#c::Only(#value))), span)
            }
        };
        let mut step = self.landed(step);
        if let Some(warnings) = self.warn_of_raise(attrs).filter(|_| *word == StopWord::Raise) {
            step = q!(span => { #warnings #step });
        }
        jump(attrs, span, &self.exits.landing.label, step)
    }

    /// `return`. If it `ends_block`, then in edition 2021 its temporaries outlive the locals there, so
    /// its value cannot pass through a `let`. Elsewhere that gives the clearer error.
    pub(super) fn exit(
        &mut self,
        ExprReturn { attrs, return_token, expr }: &ExprReturn,
        ends_block: bool,
    ) -> Expr {
        let (span, c) = (return_token.span, self.emit.core(return_token.span));
        let mut value = match expr {
            Some(value) => self.expr(value).into_token_stream(),
            None => spanned!(span => ()),
        };
        self.returns.push((span, !self.emit.under(attrs).allows_deprecated));
        let mut types = None;
        match &self.exits.value {
            Expected::Nothing => {}
            Expected::Written(ty) if ends_block => types = Some(q!(span => ::<#ty, _>)),
            Expected::Written(ty) => value = q!(span => { let __value: #ty = #value; __value }),
            Expected::Witnessed(witness) => value = q!(span => #witness.is(#value)),
        }
        jump(attrs, span, &self.exits.returns, q!(span => #c::Ok #types (#value)))
    }

    /// Ends a `try return` clause with what its jump number `index` carries.
    pub(super) fn escape(&mut self, index: usize, exit: &ExprReturn) -> Expr {
        let (span, c) = (exit.return_token.span, self.emit.core(exit.return_token.span));
        let value = exit.expr.as_ref().map(|value| self.expr(value).into_token_stream());
        let value = self.emit.member(index + 1, &value.unwrap_or_else(|| q!(span => ())), span);
        jump(&exit.attrs, span, &self.exits.returns, q!(span => #c::Ok(#value)))
    }
}
