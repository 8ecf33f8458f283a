//! `?` and `.await?`.

use super::Lowering;
use super::application::closure_arguments;
use super::walk::parenthesised;
use crate::check::{Site, is_typed_call};
use coop_syntax::Mode;
use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens as _;
use syn::visit_mut::VisitMut as _;
use syn::{Expr, ExprCall, ExprMethodCall, ExprTry};

/// Why an expression is an operand.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    /// It stands before `?`.
    Performed,
    /// It is used as a `Result`, and is performed only if it is a call.
    AsResult,
}

/// The spans of the first and the last of some tokens.
pub fn ends(tokens: &TokenStream, otherwise: Span) -> [Span; 2] {
    let mut spans = tokens.clone().into_iter().map(|tree| tree.span());
    let first = spans.next().unwrap_or(otherwise);
    [first, spans.last().unwrap_or(first)]
}

/// The path of the core's `function`, with exactly the span of the operand that it is applied to.
///
/// The compiler checks the operand's bounds again at each function that it is passed to, and shows
/// two errors as one only if their spans are equal.
pub fn applied(function: &str, operand: &TokenStream, span: Span) -> TokenStream {
    let [first, last] = ends(operand, span);
    let (core, function) = (Ident::new("__coop", first), Ident::new(function, last));
    q!(span => #core::#function)
}

/// The future in `Box::pin(future)`.
fn boxed(expr: &mut Expr) -> Option<&mut Expr> {
    let Expr::Call(call) = expr else { return None };
    let Expr::Path(callee) = &*call.func else { return None };
    let mut names = callee.path.segments.iter().rev().map(|segment| &segment.ident);
    let is_box = names.next()? == "pin" && names.next()? == "Box" && call.args.len() == 1;
    call.args.first_mut().filter(|_| is_box)
}

impl Lowering<'_> {
    /// Whether an expression starts and ends with the user's own tokens once it is lowered.
    pub(super) fn is_as_written(&self, expr: &Expr) -> bool {
        match expr {
            _ if self.emit.actions().get(expr).is_some() => false,
            Expr::Call(call) => {
                self.locals.find(&call.func).is_none() && self.is_as_written(&call.func)
            }
            Expr::MethodCall(ExprMethodCall { receiver: first, .. })
            | Expr::Field(syn::ExprField { base: first, .. }) => self.is_as_written(first),
            _ => matches!(expr, Expr::Path(_) | Expr::Lit(_) | Expr::Struct(_) | Expr::Paren(_)),
        }
    }

    /// Whether two paired runners might both serve a call. See `coop_core::watched`.
    fn is_watched(&self, site: Site, call: &Expr) -> bool {
        site.is_under_pair
            && site.mode == Mode::User
            && self.is_as_written(call)
            && is_typed_call(call)
    }

    /// The question whether they do, for the witness `__call`.
    fn under_pair(&self, call: &TokenStream, span: Span) -> TokenStream {
        let [start, _] = ends(call, span);
        self.emit.unreached(&q!(start => __call.ask().under_pair();), span)
    }

    pub(super) fn perform(&mut self, site: Site, attempt: &ExprTry) -> Expr {
        let (span, c) = (attempt.question_token.span, self.emit.core(attempt.question_token.span));
        // The usual case takes one call, which converts the exception too. A future might go on holding
        // that call's result, whose type is not `Send` unless all of the body's exceptions are.
        let is_usual = site.mode == Mode::User
            && !site.is_async
            && site.is_certain
            && self.exits.lands_in_body()
            && self.is_as_written(&attempt.expr);
        let is_watched = self.is_watched(site, &attempt.expr);
        let mut perform = |this: &mut Self, operand: &TokenStream| {
            if is_watched {
                let (watched, check) =
                    (applied("watched", operand, span), this.under_pair(operand, span));
                let stopped = this.stopped(site, span);
                return q!(span =>
                    match #watched(#operand, __cx) {
                        #c::Ok((__value, __call)) => { #check __value }
                        #stopped
                    }
                );
            }
            let (step, stopped) = if is_usual {
                let (perform, context) = (applied("perform", operand, span), q!(span => __cx));
                let (step, label) =
                    (quote::quote_spanned!(span => #perform(#operand, #context)), this.shortcut());
                (step, q!(span => #c::Err(__stop) => break #label __stop))
            } else {
                (this.attempt(site, &attempt.expr, operand, span), this.stopped(site, span))
            };
            q!(span =>
                match #step {
                    #c::Ok(__value) => __value,
                    #stopped
                }
            )
        };
        let tokens = self.performing(site, span, &attempt.expr, Use::Performed, &mut perform);
        parenthesised(&attempt.attrs, tokens, span)
    }

    /// The `Step` of performing `operand`, which was written as `expr`.
    pub(super) fn attempt(
        &self,
        site: Site,
        expr: &Expr,
        operand: &TokenStream,
        span: Span,
    ) -> TokenStream {
        let c = self.emit.core(span);
        match (site.mode, expr) {
            (Mode::User, Expr::Await(_)) => q!(span => #c::attempt_awaited(#operand)),
            (Mode::User, _) => {
                let attempt = applied("attempt", operand, span);
                q!(span => #attempt(#operand, __cx))
            }
            (Mode::Kernel, Expr::Await(_)) => {
                q!(span => #c::conclude(#operand, &mut #c::detached()))
            }
            (Mode::Kernel, _) => q!(span => #c::conclude(#operand, __cx)),
        }
    }

    /// The code that `finish` makes from an operand, once all is done that must come
    /// before the operand is performed.
    pub(super) fn performing(
        &mut self,
        site: Site,
        span: Span,
        expr: &Expr,
        usage: Use,
        finish: &mut dyn FnMut(&mut Self, &TokenStream) -> TokenStream,
    ) -> TokenStream {
        let (c, mut expr) = (self.emit.core(span), expr.clone());
        let guessed = closure_arguments(&expr, self.emit.forms());
        self.locals.guessed.extend(&guessed);
        let lends = self.lend_context(&mut expr);
        let operand = match (&mut expr, site.mode) {
            (Expr::Await(wait), _) => {
                self.awaited(&mut wait.base, site, usage, wait.await_token.span)
            }
            (operand, Mode::User) => self.operand(operand, usage, span),
            (operand, Mode::Kernel) => {
                let operand = self.operand(operand, usage, span);
                let kernel = q!(span => #c::with_state(#c::reached(__operand), __state, __cx));
                let mode = applied("mode", &operand, span);
                self.by_mode(&q!(span => #mode(#operand)), &q!(span => __operand), &kernel, span)
            }
        };
        let mut tokens = finish(self, &operand);
        if !guessed.is_empty() {
            tokens = q!(span => match #c::here(__cx) { __here => #tokens });
        }
        if lends { self.with_baton(&tokens, span) } else { tokens }
    }

    /// `operand.await`, before a `?`. In `Box::pin(call).await?`, it is the call's future that is boxed.
    fn awaited(&mut self, operand: &mut Expr, site: Site, usage: Use, span: Span) -> TokenStream {
        let (c, mode) = (self.emit.core(span), site.mode);
        if let Some(future) = self.async_application(operand) {
            return match mode {
                Mode::User => q!(span => #future.await),
                Mode::Kernel => q!(span => #c::Mode::<_, #c::Never>::User(#future.await)),
            };
        }
        let inner = boxed(operand).map(|inner| std::mem::replace(inner, Expr::PLACEHOLDER));
        self.boxes_a_call |= inner.is_some();
        let mut computation =
            inner.unwrap_or_else(|| std::mem::replace(operand, Expr::PLACEHOLDER));
        let is_watched = usage == Use::Performed && self.is_watched(site, &computation);
        self.hand_on(&mut computation);
        self.visit_expr_mut(&mut computation);
        let mut computation = computation.into_token_stream();
        if usage == Use::AsResult {
            computation = self.asked(&computation, "awaited", span);
        }
        let mut wait = |future: TokenStream| match boxed(operand) {
            Some(inner) => {
                *inner = Expr::Verbatim(future);
                q!(span => #operand.await)
            }
            None => q!(span => #future.await),
        };
        if is_watched {
            let start = applied("start_watched", &computation, span);
            let check = self.under_pair(&computation, span);
            // The call's temporaries outlive the `match`, while the pair is moved whole and does not.
            return wait(q!(span =>
                (match #start(#computation, __cx) {
                    __started => match __started {
                        (__future, __call) => { #check __future }
                    }
                })
            ));
        }
        if mode == Mode::User {
            let start = applied("start", &computation, span);
            return wait(q!(span => #start(#computation, __cx)));
        }
        let async_mode = applied("async_mode", &computation, span);
        let user = wait(q!(span => #c::start(__operand, __cx)));
        let kernel = wait(q!(span => #c::start_with_state(#c::reached(__operand), __state, __cx)));
        self.by_mode(&q!(span => #async_mode(#computation)), &user, &kernel, span)
    }

    /// Treats each side of a `coop_core::Mode`. It is bound to a variable, as a temporary would keep the
    /// context borrowed until the end of the statement.
    fn by_mode(
        &self,
        mode: &TokenStream,
        user: &TokenStream,
        kernel: &TokenStream,
        span: Span,
    ) -> TokenStream {
        let c = self.emit.core(span);
        q!(span =>
            match #mode {
                __mode => match __mode {
                    #c::Mode::User(__operand) => #c::Mode::User(#user),
                    #[allow(unreachable_code)]
                    #c::Mode::Kernel(__operand) => #c::Mode::Kernel(#kernel),
                }
            }
        )
    }

    /// The operand of `?`, in which a call of a local may apply a user or kernel closure.
    fn operand(&mut self, operand: &mut Expr, usage: Use, span: Span) -> TokenStream {
        let call = match &mut *operand {
            Expr::MethodCall(directed) if directed.method == "on" => &mut *directed.receiver,
            other => other,
        };
        if let Expr::Call(ExprCall { args, .. }) | Expr::MethodCall(ExprMethodCall { args, .. }) =
            call
        {
            args.iter_mut().for_each(|argument| self.widen(argument));
        }
        self.hand_on(call);
        if let Expr::Call(found) = call
            && let Some(application) = self.application(found, usage)
        {
            *call = Expr::Verbatim(application);
        }
        self.visit_expr_mut(operand);
        match usage {
            Use::Performed => operand.to_token_stream(),
            Use::AsResult => self.asked(&operand.to_token_stream(), "used_as_result", span),
        }
    }
}
