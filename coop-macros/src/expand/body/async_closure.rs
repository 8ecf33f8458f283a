//! Async user closures, their types and their applications. See `coop_core::Taking`.
//!
//! Each is a Rust async closure over a tuple of its arguments. One that is passed to a call captures its
//! context. One that a `let` defines is handed it, and is wrapped if it is passed on.

use super::locals::{LocalKind, is_async};
use super::{Goal, Lowering};
use crate::expand::emit::names::carriers;
use crate::expand::emit::{covered, generics};
use coop_syntax::{Closure, FormId, Mode, Signature, stand_in};
use proc_macro2::{Span, TokenStream};
use syn::spanned::Spanned as _;
use syn::visit_mut::VisitMut as _;
use syn::{Error, Expr, ExprCall, ExprMethodCall};

impl Lowering<'_> {
    /// The bound that `async user Fn(..) ..` stands for.
    pub(super) fn async_closure_type(&self, mut signature: Signature) -> TokenStream {
        generics::name_parameters(&mut signature);
        let (emit, span) = (self.emit, signature.name.span());
        let (c, lifetimes) = (emit.core(span), generics::params(&[&signature.generics]));
        let (params, (value, raises)) =
            (emit.tuple_of(&signature.params, span), emit.results(&signature, span));
        let uses = self.caller.clone().unwrap_or_else(|| emit.dynamic_uses(&[], span));
        let kill = match emit.is_in_body() {
            true => q!(span => _),
            false => q!(span => <#uses as #c::Uses>::Kill),
        };
        let outcome = q!(span => #c::Outcome<#value, #raises, #kill>);
        if signature.name == "Fn" {
            return q!(span => for<#lifetimes> #c::AsyncUserFn<#params, Outcome = #outcome>);
        }
        let kind = quote::format_ident!("Async{}", signature.name, span = crate::at(span));
        q!(span => for<#lifetimes> #c::#kind(#params) -> #outcome)
    }

    pub(super) fn async_closure(&mut self, closure: &Closure, id: FormId) -> TokenStream {
        let (emit, mut signature) = (self.emit, self.ordered(&closure.signature));
        let (span, c, capture) =
            (signature.name.span(), emit.core(signature.name.span()), closure.capture);
        let is_lexical = self.locals.lexical.contains(&id);
        if !is_lexical && !self.locals.standalone.contains(&id) {
            let message = "an async user closure is either bound with `let`, or an argument of a call that `.await?` performs";
            return stand_in(&Error::new(span, message));
        }
        let params = self.signature(&mut signature);
        let (names, types) = (carriers(&signature.params), emit.tuple_of(&signature.params, span));
        let narrow = (!signature.sets.uses.is_empty()).then(|| {
            let list = emit.effect_list(&signature.sets.uses, span);
            q!(span => let __cx = &mut #c::narrow::<#list, _, _>(__cx);)
        });
        let goal = Goal::of(emit, Mode::User, &signature);
        let (bindings, outcome) =
            self.captured(|this| this.nested_body(&goal, &params, &closure.body));
        let code = q!(span => #narrow #bindings #outcome);
        let arguments = q!(span => (#(#names,)*): #types);
        let braces = closure.body.brace_token.span.join();
        if is_lexical {
            let code = covered(braces, &self.in_turn(&q!(span => { #code }), span));
            q!(span => (async #capture |#arguments| #code))
        } else {
            let code = covered(braces, &code);
            q!(span => (async #capture |#arguments, __cx: &mut _| #code))
        }
    }

    /// Runs code in the context that `__baton` holds, and widens its exceptions.
    fn in_turn(&self, outcome: &TokenStream, span: Span) -> TokenStream {
        let c = self.emit.core(span);
        q!(span => {
            let mut __turn = #c::Turn::new(__baton);
            let __cx = #c::Handle::open(&mut __turn);
            #c::subsume(#outcome)
        })
    }

    /// Prepares the async closures that an awaited call takes, and tells whether there are any.
    pub(super) fn lend_context(&mut self, operand: &mut Expr) -> bool {
        let (Expr::Call(ExprCall { args, .. }) | Expr::MethodCall(ExprMethodCall { args, .. })) =
            operand
        else {
            return false;
        };
        args.iter_mut().map(|argument| self.lend_to(argument)).filter(|lends| *lends).count() > 0
    }

    /// The error for an async closure parameter that is used where its context is out of reach.
    fn out_of_reach(&self, closure: &Expr) -> Option<TokenStream> {
        let message = "an async closure has the effects of the place where it was written, so it cannot be used under a further `using` block; clean up after it with `kernel { .. } @ state finally { .. }`, or let the caller write the `using` block";
        let is_parameter = matches!(self.locals.find(closure), Some((LocalKind::AsyncClosure, _)));
        (is_parameter && self.locals.usings > 0)
            .then(|| stand_in(&Error::new(closure.span(), message)))
    }

    fn lend_to(&mut self, argument: &mut Expr) -> bool {
        let argument = match argument {
            Expr::Reference(reference) => &mut *reference.expr,
            other => other,
        };
        if let Some(error) = self.out_of_reach(argument) {
            *argument = Expr::Verbatim(error);
        }
        if let Some(id) = FormId::of_expr(argument).filter(|id| is_async(&self.emit.forms()[*id])) {
            self.locals.lexical.push(id);
            return true;
        }
        let Some((LocalKind::AsyncStandalone, _)) = self.locals.find(argument) else {
            return false;
        };
        let span = argument.span();
        let code = self.in_turn(&q!(span => #argument(__arguments, __cx).await), span);
        *argument = Expr::Verbatim(q!(span => (async |__arguments| #code)));
        true
    }

    /// Performs a call that takes async closures, with its context in `__baton`.
    pub(super) fn with_baton(&self, perform: &TokenStream, span: Span) -> TokenStream {
        let c = self.emit.core(span);
        q!(span => {
            let __baton = &#c::Baton::new(&mut *__cx);
            let __cx = &mut #c::taking(__baton);
            #perform
        })
    }

    /// The computation that a call is, if its callee is an async closure and it is not awaited in place.
    pub(super) fn async_call(&mut self, call: &mut ExprCall) -> Option<TokenStream> {
        let (kind, arguments) = match self.async_arguments(call)? {
            Ok(found) => found,
            Err(error) => return Some(error),
        };
        let (func, span) = (&call.func, call.func.span());
        let c = self.emit.core(span);
        Some(match kind {
            LocalKind::AsyncClosure => q!(span => #c::applied(#func(#arguments))),
            _ => q!(span =>
                (match #c::Moved(#arguments) {
                    __arguments => #c::applying(|__handle| async {
                        let mut __handle = __handle;
                        #func(__arguments.take(), #c::Handle::open(&mut __handle)).await
                    }),
                })
            ),
        })
    }

    /// The future of an awaited call, if its callee is an async closure.
    pub(super) fn async_application(&mut self, operand: &mut Expr) -> Option<TokenStream> {
        let Expr::Call(call) = operand else { return None };
        let (kind, arguments) = match self.async_arguments(call)? {
            Ok(found) => found,
            Err(error) => return Some(error),
        };
        let (func, span) = (&call.func, call.func.span());
        let c = self.emit.core(span);
        Some(match kind {
            LocalKind::AsyncClosure => q!(span => #c::apply_async(#func(#arguments), __cx)),
            _ => q!(span => #func(#arguments, &mut *__cx)),
        })
    }

    /// The kind of a call's callee and the tuple of its arguments, if that is an async closure.
    fn async_arguments(
        &mut self,
        ExprCall { func, args, .. }: &mut ExprCall,
    ) -> Option<Result<(LocalKind, TokenStream), TokenStream>> {
        let (kind, _) = self.locals.find(func)?;
        if !matches!(kind, LocalKind::AsyncClosure | LocalKind::AsyncStandalone) {
            return None;
        }
        if let Some(error) = self.out_of_reach(func) {
            return Some(Err(error));
        }
        args.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
        let args = args.iter();
        Some(Ok((kind, q!(func.span() => (#(#args,)*)))))
    }
}
