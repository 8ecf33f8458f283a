//! The impls of an effect that pass its operations on: from a context to a runner, and outward.

use super::methods::{call, call_performer, method_body, performer_head, relay};
use super::{Declared, erasure};
use coop_syntax::Signature;
use proc_macro2::TokenStream;
use syn::ext::IdentExt as _;

/// The methods of a context that has the effect as `__Name`, given the code that performs an operation
/// in `__cx`.
pub fn performers(declared: &Declared, code: &dyn Fn(&Signature) -> TokenStream) -> TokenStream {
    let (emit, span, c) = (declared.emit, declared.span, declared.emit.core(declared.span));
    let role = q!(span => #c::As<__Name>);
    let methods = declared.signatures().map(|signature| {
        let never = q!(span => Self: #c::Runner, #role: #c::Outside,);
        let unused = relay(emit, signature, &role, &never, Some(q!(span => { #c::ruled_out() })));
        let (head, code) = (performer_head(emit, signature, &TokenStream::new()), code(signature));
        let open = signature.asyncness.map(|_| q!(span => let __cx = #c::Handle::open(&mut __cx);));
        let body = method_body(signature, q!(span => { #open #code }));
        q!(span =>
            #unused

            #[inline(always)]
            #head #body
        )
    });
    methods.collect()
}

/// A generated co-operation for every operation, given its code.
pub fn co_operations(
    declared: &Declared,
    role: &TokenStream,
    code: &dyn Fn(usize, &Signature) -> TokenStream,
) -> TokenStream {
    let span = declared.span;
    let method = |(index, signature)| {
        let code = code(index, signature);
        let block = Some(q!(span => { #code }));
        let method = relay(declared.emit, signature, role, &TokenStream::new(), block);
        q!(span => #[inline(always)] #method)
    };
    declared.signatures().enumerate().map(method).collect()
}

/// The effect in a context: find the runner, and call its co-operation.
pub fn in_scope(declared: &Declared) -> TokenStream {
    let Declared { emit, key, params, predicates, span, .. } = declared;
    let (span, c, quiet) = (*span, emit.core(*span), emit.quiet(*span));
    let effect = declared.available();
    let role = q!(span => #c::Under<__Layer::Outer>);
    let found = declared.as_trait(&role, &q!(span => __Layer::Paths));
    let spare =
        erasure::spare(declared, &TokenStream::new(), &q!(span => __Layer::spare(__spares)));
    let methods = performers(declared, &|signature| {
        let call = call(signature, &q!(span => __runner, __state, __cx,));
        q!(span =>
            let (__runner, __state, __cx) = __Layer::parts(&mut __cx.0);
            __Layer::lift(<__Layer::Runner as #found>::#call)
        )
    });
    q!(span =>
        #quiet
        impl<#params __Layer: #c::Lookup<__Name, #key, __Path>, __Name, __Path>
            #effect for #c::Scope<__Layer>
        where #predicates __Layer::Runner: #found
        { #methods #spare }
    )
}

/// The co-operations for calls that run at once, which borrow the real context for each operation.
pub fn borrowed(declared: &Declared) -> TokenStream {
    let Declared { emit, params, predicates, span, .. } = declared;
    let (span, c, quiet) = (*span, emit.core(*span), emit.quiet(*span));
    let (role, lent) = (q!(span => #c::Under<#c::Top>), declared.available());
    let effect = declared.as_trait(&role, &q!(span => #c::Borrowed<__Name, __Path>));
    let methods = co_operations(declared, &role, &|_, signature| {
        if signature.asyncness.is_some() {
            return q!(span => #c::ruled_out());
        }
        let perform = call_performer(signature, &q!(span => __Lender::Context), &lent);
        q!(span => __Lender::lend(__state, #[inline(always)] |__cx| #perform).map_kill(#c::Kill::Own))
    });
    let awaits = declared.signatures().any(|signature| signature.asyncness.is_some());
    let sync_only = awaits.then(|| q!(span => + #c::SyncOnly));
    q!(span =>
        #quiet
        impl<#params __Lender: #c::Lender<Context: #lent> #sync_only, __Name, __Path>
            #effect for #c::Borrower<__Lender>
        where #predicates
        { #methods }
    )
}

/// The co-operations of any runner that forwards the effect.
pub fn forwarded(declared: &Declared) -> TokenStream {
    let Declared { emit, key, params, predicates, span, .. } = declared;
    let (span, c, quiet) = (*span, emit.core(*span), emit.quiet(*span));
    let (role, outside) = (q!(span => #c::Under<__Outer>), declared.available());
    let effect = declared.as_trait(&role, &q!(span => #c::Forwarded<__Paths, __Name, __Path>));
    let hook = q!(span => #c::Hook<#key, __Outer, __Paths>);
    let methods = co_operations(declared, &role, &|index, signature| {
        let name = signature.name.unraw().to_string();
        let perform = call_performer(signature, &q!(span => __Outer), &outside);
        let wait = signature.asyncness.map(|_| q!(span => .await));
        let before = (!declared.members[index].is_internal()).then(|| {
            q!(span =>
                if let #c::Outcome(#c::Err(#c::Stop::Kill(__kill))) =
                    <Self as #hook>::before(self, __state, __cx, #name)
                {
                    return #c::Outcome(#c::Err(#c::Stop::Kill(__kill)));
                }
            )
        });
        q!(span => #before #perform #wait.map_kill(#c::Kill::Outer))
    });
    q!(span =>
        #quiet
        impl<#params __Runner: #hook, __Outer: #c::Context + #outside, __Paths, __Name, __Path>
            #effect for __Runner
        where #predicates
        { #methods }
    )
}

/// The co-operations of a runner argument that has no `uses`, in any context.
pub fn isolated(declared: &Declared) -> TokenStream {
    let Declared { emit, params, predicates, span, .. } = declared;
    let (span, c, quiet) = (*span, emit.core(*span), emit.quiet(*span));
    let role = q!(span => #c::Under<__Outer>);
    let effect = declared.as_trait(&role, &q!(span => #c::Isolated<__Paths>));
    let alone = declared.as_trait(&q!(span => #c::Under<#c::Top>), &q!(span => __Paths));
    let methods = co_operations(declared, &role, &|_, signature| {
        let call = call(signature, &q!(span => self, __state, &mut #c::Top,));
        q!(span => #c::isolated(<Self as #alone>::#call))
    });
    q!(span =>
        #quiet
        impl<#params __Runner: #c::Runner + #alone, __Outer: #c::Context, __Paths>
            #effect for __Runner
        where #predicates
        { #methods }
    )
}
