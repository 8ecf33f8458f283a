//! The impls of an effect that pass its operations on: from a context to a runner, and outward.

use super::Expander;
use super::effect::{Shared, call, method, method_body};
use crate::syntax::Signature;
use proc_macro2::TokenStream;
use syn::ext::IdentExt as _;

impl Expander {
    /// The effect in a context: find the runner, and call its co-operation.
    pub fn in_scope(&self, shared: &Shared) -> TokenStream {
        let Shared { key, params, predicates, span, .. } = shared;
        let (span, c) = (*span, self.core(*span));
        let quiet = self.quiet(span);
        let role = q!(span => #c::As<__Name>);
        let effect = shared.as_trait(&role, &q!(span => __Path));
        let found =
            shared.as_trait(&q!(span => #c::Under<__Layer::Outer>), &q!(span => __Layer::Paths));
        let spare = self.spare(shared, &TokenStream::new(), &q!(span => __Layer::spare(__spares)));
        let methods = self.performers(shared, &role, |signature| {
            let (name, call) =
                (method(signature), call(signature, &q!(span => __runner, __state, __cx,)));
            q!(span =>
                let (__runner, __state, __cx) = __Layer::parts(&mut __cx.0);
                __Layer::lift(<__Layer::Runner as #found>::#name #call)
            )
        });
        q!(span =>
            #quiet
            impl<#params __Layer: #c::Lookup<__Name, #key, __Path>, __Name, __Path> #effect for #c::Scope<__Layer>
            where #predicates __Layer::Runner: #found { #methods #spare }
        )
    }

    /// The methods of a context that has the effect, given the code that performs an operation in `__cx`.
    pub fn performers(
        &self,
        shared: &Shared,
        role: &TokenStream,
        code: impl Fn(&Signature) -> TokenStream,
    ) -> TokenStream {
        let (span, c) = (shared.span, self.core(shared.span));
        let methods = shared.operations.iter().map(|signature| {
            let unused = self.relay(
                signature,
                role,
                &q!(span => Self: #c::Runner, #role: #c::Outside,),
                Some(q!(span => { #c::ruled_out() })),
            );
            let (head, code) =
                (self.performer_head(signature, &TokenStream::new()), code(signature));
            let open =
                signature.asyncness.map(|_| q!(span => let __cx = #c::Handle::open(&mut __cx);));
            let body = method_body(signature, q!(span => { #open #code }));
            q!(span => #unused #[inline(always)] #head #body)
        });
        methods.collect()
    }

    /// Generated co-operations for every operation, in the context `__Outer`.
    pub fn relays(
        &self,
        shared: &Shared,
        role: &TokenStream,
        body: impl Fn(usize, &Signature) -> TokenStream,
    ) -> TokenStream {
        let relay = |(index, signature)| {
            let body = body(index, signature);
            let relay = self.relay(
                signature,
                role,
                &TokenStream::new(),
                Some(q!(shared.span => { #body })),
            );
            q!(shared.span => #[inline(always)] #relay)
        };
        shared.operations.iter().enumerate().map(relay).collect()
    }

    /// The co-operations of any runner that forwards the effect.
    pub fn forwarded(&self, shared: &Shared) -> TokenStream {
        let Shared { key, params, predicates, span, .. } = shared;
        let (span, c) = (*span, self.core(*span));
        let quiet = self.quiet(span);
        let role = q!(span => #c::Under<__Outer>);
        let effect = shared.as_trait(&role, &q!(span => #c::Forwarded<__Paths, __Name, __Path>));
        let outside = shared.as_trait(&q!(span => #c::As<__Name>), &q!(span => __Path));
        let hook = q!(span => #c::Hook<#key, __Outer, __Paths>);
        let methods = self.relays(shared, &role, |_, signature| {
            let (name, perform) = (signature.name.unraw().to_string(), Self::call_performer(signature, &q!(span => __Outer), &outside));
            let wait = signature.asyncness.map(|_| q!(span => .await));
            q!(span =>
                if let #c::Outcome(#c::Err(#c::Stop::Kill(__kill))) = <Self as #hook>::before(self, __state, __cx, #name) {
                    return #c::Outcome(#c::Err(#c::Stop::Kill(__kill)));
                }
                #perform #wait.map_kill(#c::Kill::Outer)
            )
        });
        q!(span =>
            #quiet
            impl<#params __Runner: #hook, __Outer: #c::Context + #outside, __Paths, __Name, __Path> #effect for __Runner where #predicates { #methods }
        )
    }

    /// The co-operations of a runner argument that has no `uses`, in any context.
    pub fn isolated(&self, shared: &Shared) -> TokenStream {
        let Shared { params, predicates, span, .. } = shared;
        let (span, c) = (*span, self.core(*span));
        let quiet = self.quiet(span);
        let role = q!(span => #c::Under<__Outer>);
        let effect = shared.as_trait(&role, &q!(span => #c::Isolated<__Paths>));
        let alone = shared.as_trait(&q!(span => #c::Under<#c::Top>), &q!(span => __Paths));
        let methods = self.relays(shared, &role, |_, signature| {
            let (name, call) =
                (method(signature), call(signature, &q!(span => self, __state, &mut #c::Top,)));
            q!(span => #c::isolated(<Self as #alone>::#name #call))
        });
        q!(span =>
            #quiet
            impl<#params __Runner: #c::Runner + #alone, __Outer: #c::Context, __Paths> #effect for __Runner where #predicates { #methods }
        )
    }
}
