//! The two impls of an effect that pass its operations on: from a context to a runner, and from a runner
//! to another context.

use super::methods::{call_as, call_performer, tenure};
use super::{Declared, Member, erasure};
use crate::expand::emit::generics;
use crate::expand::emit::names::hygienic;
use proc_macro2::TokenStream;
use syn::ext::IdentExt as _;

/// The effect in a context: find the runner, and call its co-operation.
pub fn in_scope(declared: &Declared) -> TokenStream {
    let Declared { emit, key, params, predicates, span, .. } = declared;
    let (span, c, quiet) = (*span, emit.core(*span), emit.quiet(*span));
    let (role, effect) = (q!(span => #c::As<__Name>), declared.available());
    let found = declared.as_trait(&q!(span => __Layer::Role), &q!(span => __Layer::Paths));
    let methods = declared.methods(&role, &q!(span => __Path));
    let methods = declared.signatures().map(|signature| {
        let never = q!(span => Self: #c::Runner, #role: #c::Outside,);
        let unused =
            methods.co_operation(signature, Some(never), Some(q!(span => { #c::ruled_out() })));
        let name = hygienic(&signature.name);
        let marker = generics::loan(signature).map(|_| q!(span => #c::PhantomData,));
        let call = call_as(&name, signature, &q!(span => __runner, __state, __cx, #marker));
        let (head, call) = (methods.performer(signature, None), q!(span => <_ as #found>::#call));
        let outcome = match signature.asyncness {
            Some(_) => q!(span => #c::lifted(#call, __Layer::lift)),
            None => q!(span => __Layer::lift(#call)),
        };
        // The method's `self` is located at the operation.
        let this = q!(signature.name.span() => self);
        q!(span =>
            #unused

            #[inline(always)]
            #head {
                let (__runner, __state, __cx) = __Layer::parts(&mut #this.0);
                #outcome
            }
        )
    });
    let spare = erasure::spare(declared, None, &q!(span => __Layer::spare(__spares))).into_iter();
    q!(span =>
        #quiet
        impl<#params __Layer: #c::Lookup<__Name, #key, __Path>, __Name, __Path>
            #effect for #c::Scope<__Layer>
        where #predicates __Layer::Runner: #found
        { #(#methods)* #(#[inline(always)] #spare)* }
    )
}

/// The co-operations of any runner that passes the effect on. See `coop_core::Relay`.
pub fn relayed(declared: &Declared) -> TokenStream {
    let Declared { emit, key, params, predicates, span, .. } = declared;
    let (span, c, quiet) = (*span, emit.core(*span), emit.quiet(*span));
    let (role, path) =
        (q!(span => #c::Under<__Outer>), q!(span => #c::Relayed<__How, __Name, __Path>));
    let (effect, available) = (declared.as_trait(&role, &path), declared.available());
    let methods = declared.co_operations(&role, &path, &|_, member @ Member { signature, .. }| {
        let (name, this) = (signature.name.unraw().to_string(), q!(signature.name.span() => self));
        let before = (!member.is_internal()).then(|| {
            q!(span =>
                if let #c::Err(__kill) = __How::before(#this, __state, __cx, #name) {
                    return #c::Outcome(#c::Err(#c::Stop::Kill(__kill)));
                }
            )
        });
        let perform = call_performer(*emit, signature, &available);
        if tenure(signature).is_none() {
            return q!(span => #before __How::relay(__state, __cx, #[inline(always)] |__cx| #perform));
        }
        let wait = signature.asyncness.map(|_| q!(span => .await));
        q!(span =>
            #before
            let __cx = __How::open(__cx);
            #perform #wait.map_kill(__How::lift)
        )
    });
    let sized = declared.obstacle.map(|_| q!(span => + #c::Context));
    q!(span =>
        #quiet
        impl<#params __Runner: #c::Runner, __Outer: #c::Context, __How, __Name, __Path>
            #effect for __Runner
        where #predicates __How: #c::Relay<Self, #key, __Outer, Target: #available #sized>
        { #methods }
    )
}
