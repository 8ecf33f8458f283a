//! The effects that a struct implements or forwards.

use super::{Implementor, Interface, receiver};
use crate::expand::body::{Goal, Lowered, Lowering};
use crate::expand::effect::methods::{co_operation_head, method_body, operation_trait};
use crate::expand::emit::sets::{effect_trait, name_of, span_of};
use crate::expand::emit::{covered, generics, is_one_of};
use crate::expand::instrument;
use coop_syntax::{CoOperation, EffectRef, Impl, Mode, Runner};
use proc_macro2::{Literal, TokenStream};
use syn::Path;

/// Each effect is a numbered part of the runner, so that the impls which find them do not overlap.
pub fn impls(implementor: &Implementor, runner: &Runner, interface: &Interface) -> TokenStream {
    let mut parts = Vec::new();
    for (found, effect) in runner.impls.iter().zip(&interface.implements) {
        parts.push(implemented(implementor, parts.len(), effect, found));
    }
    for (forward, effects) in runner.forwards.iter().zip(&interface.forwards) {
        let hook = forward.hook.as_ref().map(|(pat, body)| {
            let code = Lowering::new(implementor.emit).hook(&implementor.signals, pat, body);
            covered(body.brace_token.span.join(), &code)
        });
        for (effect, position) in effects {
            parts.push(forwarded(implementor, parts.len(), effect, *position, hook.as_ref()));
        }
    }
    parts.into_iter().collect()
}

/// Tells searches that part `index` has `effect`, with co-operations at `part_paths`.
fn find(
    Implementor { emit, this, own, params, predicates, paths, positions, .. }: &Implementor,
    index: usize,
    effect: &EffectRef,
    part_paths: &TokenStream,
) -> TokenStream {
    let span = span_of(&effect.path);
    let (c, quiet, index) = (emit.core(span), emit.quiet(span), Literal::usize_unsuffixed(index));
    let (name, key) = (name_of(effect), emit.key(&effect.path));
    let then = |part, position| q!(span => <#position as #c::Then<#part>>::Type);
    let part = positions.iter().fold(q!(span => Self), then);
    // A generic runner's effect may look like another's only until its type arguments are inferred.
    let is_settled = own.is_empty() || effect.path.segments.iter().all(|it| it.arguments.is_none());
    let clashes = is_settled.then(|| {
        q!(span =>
            #quiet
            impl<#own __Other: #c::Find<#name, #key, __Paths, __At>, __Paths, __At>
                #c::Clashes<__Other, #c::Part<#index, (__Paths, __At)>> for #this
            where #predicates {}
        )
    });
    q!(span =>
        #quiet
        impl<#params> #c::Find<#name, #key, #paths, #c::Part<#index, ()>> for #this
        where #predicates
        {
            type Part = #part;
            type PartPaths = #part_paths;

            #[inline(always)]
            fn part<'__a>(
                &'__a self,
                __state: &'__a mut Self::State
            ) -> (&'__a Self, &'__a mut Self::State) {
                (self, __state)
            }

            #[inline(always)]
            fn lift(__signal: Self::Signals) -> Self::Signals { __signal }
        }

        #clashes
    )
}

fn implemented(
    implementor: &Implementor,
    index: usize,
    effect: &Path,
    found: &Impl,
) -> TokenStream {
    let Implementor { emit, this, params, predicates, paths, outer, .. } = implementor;
    let (span, attrs) = (span_of(effect), &found.attrs);
    let (c, quiet) = (emit.core(span), emit.quiet(span));
    let (role, written) = (q!(span => #c::Under<__Outer>), q!(span => #c::Written<#paths>));
    let methods = found.co_operations.iter().map(|it| co_operation(implementor, effect, &role, it));
    let implemented = effect_trait(effect, &role, &written);
    let effect = EffectRef { dynamic: false, path: effect.clone(), name: None };
    let find = find(implementor, index, &effect, &written);
    q!(span =>
        #find

        #(#attrs)*
        #quiet
        impl<#params #outer> #implemented for #this where #predicates { #(#methods)* }
    )
}

fn co_operation(
    Implementor { emit, signals, paths, .. }: &Implementor,
    effect: &Path,
    role: &TokenStream,
    CoOperation { attrs, signature, body }: &CoOperation,
) -> TokenStream {
    let (emit, span, mut signature) = (*emit, signature.name.span(), signature.clone());
    let (c, mut lowering) = (emit.core(span), Lowering::new(emit.under(attrs)));
    let params = lowering.signature(&mut signature);
    generics::name_lent(&mut signature);
    let goal = Goal { kills: Some(signals.clone()), ..Goal::of(emit, Mode::Kernel, &signature) };
    let (mut body, mut attrs) = (lowering.body(&goal, &params, body), attrs.iter().collect());
    instrument::apply(emit, &mut attrs, &signature, &mut body);
    let Lowered { bindings, outcome, braces, .. } = body;
    let (key, operation) = (emit.key(effect), operation_trait(emit, &signature, false));
    let (this, raises) = (receiver(&outcome, span), q!(span => <#key as #operation>::Raises));
    let outliving = q!(span => #role, #c::Written<#paths>, #key);
    let head =
        co_operation_head(emit, &signature, &signature.name, this.span, role, &outliving, &raises);
    let predicates = generics::predicates(&signature.generics);
    let inline =
        (!attrs.iter().any(|it| is_one_of(it, &["inline"]))).then(|| q!(span => #[inline]));
    let body =
        method_body(&signature, covered(braces, &q!(span => #bindings #c::subsume({ #outcome }))));
    q!(span =>
        #(#attrs)*
        #inline
        #head where #predicates #body
    )
}

fn forwarded(
    implementor: &Implementor,
    index: usize,
    effect: &EffectRef,
    position: usize,
    hook: Option<&TokenStream>,
) -> TokenStream {
    let Implementor { emit, this, params, predicates, paths, outer, positions, .. } = implementor;
    let (span, position) = (span_of(&effect.path), &positions[position]);
    let (c, name, key) = (emit.core(span), name_of(effect), emit.key(&effect.path));
    let number = Literal::usize_unsuffixed(index);
    let mark = q!(span => #c::Part<#number, #paths>);
    let find =
        find(implementor, index, effect, &q!(span => #c::Forwarded<#mark, #name, #position>));
    let outer = if hook.is_some() { outer.clone() } else { q!(span => __Outer: #c::Context) };
    let before = hook.map(|code| {
        let this = receiver(code, span);
        q!(span =>
            #[inline]
            fn before(
                &#this,
                __state: &mut Self::State,
                __cx: &mut __Outer,
                __operation: &'static #c::str
            ) -> #c::Outcome<(), #c::Never, #c::Kill<Self::Signals, <__Outer as #c::Host>::Kill>>
            #code
        )
    });
    q!(span =>
        #find

        #[doc(hidden)]
        impl<#params #outer> #c::Hook<#key, __Outer, #mark> for #this where #predicates { #before }
    )
}
