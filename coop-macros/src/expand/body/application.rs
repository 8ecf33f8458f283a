//! Performed calls that apply a closure, or take a closure or a runner.

use super::Lowering;
use super::locals::LocalKind;
use super::perform::Use;
use coop_syntax::{Form, FormId, Forms};
use proc_macro2::{Span, TokenStream};
use syn::spanned::Spanned as _;
use syn::visit_mut::VisitMut as _;
use syn::{Expr, ExprCall};

/// The most arguments that `coop_core::Function` takes.
const ARITY: usize = 8;

/// The closures with no `uses` that are arguments of a performed call, and so likely to run here.
pub fn closure_arguments(operand: &Expr, forms: &Forms) -> Vec<FormId> {
    let arguments = match operand {
        Expr::Call(call) => &call.args,
        Expr::MethodCall(call) => &call.args,
        _ => return Vec::new(),
    };
    let has_no_uses = |id: &FormId| match &forms[*id] {
        Form::Closure(closure) => {
            closure.signature.sets.uses.is_empty() && closure.signature.asyncness.is_none()
        }
        _ => false,
    };
    arguments.iter().filter_map(FormId::of_expr).filter(has_no_uses).collect()
}

impl Lowering<'_> {
    /// Lets an argument that is a standalone closure take the sets of its parameter's type.
    pub(super) fn widen(&self, argument: &mut Expr) {
        let (f, capture) = match argument {
            Expr::Reference(reference) => (&mut *reference.expr, None),
            other => (other, Some(syn::Token![move](Span::mixed_site()))),
        };
        if let Some((LocalKind::Standalone, _)) = self.locals.find(f) {
            let (span, c) = (f.span(), self.emit.core(f.span()));
            *f = Expr::Verbatim(q!(span =>
                (#capture |__call: #c::Call<'_, '_, _, _, _>| {
                    #c::recall(__call, |__call| #f(__call))
                })
            ));
        }
    }

    /// Gives a recursive call each runner parameter as it was received.
    pub(super) fn hand_on(&self, call: &mut Expr) {
        let (name, arguments) = match call {
            Expr::MethodCall(call) if is_self(&call.receiver) => (&call.method, &mut call.args),
            Expr::Call(ExprCall { func, args, .. }) => {
                let Expr::Path(callee) = &**func else { return };
                let mut names = callee.path.segments.iter().rev().map(|segment| &segment.ident);
                match (names.next(), names.all(|name| name == "Self")) {
                    (Some(name), true) => (name, args),
                    _ => return,
                }
            }
            _ => return,
        };
        let is_recursive = self.locals.function.as_ref() == Some(name);
        for argument in arguments.iter_mut().filter(|_| is_recursive) {
            if let Some((LocalKind::Runner, _)) = self.locals.find(argument) {
                let (span, c) = (argument.span(), self.emit.core(argument.span()));
                *argument = Expr::Verbatim(q!(span => #c::unwrapped(#argument)));
            }
        }
    }

    /// Applies the user closure in `runners.perform(closure(..))`. To Rust, that call would be an error.
    pub(super) fn apply_under_lend(&mut self, expr: &mut Expr) {
        let Expr::MethodCall(outer) = expr else { return };
        let Some(argument) = outer.args.first_mut().filter(|_| outer.method == "perform") else {
            return;
        };
        let argument = match argument {
            Expr::MethodCall(directed) if directed.method == "on" => &mut *directed.receiver,
            other => other,
        };
        if let Expr::Call(call) = argument
            && let Some((LocalKind::Closure | LocalKind::Standalone, _)) =
                self.locals.find(&call.func)
            && let Some(application) = self.application(call, Use::Performed)
        {
            *argument = Expr::Verbatim(application);
        }
    }

    /// The computation that a call is, if its callee may be a user or kernel closure.
    pub(super) fn application(&mut self, call: &mut ExprCall, usage: Use) -> Option<TokenStream> {
        let (kind, is_near) = self.locals.find(&call.func)?;
        let (f, span) = (&call.func, call.func.span());
        let c = self.emit.core(span);
        let applier = match kind {
            LocalKind::Closure | LocalKind::Standalone => {
                q!(span => #c::applier(|__call| #f(__call)))
            }
            LocalKind::Unknown if usage == Use::Performed && call.args.len() <= ARITY => {
                // Even unreachable code makes a closure capture, so a local from outside one is
                // never moved.
                let callee = if is_near {
                    q!(span =>
                        match #c::probe(&#f).hold() {
                            #c::Hold::Borrow(__why) => {
                                #c::Hold::Borrow((#c::reached(__why), #f.__coop_lend()))
                            }
                            #c::Hold::Move(__why) => #c::Hold::Move((#c::reached(__why), #f)),
                        }
                        .callee()
                    )
                } else {
                    q!(span => #c::Callee(#f.__coop_lend()))
                };
                q!(span => ({
                    use #c::{LendShared as _, LendUnique as _, Ordinary as _};
                    #[allow(unreachable_code)]
                    let __callee = #callee;
                    __callee.classify().__coop_applier()
                }))
            }
            LocalKind::AsyncClosure | LocalKind::AsyncStandalone => {
                let message = "this closure is async, so it is applied with `.await?`";
                return Some(coop_syntax::stand_in(&syn::Error::new(span, message)));
            }
            _ => return None,
        };
        call.args.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
        let arguments = call.args.iter();
        Some(q!(span => #applier.to((#(#arguments,)*))))
    }
}

fn is_self(expr: &Expr) -> bool {
    match expr {
        Expr::Group(inner) => is_self(&inner.expr),
        other => matches!(other, Expr::Path(path) if path.path.is_ident("self")),
    }
}
