//! User and kernel functions. Each returns a computation: a closure over its caller's context.

mod argument;
mod hidden;
mod outlined;
mod returned;
mod scheme;

pub use scheme::Scheme;

use super::body::{Goal, Lowered, Lowering};
use super::emit::{Emitter, Owner, docs, generics, is_one_of, sets};
use coop_syntax::{Function, Param, Signature};
use outlined::Outliner;
use proc_macro2::{Span, TokenStream};
use syn::visit_mut::VisitMut as _;

pub fn item(emit: Emitter, owner: &Owner, function: &Function) -> TokenStream {
    let Function { attrs, vis, unsafety, mode, body, .. } = function;
    let emit = emit.under(attrs);
    let (span, is_erased) = (function.signature.name.span(), is_erased(emit, &function.signature));
    let docs = docs::function(emit.forms(), attrs, Some(*mode), &function.signature);
    let mut signature = prepared(emit, owner, &function.signature, is_erased);
    let mut scheme = Scheme::new(emit, owner, *mode, &signature, is_erased);
    let caller = if is_erased {
        emit.dynamic_uses(&signature.sets.uses, span)
    } else {
        let (c, context) = (emit.core(span), &scheme.context);
        q!(span => #c::Caller<#context>)
    };
    let mut lowering = Lowering::new(emit)
        .with_type_params(generics::arguments(&signature.generics))
        .in_function(&signature.name, caller);
    let params = lowering.signature(&mut signature);
    let views = argument::runner_parameters(emit, &mut lowering, &mut signature, &mut scheme);
    let head = scheme.head(emit, &signature);
    // These are about the code that runs, rather than about the call that builds it.
    let (code_attrs, mut attrs): (Vec<_>, Vec<_>) =
        attrs.iter().partition(|attr| is_one_of(attr, &["inline", "cold"]));
    let Some(body) = body else {
        let documented = docs::lead_with(attrs, docs.as_ref());
        return q!(span => #documented #vis #unsafety #head;);
    };

    let adapted = returned::with_signature(&function.signature, body);
    let goal = Goal::of(emit, *mode, &signature);
    let mut body = lowering.body(&goal, &params, adapted.as_ref().unwrap_or(body));
    super::instrument::apply(emit, &mut attrs, &signature, &mut body);
    let Lowered { bindings, outcome, braces, boxes_a_call } = body;
    let tracks =
        attrs.iter().filter_map(|attr| attr.path().get_ident().filter(|it| *it == "track_caller"));
    let warnings = tracks.map(|name| emit.warning_named("track_caller_on_a_function", name.span()));
    // Otherwise the closure would capture only the parts of `self` that it uses.
    let receiver = signature.receiver.as_ref().map(|it| it.self_token);
    let receiver = receiver.map(|this| q!(this.span => let _ = &#this;));
    let code = q!(Span::call_site() => #receiver #views #bindings #outcome);
    let outliner = Outliner { emit, owner, scheme: &scheme, signature: &signature, braces };
    let (code, sibling) = if is_erased {
        outliner.erased(views.is_empty(), &code)
    } else if boxes_a_call && signature.asyncness.is_some() {
        outliner.anchored(code)
    } else {
        (code, None)
    };
    let computation = scheme.computation(emit, &signature, &code_attrs, &code, braces);
    let shared = attrs.iter().filter(|attr| is_one_of(attr, &["cfg", "allow"]));
    let sibling = sibling.map(|sibling| q!(span => #(#shared)* #sibling));
    let documented = docs::lead_with(attrs.iter().copied(), docs.as_ref());
    q!(span =>
        #documented
        #[inline(always)]
        #vis #unsafety #head { #(#warnings)* #computation }
        #sibling
    )
}

/// Whether a function reaches its effects through trait objects. A future cannot hold those and stay
/// `Send`, and a runner argument that has `uses` is tied to the caller's context.
fn is_erased(emit: Emitter, signature: &Signature) -> bool {
    let is_tied = |param: &Param| {
        emit.forms().runner_type(&param.ty).is_some_and(|runner| !runner.sets.uses.is_empty())
    };
    signature.asyncness.is_none()
        && signature.sets.uses.iter().any(|effect| effect.dynamic)
        && !signature.params.iter().any(is_tied)
}

/// The signature with its sets in order where that matters, and the lifetimes named that must be.
fn prepared(emit: Emitter, owner: &Owner, signature: &Signature, is_erased: bool) -> Signature {
    let (mut signature, mut lowering) = (signature.clone(), Lowering::new(emit));
    lowering.effects(&mut signature.sets.uses);
    lowering.visit_generics_mut(&mut signature.generics);
    if let Owner::Trait(open) = owner {
        sets::canonical(&mut signature.sets, open);
    }
    if let Some(state) = &mut signature.sets.state {
        generics::name_each(state, &mut signature.generics);
    }
    if is_erased {
        sets::canonical(&mut signature.sets, &[]);
    }
    if scheme::captures(owner, &signature).is_some() {
        generics::name_parameters(&mut signature);
    }
    signature
}
