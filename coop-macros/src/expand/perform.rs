//! `?`, `raise`, `kill` and `return`.

use super::Expander;
use super::application::closure_arguments;
use super::body::Coop;
use super::visit::parenthesised;
use crate::syntax::{Mode, Word};
use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens as _;
use syn::visit_mut::VisitMut as _;
use syn::{Expr, ExprBreak, ExprCall, ExprReturn, ExprTry};

/// Fixes the plan of a router. See `coop_core::route`.
pub fn plan(router: &Ident, clauses: usize) -> TokenStream {
    let clauses = std::iter::repeat_n(q!(router.span() => .clause()), clauses);
    q!(router.span() => #router #(#clauses)*.rest();)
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

impl Expander {
    /// The `Step` that carries a `Stop` into the current scope.
    fn routed(&mut self, stop: &TokenStream, span: Span) -> TokenStream {
        let c = self.core(span);
        let Some(Coop { scope, can_defer, .. }) = self.code.coop.clone() else {
            return TokenStream::new();
        };
        if scope.clauses == 0 {
            return q!(span => #c::pass(#stop));
        }
        let router = self.fresh("router", span);
        if can_defer {
            self.routers.push((router.clone(), scope.clauses));
            return q!(span => #c::route(#router, #stop));
        }
        let (set, plan) = (scope.set, plan(&router, scope.clauses));
        q!(span => (match #stop {
            __stop => { let #router = #c::Router::<_, #set, _>::of(&__stop); #plan #c::route(#router, __stop) }
        }))
    }

    /// Sends a `Stop` to the current scope.
    pub fn throw(&mut self, stop: &TokenStream, span: Span) -> TokenStream {
        let step = self.routed(stop, span);
        let label = self.code.coop.as_ref().map(|coop| &coop.scope.label);
        q!(span => break #label #step)
    }

    pub fn perform(&mut self, attempt: &mut ExprTry) -> Expr {
        self.visit_attributes_mut(&mut attempt.attrs);
        let span = attempt.question_token.span;
        let c = self.core(span);
        let Some((mode, scope)) =
            self.code.coop.as_ref().map(|coop| (coop.mode, coop.scope.clone()))
        else {
            return Expr::Try(attempt.clone());
        };
        let local = closure_arguments(&attempt.expr, &self.forms);
        self.locals.local.extend(&local);
        let operand = match (&mut *attempt.expr, mode) {
            (Expr::Await(wait), _) => self.awaited(&mut wait.base, mode, wait.await_token.span),
            (operand, Mode::User) => self.operand(operand),
            (operand, Mode::Kernel) => {
                let operand = self.operand(operand);
                let kernel = q!(span => #c::with_state(#c::reached(__operand), __state, __cx));
                let mode = applied("mode", &operand, span);
                self.by_mode(&q!(span => #mode(#operand)), &q!(span => __operand), &kernel, span)
            }
        };
        let label = &scope.label;
        let (perform, throw) = match mode {
            Mode::User if scope.clauses == 0 => {
                ("perform", q!(span => break #label #c::Err(__stop)))
            }
            Mode::User => ("attempt", self.throw(&q!(span => __stop), span)),
            Mode::Kernel => ("conclude", self.throw(&q!(span => __stop), span)),
        };
        let is_awaited = matches!(*attempt.expr, Expr::Await(_));
        let is_plain = mode == Mode::User && !is_awaited;
        let context = if is_awaited { q!(span => &mut #c::detached()) } else { q!(span => __cx) };
        let perform =
            applied(perform, &if is_plain { operand.clone() } else { q!(span => _) }, span);
        let mut tokens = q!(span => match #perform(#operand, #context) { #c::Ok(__value) => __value, #c::Err(__stop) => #throw });
        if !local.is_empty() {
            tokens = q!(span => match #c::here(__cx) { __here => #tokens });
        }
        parenthesised(std::mem::take(&mut attempt.attrs), tokens, span)
    }

    /// `operand.await`, before a `?`. In `Box::pin(call).await?`, it is the call's future that is boxed.
    fn awaited(&mut self, operand: &mut Expr, mode: Mode, span: Span) -> TokenStream {
        let c = self.core(span);
        let inner = boxed(operand).map(|inner| std::mem::replace(inner, Expr::PLACEHOLDER));
        self.boxed_calls += usize::from(inner.is_some());
        let (mut computation, mut wrapper) = match inner {
            Some(inner) => (inner, Some(operand.clone())),
            None => (std::mem::replace(operand, Expr::PLACEHOLDER), None),
        };
        self.hand_on(&mut computation);
        self.visit_expr_mut(&mut computation);
        let computation = computation.into_token_stream();
        let [start, async_mode] =
            ["start", "async_mode"].map(|function| applied(function, &computation, span));
        let mut wait = |future: TokenStream| {
            if let Some(inner) = wrapper.as_mut().and_then(boxed) {
                *inner = Expr::Verbatim(future);
                return q!(span => #wrapper.await);
            }
            q!(span => #future.await)
        };
        if mode == Mode::User {
            return wait(q!(span => #start(#computation, __cx)));
        }
        let user = wait(q!(span => #c::start(__operand, __cx)));
        let kernel = wait(q!(span => #c::start_with_state(#c::reached(__operand), __state, __cx)));
        self.by_mode(&q!(span => #async_mode(#computation)), &user, &kernel, span)
    }

    /// Treats each side of a `Mode`; see `coop_core::kernel`. It is bound to a variable, as a
    /// temporary would keep the context borrowed until the end of the statement.
    fn by_mode(
        &self,
        mode: &TokenStream,
        user: &TokenStream,
        kernel: &TokenStream,
        span: Span,
    ) -> TokenStream {
        let c = self.core(span);
        q!(span => match #mode {
            __mode => match __mode {
                #c::Mode::User(__operand) => #c::Mode::User(#user),
                #[allow(unreachable_code)]
                #c::Mode::Kernel(__operand) => #c::Mode::Kernel(#kernel),
            }
        })
    }

    /// The operand of `?`, in which a call of a local may apply a user or kernel closure.
    fn operand(&mut self, operand: &mut Expr) -> TokenStream {
        let call = match &mut *operand {
            Expr::MethodCall(directed) if directed.method == "on" => &mut *directed.receiver,
            other => other,
        };
        if let Expr::Call(ExprCall { args, .. })
        | Expr::MethodCall(syn::ExprMethodCall { args, .. }) = call
        {
            args.iter_mut().for_each(|argument| self.widen(argument));
        }
        self.hand_on(call);
        let application = if let Expr::Call(call) = call { self.application(call) } else { None };
        if let Some(application) = application {
            *call = Expr::Verbatim(application);
        }
        self.visit_expr_mut(operand);
        operand.to_token_stream()
    }

    /// `raise` or `kill`.
    pub fn stop(&mut self, jump: &mut ExprBreak) {
        self.visit_attributes_mut(&mut jump.attrs);
        let (span, word) = (jump.break_token.span, Word::of_break(jump));
        let c = self.core(span);
        let (Some(scope), Some(value)) =
            (self.code.coop.as_ref().map(|coop| coop.scope.clone()), &mut jump.expr)
        else {
            return;
        };
        self.visit_expr_mut(value);
        **value = Expr::Verbatim(if word == Some(Word::Kill) {
            q!(span => #c::kill(#value))
        } else if scope.clauses == 0 {
            q!(span => #c::raise(#value))
        } else {
            self.routed(&q!(span => #c::Stop::Raise(#c::Only(#value))), span)
        });
        jump.label = Some(scope.label);
    }

    /// `return`.
    pub fn exit(&mut self, jump: &mut ExprReturn) -> Expr {
        self.visit_attributes_mut(&mut jump.attrs);
        let span = jump.return_token.span;
        let c = self.core(span);
        jump.expr.iter_mut().for_each(|value| self.visit_expr_mut(value));
        let Some((label, ty)) = self.code.coop.as_ref().map(|coop| coop.exit.clone()) else {
            return Expr::Return(jump.clone());
        };
        let value = jump
            .expr
            .as_ref()
            .map_or_else(|| quote::quote_spanned!(span => ()), |value| value.to_token_stream());
        let value = match ty {
            Some(ty) => q!(span => { let __value: #ty = #value; __value }),
            None => value,
        };
        Expr::Break(ExprBreak {
            attrs: std::mem::take(&mut jump.attrs),
            break_token: syn::Token![break](span),
            label: Some(label),
            expr: Some(Box::new(Expr::Verbatim(q!(span => #c::Ok(#value))))),
        })
    }
}
