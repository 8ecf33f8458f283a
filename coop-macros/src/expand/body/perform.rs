//! `?` and `.await?`.

use super::Lowering;
use super::application::closure_arguments;
use super::spans::ends;
use super::walk::parenthesised;
use crate::at;
use crate::check::{Site, callee};
use crate::expand::emit::CorePath;
use coop_syntax::Mode;
use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream};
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

/// The path of the core's `function`, with exactly the span of the operand that it is applied to.
///
/// The compiler checks the operand's bounds again at each function that it is passed to, and shows
/// two errors as one only if their spans are equal.
pub fn applied(function: &str, operand: &TokenStream, span: Span) -> CorePath {
    let [first, last] = ends(operand, span);
    CorePath::between(Ident::new("__coop", first), at(span), Ident::new(function, last))
}

/// The function and the future in `Box::pin(future)`, or else all of the expression.
fn unboxed(expr: &mut Expr) -> (Option<&Expr>, &mut Expr) {
    let is_pin = |callee: &Expr| {
        let Expr::Path(callee) = callee else { return false };
        let mut names = callee.path.segments.iter().rev().map(|segment| &segment.ident);
        names.next().is_some_and(|it| it == "pin") && names.next().is_some_and(|it| it == "Box")
    };
    if !matches!(expr, Expr::Call(call) if call.args.len() == 1 && is_pin(&call.func)) {
        return (None, expr);
    }
    match expr {
        Expr::Call(call) => (Some(&call.func), &mut call.args[0]),
        other => (None, other),
    }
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

    pub(super) fn perform(&mut self, site: Site, attempt: &ExprTry) -> Expr {
        let (span, c) = (attempt.question_token.span, self.emit.core(attempt.question_token.span));
        // The usual case takes one call, which converts the exception too. A future might go on holding
        // that call's result, whose type is not `Send` unless all of the body's exceptions are.
        let is_usual = site.mode == Mode::User
            && !site.is_async
            && !site.may_hold_a_loan
            && site.is_certain
            && self.exits.lands_in_body()
            && self.is_as_written(&attempt.expr);
        let is_watched = self.locals.is_under_pair
            && site.mode == Mode::User
            && site.is_certain
            && self.is_as_written(&attempt.expr)
            && callee(&attempt.expr).is_some();
        let (mut operand, wait) = match &*attempt.expr {
            Expr::Await(wait) => ((*wait.base).clone(), Some(wait.await_token.span)),
            other => (other.clone(), None),
        };
        let tokens = self.performing(&mut operand, wait.is_some(), span, &mut |this, operand| {
            let (step, stopped) = match wait {
                Some(wait) => (this.awaited(site, operand, wait), this.stopped(site, span)),
                None if is_watched => return this.watched(site, operand, span),
                None if is_usual => {
                    let operand = this.operand(operand, Use::Performed);
                    return this.usual(&operand, span);
                }
                None => {
                    let operand = this.operand(operand, Use::Performed);
                    (this.step_of(site, &operand, span), this.stopped(site, span))
                }
            };
            q!(span =>
                match #step {
                    #c::Ok(__value) => __value,
                    #stopped
                }
            )
        });
        parenthesised(&attempt.attrs, tokens, span)
    }

    /// The usual `operand?`. It is one template, since each stream that goes into another is copied by the compiler.
    fn usual(&mut self, operand: &TokenStream, span: Span) -> TokenStream {
        let (c, label) = (self.emit.core(span), self.shortcut());
        let (perform, context) = (applied("perform", operand, span), Ident::new("__cx", at(span)));
        let mut arguments =
            Group::new(Delimiter::Parenthesis, spanned!(span => #operand, #context));
        arguments.set_span(span);
        q!(span =>
            match #perform #arguments {
                #c::Ok(__value) => __value,
                #c::Err(__stop) => break #label __stop
            }
        )
    }

    /// `call?`, with the question whether two paired runners both serve it. See `coop_core::watched`.
    fn watched(&mut self, site: Site, call: &mut Expr, span: Span) -> TokenStream {
        let (c, call) = (self.emit.core(span), self.operand(call, Use::Performed));
        let (watched, [start, _]) = (applied("watched", &call, span), ends(&call, span));
        let question = |call: &TokenStream| q!(start => #call.ask().under_pair(););
        let (check, stopped) =
            (self.ask_later(&q!(span => __call), &question, start), self.stopped(site, span));
        let context = self.if_needed(&q!(span => __cx), span);
        q!(span =>
            match #watched(#call, #context) {
                #c::Ok((__value, __call)) => { #check __value }
                #stopped
            }
        )
    }

    /// What `code` makes of an operand, after all that the closures among its arguments need.
    pub(super) fn performing(
        &mut self,
        operand: &mut Expr,
        is_awaited: bool,
        span: Span,
        code: &mut dyn FnMut(&mut Self, &mut Expr) -> TokenStream,
    ) -> TokenStream {
        let (c, guessed) = (self.emit.core(span), closure_arguments(operand, self.emit.forms()));
        self.locals.guessed.extend(&guessed);
        let lends = is_awaited && self.lend_context(operand);
        let mut tokens = code(self, operand);
        if !guessed.is_empty() {
            tokens = q!(span => match #c::here(__cx) { __here => #tokens });
        }
        if lends { self.with_baton(&tokens, span) } else { tokens }
    }

    /// A borrow of `place` that is made only if an operand's type asks for it. See `coop_core::IsCall`.
    pub(super) fn if_needed(&self, place: &TokenStream, span: Span) -> TokenStream {
        let c = self.emit.core(span);
        q!(span =>
            match #c::Answered::ANSWER {
                #[allow(unreachable_code)]
                #c::Some(__needed) => #c::Some((#c::reached(__needed), &mut *#place)),
                #c::None => #c::None,
            }
        )
    }

    /// The core's `function` or its twin that spares a loan, and the context as that takes it.
    fn sparing(&self, site: Site, function: &str, span: Span) -> (String, TokenStream) {
        match (site.may_hold_a_loan, q!(span => __cx)) {
            (true, context) => (format!("{function}_sparing"), self.if_needed(&context, span)),
            (false, context) => (function.to_owned(), context),
        }
    }

    /// The `Step` of performing `operand`.
    pub(super) fn step_of(&self, site: Site, operand: &TokenStream, span: Span) -> TokenStream {
        let c = self.emit.core(span);
        if site.mode == Mode::User {
            let (attempt, context) = self.sparing(site, "attempt", span);
            let attempt = applied(&attempt, operand, span);
            return q!(span => #attempt(#operand, #context));
        }
        let kernel = q!(span => #c::with_state(#c::reached(__operand), __state, __cx));
        let mode = applied("mode", operand, span);
        let mode =
            self.by_mode(&q!(span => #mode(#operand)), &q!(span => __operand), &kernel, span);
        let (conclude, context) = self.sparing(site, "conclude", span);
        let conclude = Ident::new(&conclude, at(span));
        q!(span => #c::#conclude(#mode, #context))
    }

    /// The `Step` of `operand.await?`. In `Box::pin(call).await?`, it is the call's future that is boxed.
    fn awaited(&mut self, site: Site, operand: &mut Expr, span: Span) -> TokenStream {
        if let Some(step) = self.applied_step(site, operand, span) {
            return step;
        }
        let (computation, pin) = self.computation(operand);
        let c = self.emit.core(span);
        let wait = |future: TokenStream| match pin {
            Some(pin) => q!(span => #pin(#future).await),
            None => q!(span => #future.await),
        };
        let (start, context) = self.sparing(site, "start", span);
        if site.mode == Mode::User {
            let start = applied(&start, &computation, span);
            let output = wait(q!(span => #start(#computation, #context)));
            return q!(span => #c::attempt_awaited(#output));
        }
        let async_mode = applied("async_mode", &computation, span);
        let start = Ident::new(&start, at(span));
        let user = wait(q!(span => #c::#start(__operand, #context)));
        let kernel = wait(q!(span => #c::start_with_state(#c::reached(__operand), __state, __cx)));
        let mode = self.by_mode(&q!(span => #async_mode(#computation)), &user, &kernel, span);
        q!(span => #c::conclude(#mode, &mut #c::detached()))
    }

    /// The operand of `.await`, and the `Box::pin` around it, if any.
    pub(super) fn computation<'a>(
        &mut self,
        operand: &'a mut Expr,
    ) -> (TokenStream, Option<&'a Expr>) {
        let (pin, operand) = unboxed(operand);
        self.boxes_a_call |= pin.is_some();
        self.hand_on(operand);
        self.visit_expr_mut(operand);
        (operand.to_token_stream(), pin)
    }

    /// The `Step` of an awaited call, if its callee is an async closure.
    pub(super) fn applied_step(
        &mut self,
        site: Site,
        call: &mut Expr,
        span: Span,
    ) -> Option<TokenStream> {
        let (c, future) = (self.emit.core(span), self.async_application(call)?);
        Some(match site.mode {
            Mode::User => q!(span => #c::attempt_awaited(#future.await)),
            Mode::Kernel => q!(span =>
                #c::conclude(#c::Mode::<_, #c::Never>::User(#future.await), &mut #c::detached())
            ),
        })
    }

    /// Treats each side of a `coop_core::Mode`. It is bound to a variable, as a temporary would keep the
    /// context borrowed until the end of the statement. Rust 1.89 calls the next use of a variable after
    /// an uninhabited call unreachable, so the kernel's arm has one, under its `allow`.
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
                    #c::Mode::Kernel(__operand) => match #kernel { __ran => #c::Mode::Kernel(__ran) },
                }
            }
        )
    }

    /// The operand of `?`, in which a call of a local may apply a user or kernel closure.
    pub(super) fn operand(&mut self, operand: &mut Expr, usage: Use) -> TokenStream {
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
        operand.to_token_stream()
    }
}
