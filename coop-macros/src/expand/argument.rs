//! Parameters of type `impl runner ..`. See `coop_core::argument`.

use super::Expander;
use super::body::carriers;
use super::function::Scheme;
use super::locals::Kind;
use super::sets::effect_trait;
use crate::syntax::{RunnerType, Signature};
use proc_macro2::TokenStream;
use syn::spanned::Spanned as _;
use syn::visit_mut::VisitMut as _;
use syn::{Expr, ExprCall, Type};

impl Expander {
    /// Gives each runner parameter a hidden type, and returns the statements that view it at its declared type.
    pub fn runner_parameters(
        &mut self,
        signature: &mut Signature,
        scheme: &mut Scheme,
    ) -> TokenStream {
        let mut adapters = TokenStream::new();
        let names = carriers(&signature.params);
        for (param, name) in signature.params.iter_mut().zip(names) {
            let Some(mut declared) = self.forms.runner_type(&param.ty).cloned() else { continue };
            self.expand_effects(declared.effects.iter_mut().chain(&mut declared.sets.uses));
            if let Some(state) = &mut declared.sets.state {
                self.visit_type_mut(state);
                super::generics::name_each(state, &mut signature.generics);
            }
            let lifetime = syn::Lifetime::new("'__declared", super::at(declared.span));
            if !declared.sets.uses.is_empty()
                && signature.generics.lifetimes().all(|param| param.lifetime != lifetime)
            {
                super::generics::declare(&mut signature.generics, lifetime);
            }
            let (runner, view) =
                self.runner_parameter(&declared, signature.asyncness.is_some(), scheme);
            param.ty = Type::Verbatim(runner);
            adapters.extend(q!(declared.span => let #name = #view(#name);));
        }
        adapters
    }

    /// Gives a recursive call each runner parameter as it was received.
    pub fn hand_on(&self, call: &mut Expr) {
        let (name, arguments) = match call {
            Expr::MethodCall(call) if crate::text::of(&call.receiver) == "self" => {
                (Some(&call.method), &mut call.args)
            }
            Expr::Call(ExprCall { func, args, .. }) => {
                let Expr::Path(callee) = &**func else { return };
                let is_own = callee
                    .path
                    .segments
                    .iter()
                    .rev()
                    .skip(1)
                    .all(|segment| segment.ident == "Self");
                (callee.path.segments.last().map(|last| &last.ident).filter(|_| is_own), args)
            }
            _ => return,
        };
        let is_recursive = name.is_some() && name == self.locals.function.as_ref();
        for argument in arguments.iter_mut().filter(|_| is_recursive) {
            if let Some((Kind::Runner, _)) = self.locals.find(argument) {
                let c = self.core(argument.span());
                *argument = Expr::Verbatim(q!(argument.span() => #c::unwrapped(#argument)));
            }
        }
    }

    fn runner_parameter(
        &self,
        RunnerType { span, effects, sets, finally }: &RunnerType,
        is_async: bool,
        scheme: &mut Scheme,
    ) -> (TokenStream, TokenStream) {
        let (span, Scheme { hidden, context, .. }) = (*span, scheme);
        let c = self.core(span);
        let [runner, paths, widening] =
            ["Runner", "Paths", "Signals"].map(|stem| hidden.fresh(stem));
        let (state, signals) =
            (self.value_type(sets.state.as_ref(), span), self.signals(&sets.kills, span));
        let (outer, place) = if sets.uses.is_empty() {
            (q!(span => #c::Top), q!(span => #c::Anywhere))
        } else {
            let (list, narrowed) = (self.effect_list(&sets.uses, span), hidden.fresh("Declared"));
            hidden.bounds.push(q!(span => #runner: #c::Install<#c::Scope<#c::Declared<'__declared, #context, #list>>, #narrowed>));
            (context.clone(), q!(span => #c::Beneath<#context, #list>))
        };
        hidden.bounds.push(q!(span => #runner: #c::Runner<State = #state, Signals: #c::Fits<#signals, #widening>> + #c::Install<#outer, #paths>));
        for effect in effects {
            let (position, name, key) =
                (hidden.fresh("Position"), Self::name_of(effect), self.key(&effect.path));
            // Parameters rather than projections, which could not be normalised within the `where` clause.
            let [part, part_paths] = ["Part", "PartPaths"].map(|stem| hidden.fresh(stem));
            let co_operations =
                effect_trait(&effect.path, &q!(span => #c::Under<#outer>), &part_paths);
            hidden.bounds.push(q!(span =>
                #runner: #c::Find<#name, #key, #paths, #position, Part = #part, PartPaths = #part_paths>,
                #part: #c::Runner + #co_operations
            ));
        }
        let clauses = if let Some(raises) = finally {
            let (raises, widening) = (self.exceptions(raises, span), hidden.fresh("Raises"));
            let (finalise, pace) = if is_async {
                (
                    q!(span => FinaliseAsync<#outer, #paths, <#runner as #c::Runner>::Pace>),
                    q!(span => Awaited),
                )
            } else {
                (q!(span => Finalise<#outer, #paths>), q!(span => Immediate))
            };
            hidden.bounds.push(q!(span => #runner: #c::#finalise + #c::Runner<Raises: #c::Fits<#raises, #widening>>));
            q!(span => #c::OwnClauses<#raises, #widening, #c::#pace>)
        } else {
            hidden.bounds.push(q!(span => #runner: #c::Unfinalised));
            q!(span => #c::NoClauses)
        };
        (runner, q!(span => #c::argument::<#signals, #widening, #place, #paths, #clauses, _>))
    }
}
