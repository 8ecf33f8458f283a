//! `?`, `raise`, `kill`, `return`, `getenv` and `setenv`.

use super::application::closure_arguments;
use super::walk::parenthesised;
use super::{Expected, Landing, Lowering};
use crate::check::{Access, Site, StateAccess, Stop, is_typed_call};
use coop_syntax::{Mode, StopWord};
use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens as _;
use syn::visit_mut::VisitMut as _;
use syn::{Attribute, Expr, ExprBreak, ExprCall, ExprMethodCall, ExprReturn, ExprTry, Lifetime};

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

/// A call of the core's `function` that counts as the user's own code at `user`, so that a
/// `#[track_caller]` conversion sees that line. Its arguments must count so too, or an error about one
/// would be shown at the whole macro call.
fn tracked(function: &str, arguments: &[&TokenStream], user: Span) -> TokenStream {
    let function = Ident::new(function, user);
    let names: Vec<_> =
        (0..arguments.len()).map(|it| Ident::new(&format!("__tracked{it}"), user)).collect();
    let call = quote::quote_spanned!(user => __coop::#function(#(#names),*));
    q!(user => match (#(#arguments,)*) { (#(#names,)*) => #call })
}

/// The future in `Box::pin(future)`.
fn boxed(expr: &mut Expr) -> Option<&mut Expr> {
    let Expr::Call(call) = expr else { return None };
    let Expr::Path(callee) = &*call.func else { return None };
    let mut names = callee.path.segments.iter().rev().map(|segment| &segment.ident);
    let is_box = names.next()? == "pin" && names.next()? == "Box" && call.args.len() == 1;
    call.args.first_mut().filter(|_| is_box)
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
        let step = self.routed(site, stop, span);
        let label = &self.exits.landing.label;
        q!(span => break #label #step)
    }

    /// Leaves for the current landing with a `Stop` that is already of its type.
    pub(super) fn leave(&self, stop: &TokenStream, span: Span) -> TokenStream {
        let (c, label) = (self.emit.core(span), &self.exits.landing.label);
        q!(span => break #label #c::Err(#stop))
    }

    /// Whether an expression starts and ends with the user's own tokens once it is lowered.
    fn is_as_written(&self, expr: &Expr) -> bool {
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

    pub(super) fn perform(&mut self, site: Site, attempt: &ExprTry) -> Expr {
        let (span, c) = (attempt.question_token.span, self.emit.core(attempt.question_token.span));
        let is_as_written = site.mode == Mode::User && self.is_as_written(&attempt.expr);
        let mut perform = |this: &mut Self, operand: &TokenStream, context: &TokenStream| {
            let stop = q!(span => __stop);
            if site.is_under_pair && is_as_written && is_typed_call(&attempt.expr) {
                let (watched, [start, _]) =
                    (applied("watched", operand, span), ends(operand, span));
                let check = this.emit.unreached(&q!(start => __call.ask().under_pair();), span);
                let throw = this.throw(site, &stop, span);
                return q!(span =>
                    match #watched(#operand, #context) {
                        #c::Ok((__value, __call)) => { #check __value }
                        #c::Err(__stop) => #throw
                    }
                );
            }
            // The usual case takes one call, which converts the exception too.
            let (step, throw) = if is_as_written && this.exits.landing.clauses == 0 {
                let perform = applied("perform", operand, span);
                (
                    quote::quote_spanned!(span => #perform(#operand, #context)),
                    this.leave(&stop, span),
                )
            } else {
                let is_plain = site.mode == Mode::User && !matches!(*attempt.expr, Expr::Await(_));
                let perform = if site.mode == Mode::User { "attempt" } else { "conclude" };
                let perform = applied(perform, if is_plain { operand } else { &stop }, span);
                (q!(span => #perform(#operand, #context)), this.throw(site, &stop, span))
            };
            q!(span =>
                match #step {
                    #c::Ok(__value) => __value,
                    #c::Err(__stop) => #throw
                }
            )
        };
        let tokens = self.performing(site, span, &attempt.expr, Use::Performed, &mut perform);
        parenthesised(&attempt.attrs, tokens, span)
    }

    /// The code that `finish` makes from an operand and its context, once all is done that must come
    /// before the operand is performed.
    pub(super) fn performing(
        &mut self,
        site: Site,
        span: Span,
        expr: &Expr,
        usage: Use,
        finish: &mut dyn FnMut(&mut Self, &TokenStream, &TokenStream) -> TokenStream,
    ) -> TokenStream {
        let (c, mut expr) = (self.emit.core(span), expr.clone());
        let guessed = closure_arguments(&expr, self.emit.forms());
        self.locals.guessed.extend(&guessed);
        let lends = self.lend_context(&mut expr);
        let is_awaited = matches!(expr, Expr::Await(_));
        let operand = match (&mut expr, site.mode) {
            (Expr::Await(wait), mode) => {
                self.awaited(&mut wait.base, mode, usage, wait.await_token.span)
            }
            (operand, Mode::User) => self.operand(operand, usage, span),
            (operand, Mode::Kernel) => {
                let operand = self.operand(operand, usage, span);
                let kernel = q!(span => #c::with_state(#c::reached(__operand), __state, __cx));
                let mode = applied("mode", &operand, span);
                self.by_mode(&q!(span => #mode(#operand)), &q!(span => __operand), &kernel, span)
            }
        };
        let context = if is_awaited { q!(span => &mut #c::detached()) } else { q!(span => __cx) };
        let mut tokens = finish(self, &operand, &context);
        if !guessed.is_empty() {
            tokens = q!(span => match #c::here(__cx) { __here => #tokens });
        }
        if lends { self.with_baton(&tokens, span) } else { tokens }
    }

    /// `operand.await`, before a `?`. In `Box::pin(call).await?`, it is the call's future that is boxed.
    fn awaited(&mut self, operand: &mut Expr, mode: Mode, usage: Use, span: Span) -> TokenStream {
        let c = self.emit.core(span);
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

    /// `raise` or `kill`.
    pub(super) fn stop(&mut self, site: Site, Stop { attrs, word, span, value }: &Stop) -> Expr {
        let (span, c, is_as_written) = (*span, self.emit.core(*span), self.is_as_written(value));
        let value = self.expr(value).into_token_stream();
        let step = match word {
            StopWord::Kill => q!(span => #c::kill(#value)),
            StopWord::Raise if self.exits.landing.clauses == 0 => match is_as_written {
                true => quote::quote_spanned!(span => __coop::raise(#value)),
                false => tracked("raise", &[&value], span),
            },
            StopWord::Raise => {
                self.routed(site, &q!(span => #c::Stop::Raise(#c::Only(#value))), span)
            }
        };
        jump(attrs, span, &self.exits.landing.label, step)
    }

    /// `return`.
    pub(super) fn exit(&mut self, ExprReturn { attrs, return_token, expr }: &ExprReturn) -> Expr {
        let (span, c) = (return_token.span, self.emit.core(return_token.span));
        let mut value = match expr {
            Some(value) => self.expr(value).into_token_stream(),
            None => quote::quote_spanned!(span => ()),
        };
        match &self.exits.value {
            Expected::Nothing => {}
            Expected::Written(ty) => value = q!(span => { let __value: #ty = #value; __value }),
            Expected::Witnessed(witness) => value = q!(span => #witness.is(#value)),
        }
        jump(attrs, span, &self.exits.returns, q!(span => #c::Ok(#value)))
    }

    pub(super) fn state(&mut self, StateAccess { attrs, span, kind }: &StateAccess) -> Expr {
        let tokens = match kind {
            Access::Place => q!(*span => __state),
            Access::Borrow => q!(*span => &mut *__state),
            Access::Replace(value) => {
                let value = self.expr(value);
                q!(*span => *__state = { #value })
            }
        };
        parenthesised(attrs, tokens, *span)
    }
}
