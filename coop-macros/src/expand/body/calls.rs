//! A call as a `Result`. If it turns out to be any other value, the expansion gives that as it is, with
//! the same temporaries and the same span. See `coop_core::given` and `coop_core::ask_awaited`.

use super::Lowering;
use super::perform::{Use, applied};
use super::spans::ends;
use crate::check::{AsResult, Site, callee};
use coop_syntax::Mode;
use proc_macro2::{Ident, Span, TokenStream};
use syn::{Expr, ExprAwait};

/// A call of the core's `given` that reaches from `first` to `last`, as the user's own code.
fn given(argument: &TokenStream, [first, last]: [Span; 2]) -> TokenStream {
    let argument = spanned!(last => (#argument));
    spanned!(first => __coop::given #argument)
}

impl Lowering<'_> {
    pub(super) fn settle(&mut self, site: Site, call: &Expr, usage: AsResult) -> Expr {
        let span = callee(call).map_or_else(Span::call_site, Ident::span);
        let (c, mut extent) = (self.emit.core(span), [span; 2]);
        let tokens = self.performing(&mut call.clone(), false, span, &mut |this, call| {
            let operand = this.operand(call, Use::AsResult);
            extent = ends(&operand, span);
            let step = this.step_of(site, &q!(span => __call.of(__operand)), span);
            let answer = this.answer(&step, Some(usage), span);
            // Nothing borrows the operand or can unwind before it is moved, or a debug build would copy it.
            q!(span =>
                match (#operand) {
                    #[allow(unreachable_code)]
                    __operand => match (if false {
                        loop { continue }
                        #c::ask(&__operand).used_as_result()
                    } else {
                        #c::Answered::ANSWER
                    }) {
                        #c::Some(__call) => #answer,
                        #c::None => #c::Is::Value(__operand),
                    }
                }
            )
        });
        Expr::Verbatim(given(&tokens, extent))
    }

    /// `call.await`. The witness, if there is one, gets the type of a future that lints take for `call`.
    pub(super) fn settle_awaited(
        &mut self,
        site: Site,
        wait: &ExprAwait,
        usage: Option<AsResult>,
        witness: Option<&Ident>,
    ) -> Expr {
        let (span, first) = (wait.await_token.span, self.start_of(&wait.base));
        let c = self.emit.core(span);
        let tokens = self.performing(&mut wait.base.clone(), true, span, &mut |this, call| {
            if let Some(step) = this.applied_step(site, call, span) {
                return this.settled(&step, usage, &q!(span => #c::IsCall), span);
            }
            let (state, output, step) = match site.mode {
                Mode::User => (
                    q!(span => #c::None::<(_, &mut #c::NoneInUserCode)>),
                    q!(span => #c::Mode::User(__output)),
                    q!(span => #c::attempt_awaited(__output)),
                ),
                Mode::Kernel => (
                    this.if_needed(&q!(span => __state), span),
                    q!(span => __output),
                    q!(span => #c::conclude(__output, &mut #c::detached())),
                ),
            };
            let ((operand, pin), context) =
                (this.computation(call), this.if_needed(&q!(span => __cx), span));
            let witness = witness.map_or_else(|| q!(span => #c::Witness::NEW), |it| plain!(#it));
            let ask = applied("ask_awaited", &operand, span);
            let answer = this.answer(&step, usage, span);
            let pin = pin.map_or_else(|| q!(span => #c::reached), |it| plain!(#it));
            // The output is moved whole, so that a future does not hold it for the rest of the statement.
            q!(span =>
                match #ask(#operand, #context, #state, #pin, #witness).await {
                    #[allow(unreachable_code)]
                    __tagged => match __tagged {
                        #c::Is::Call(_) => {
                            let (__call, #output) = __tagged.call();
                            #answer
                        }
                        #c::Is::Value(_) => __tagged.kept(),
                    }
                }
            )
        });
        let (attrs, call) = (&wait.attrs, given(&tokens, [first, span]));
        Expr::Verbatim(if witness.is_some() { call } else { plain!(#(#attrs)* #call) })
    }

    /// `call.await;`. The lint for a `#[must_use] async fn` looks for just such a statement, so it is
    /// shown one that never runs.
    pub(super) fn awaited_statement(&mut self, site: Site, wait: &ExprAwait) -> Expr {
        let ExprAwait { attrs, base, dot_token, await_token } = wait;
        let (span, first) = (await_token.span, self.start_of(base));
        if self.is_closure_call(base) {
            return self.settle_awaited(site, wait, None, None);
        }
        let (c, witness) = (self.emit.core(span), self.fresh("future", span));
        let (real, future) =
            (self.settle_awaited(site, wait, None, Some(&witness)), q!(span => #witness.any()));
        let shown =
            self.emit.unreached(&spanned!(first => (#future) #dot_token #await_token;), span);
        Expr::Verbatim(q!(span =>
            #(#attrs)*
            {
                let #witness = #c::Witness::NEW;
                #shown
                let _ = #real;
            }
        ))
    }

    /// Whether an expression applies a user or kernel closure.
    pub(super) fn is_closure_call(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Call(call) if self.locals.find(&call.func).is_some_and(|it| it.0.is_closure()))
    }

    /// The side on which the operand is a call. If that is uninhabited, Rust 1.89 warns at the next
    /// variable, so there is one here, under the `allow`.
    fn answer(&self, step: &TokenStream, usage: Option<AsResult>, span: Span) -> TokenStream {
        let c = self.emit.core(span);
        let result = self.settled(step, usage, &q!(span => __call), span);
        q!(span => match #c::Side::give(__call, #result) { __given => #c::Is::Call(__given) })
    }

    /// The `Result` of a `Step`. A signal passes on. `call` is an `IsCall`, if it is a call's.
    fn settled(
        &self,
        step: &TokenStream,
        usage: Option<AsResult>,
        call: &TokenStream,
        span: Span,
    ) -> TokenStream {
        let c = self.emit.core(span);
        let doubtful = usage.filter(|usage| !usage.is_meant);
        let value = match doubtful.map(|usage| self.ask_of_result(usage, call)) {
            Some(question) => q!(span => { #question __value }),
            None => q!(span => __value),
        };
        let kill = self.leave(&q!(span => #c::Stop::Kill(__kill)), span);
        // The step is moved whole, so that a future does not hold it for the rest of the statement.
        q!(span =>
            match #c::settled(#step) {
                __step => match __step {
                    #c::Ok(__value) => #value,
                    #c::Err(__kill) => #kill
                }
            }
        )
    }
}
