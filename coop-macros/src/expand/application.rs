//! Performed calls that apply a closure, or take one. See `coop_core::closure` and `coop_core::callee`.

use super::Expander;
use super::locals::Kind;
use crate::syntax::{Form, FormId, Forms};
use proc_macro2::{Span, TokenStream};
use syn::visit_mut::VisitMut as _;
use syn::{Expr, ExprCall};

/// The most arguments that `coop_core::Function` takes.
const ARITY: usize = 8;

/// The closures with no `uses` that are arguments of a performed call, and so likely to run here.
pub fn closure_arguments(operand: &Expr, forms: &Forms) -> Vec<usize> {
    let arguments = match operand {
        Expr::Await(wait) => return closure_arguments(&wait.base, forms),
        Expr::Call(call) => &call.args,
        Expr::MethodCall(call) => &call.args,
        _ => return Vec::new(),
    };
    let has_no_uses = |id: &FormId| matches!(forms.get(*id), Some(Form::Closure(closure)) if closure.signature.sets.uses.is_empty());
    arguments.iter().filter_map(FormId::of_expr).filter(has_no_uses).map(|id| id.0).collect()
}

impl Expander {
    /// Lets an argument that is a standalone closure take the sets of its parameter's type.
    pub fn widen(&self, argument: &mut Expr) {
        let (f, capture) = match &*argument {
            Expr::Reference(reference) => (&*reference.expr, None),
            other => (other, Some(syn::Token![move](Span::mixed_site()))),
        };
        if let (Some((Kind::Standalone, _)), span) =
            (self.locals.find(f), syn::spanned::Spanned::span(f))
        {
            let c = self.core(span);
            let adapter = Expr::Verbatim(
                q!(span => (#capture |__call: #c::Call<'_, '_, _, _, _>| #c::recall(__call, |__call| #f(__call)))),
            );
            match argument {
                Expr::Reference(reference) => *reference.expr = adapter,
                other => *other = adapter,
            }
        }
    }

    pub fn application(&mut self, call: &mut ExprCall) -> Option<TokenStream> {
        let (kind, is_near) = self.locals.find(&call.func)?;
        let (f, span) = (&call.func, syn::spanned::Spanned::span(&call.func));
        let c = self.core(span);
        let applier = match kind {
            Kind::Closure | Kind::Standalone => q!(span => #c::applier(|__call| #f(__call))),
            Kind::Unknown if call.args.len() <= ARITY => {
                // Even unreachable code makes a closure capture, so a local from outside one is never moved.
                let callee = if is_near {
                    q!(span => match #c::probe(&#f).hold() {
                        #c::Hold::Borrow(__why) => #c::Hold::Borrow((#c::reached(__why), #f.__coop_lend())),
                        #c::Hold::Move(__why) => #c::Hold::Move((#c::reached(__why), #f)),
                    }.callee())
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
            Kind::Unknown | Kind::Function | Kind::Runner => return None,
        };
        call.args.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
        let arguments = call.args.iter();
        Some(q!(span => #applier.to((#(#arguments,)*))))
    }
}
