//! Parameters of type `impl runner ..`. See `coop_core::Argument`.

use super::Scheme;
use crate::expand::body::Lowering;
use crate::expand::emit::names::carriers;
use crate::expand::emit::sets::{effect_trait, name_of};
use crate::expand::emit::{Emitter, generics};
use coop_syntax::{RunnerType, Signature};
use proc_macro2::TokenStream;
use syn::visit_mut::VisitMut as _;
use syn::{Lifetime, Type};

/// Gives each runner parameter a hidden type, and returns the statements that view it at its declared
/// type.
pub fn runner_parameters(
    emit: Emitter,
    lowering: &mut Lowering,
    signature: &mut Signature,
    scheme: &mut Scheme,
) -> TokenStream {
    let mut views = TokenStream::new();
    let names = carriers(&signature.params);
    for (param, name) in signature.params.iter_mut().zip(names) {
        let Some(mut declared) = emit.forms().runner_type(&param.ty).cloned() else { continue };
        lowering.effects(&mut declared.effects);
        lowering.effects(&mut declared.sets.uses);
        if let Some(state) = &mut declared.sets.state {
            lowering.visit_type_mut(state);
            generics::name_each(state, &mut signature.generics);
        }
        let lifetime = Lifetime::new("'__declared", crate::at(declared.span));
        if !declared.sets.uses.is_empty()
            && signature.generics.lifetimes().all(|param| param.lifetime != lifetime)
        {
            generics::declare(&mut signature.generics, lifetime);
        }
        let (runner, view) = parameter(emit, &declared, signature.asyncness.is_some(), scheme);
        // Behind a projection, an unmet bound is blamed on the call alone, and so is reported once.
        let c = emit.core(declared.span);
        param.ty = Type::Verbatim(q!(declared.span => <() as #c::Then<#runner>>::Type));
        views.extend(q!(declared.span => let #name = #view(#name);));
    }
    views
}

/// The hidden type of one runner parameter, and the function that views it.
fn parameter(
    emit: Emitter,
    RunnerType { span, effects, sets, finally }: &RunnerType,
    is_async: bool,
    Scheme { hidden, context, .. }: &mut Scheme,
) -> (TokenStream, TokenStream) {
    let (span, c) = (*span, emit.core(*span));
    let [runner, paths, widening] = ["Runner", "Paths", "Signals"].map(|stem| hidden.fresh(stem));
    let state = emit.value_type(sets.state.as_ref(), span);
    let signals = emit.plain_set(&sets.kills, span);
    let (outer, place) = if sets.uses.is_empty() {
        (q!(span => #c::Top), q!(span => #c::Anywhere))
    } else {
        let (list, narrowed) = (emit.effect_list(&sets.uses, span), hidden.fresh("Declared"));
        hidden.bounds.push(q!(span =>
            #runner: #c::Install<#c::Scope<#c::Declared<'__declared, #context, #list>>, #narrowed>
        ));
        (context.clone(), q!(span => #c::Beneath<#context, #list>))
    };
    hidden.bounds.push(q!(span =>
        #runner: #c::Runner<State = #state, Signals: #c::Fits<#signals, #widening>>
            + #c::Install<#outer, #paths>
    ));
    for effect in effects {
        let (position, name, key) =
            (hidden.fresh("Position"), name_of(effect), emit.key(&effect.path));
        // Parameters rather than projections, which could not be normalised within the `where` clause.
        let [part, part_paths] = ["Part", "PartPaths"].map(|stem| hidden.fresh(stem));
        let placement = q!(span => <#part_paths as #c::Placement>);
        let seen = if sets.uses.is_empty() {
            outer.clone()
        } else {
            q!(span => #placement::Outer<#outer>)
        };
        let co_operations = effect_trait(
            &effect.path,
            &q!(span => #c::Under<#seen>),
            &q!(span => #placement::Paths),
        );
        hidden.bounds.push(q!(span =>
            #runner: #c::Find<#name, #key, #paths, #position, Part = #part, PartPaths = #part_paths>,
            #part_paths: #c::Placement,
            #part: #c::Runner + #co_operations
        ));
    }
    let clauses = if let Some(raises) = finally {
        let (raises, widening) = (emit.exceptions(raises, span), hidden.fresh("Raises"));
        let (finalise, pace) = if is_async {
            let pace = q!(span => <#runner as #c::Runner>::Pace);
            (q!(span => FinaliseAsync<#outer, #paths, #pace>), q!(span => Awaited))
        } else {
            (q!(span => Finalise<#outer, #paths>), q!(span => Immediate))
        };
        hidden.bounds.push(q!(span =>
            #runner: #c::#finalise + #c::Runner<Raises: #c::Fits<#raises, #widening>>
        ));
        q!(span => #c::OwnClauses<#raises, #widening, #c::#pace>)
    } else {
        hidden.bounds.push(q!(span => #runner: #c::Unfinalised));
        q!(span => #c::NoClauses)
    };
    (runner, q!(span => #c::argument::<#signals, #widening, #place, #paths, #clauses, _>))
}
