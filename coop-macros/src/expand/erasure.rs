//! What an effect needs in order to be `dyn`. See `coop_core::erase`.

use super::body::carriers;
use super::effect::{Shared, call, method};
use super::{Expander, generics};
use crate::syntax::Signature;
use proc_macro2::TokenStream;

/// Whether an operation can be a method of a trait object, and the call of a closure.
pub fn is_dynamic(signature: &Signature) -> bool {
    let inputs = generics::lifetimes_of(signature.params.iter().map(|param| &param.ty));
    signature.asyncness.is_none()
        && signature.generics.where_clause.is_none()
        && generics::arguments(&signature.generics).is_empty()
        && signature
            .generics
            .lifetimes()
            .all(|param| param.bounds.is_empty() && inputs.contains(&param.lifetime))
        && !generics::takes_opaque(signature)
}

impl Expander {
    /// The hidden method of a context that takes the effect's trait object, if it has one.
    pub fn spare(&self, shared: &Shared, extra: &TokenStream, body: &TokenStream) -> TokenStream {
        let (span, c, key) = (shared.span, self.core(shared.span), self.key(&shared.path));
        q!(span =>
            #[doc(hidden)]
            #[inline(always)]
            fn __spare<'__a>(__spares: &mut <Self as #c::Context>::Spares<'__a>) -> #c::Spare<'__a, #key>
            where #extra Self: '__a { #body }
        )
    }

    pub fn erasure(&self, shared: &Shared) -> TokenStream {
        let Shared { key, params, predicates, span, .. } = shared;
        let (span, c) = (*span, self.core(*span));
        let quiet = self.quiet(span);
        let (_, arguments, _) = shared.effect.generics.split_for_impl();
        let obstacle = shared.operations.iter().find(|signature| !is_dynamic(signature));
        let available = shared.as_trait(&q!(span => #c::As<__Name>), &q!(span => __Path));
        let awaits = shared.operations.iter().any(|signature| signature.asyncness.is_some());
        let pace = if awaits { q!(span => Awaited) } else { q!(span => Immediate) };
        let spare = match obstacle {
            None => q!(span => <__Context as #available>::__spare(__spares)),
            Some(_) => q!(span => #c::None),
        };
        let (support, object, dynamic, bound, erase) = match obstacle {
            None => (
                self.object(shared),
                q!(span => dyn __Object #arguments + '__e),
                q!(span => Yes),
                available,
                q!(span => __eraser),
            ),
            Some(signature) => {
                let message = format!(
                    "effect `{}` cannot be used through `dyn` or in a closure's `uses`",
                    shared.effect.name
                );
                let label = format!("its operation `{}` is generic or async", signature.name);
                let note = "remove `dyn`, or leave out the closure's `uses` so that it has its caller's effects";
                let refusal = self.on_unimplemented(&message, &label, note, span);
                let refusal = q!(span => #refusal pub trait __Dynamic {});
                (
                    refusal,
                    q!(span => #c::Never),
                    q!(span => No),
                    q!(span => __Dynamic),
                    q!(span => #c::ruled_out()),
                )
            }
        };
        let role = q!(span => #c::Under<#c::Top>);
        let effect = shared.as_trait(&role, &q!(span => #c::Written<()>));
        let methods = self.relays(shared, &role, |_, signature| {
            let (name, call) = (method(signature), call(signature, &q!(span => &mut **__state,)));
            if obstacle.is_some() {
                q!(span => match **__state {})
            } else {
                q!(span => __Object::#name #call.map_kill(#c::Kill::Own))
            }
        });
        q!(span =>
            #support
            impl<#params> #c::Erasable for #key where #predicates {
                type Object<'__e> = #object;
                type Dynamic = #c::#dynamic;
                type Pace = #c::#pace;
                #[inline(always)]
                fn reborrow<'__a, '__e: '__a>(__object: &'__a mut Self::Object<'__e>) -> &'__a mut Self::Object<'__a> { __object }
            }
            impl<#params __Context: #c::Context + #bound, __Name, __Path> #c::Erase<__Context, __Name, __Path> for #key where #predicates {
                #[inline(always)]
                fn erase<'__e, __Lender: #c::Lender<Context = __Context>>(__eraser: &'__e mut #c::Eraser<__Lender, __Name, __Path>) -> &'__e mut Self::Object<'__e>
                where Self: '__e { #erase }
                #[inline(always)]
                fn spare<'__a>(__spares: &mut __Context::Spares<'__a>) -> #c::Spare<'__a, Self>
                where __Context: '__a, Self: '__a { #spare }
            }
            #quiet
            impl<#params> #effect for #c::Remote<'_, #key> where #predicates { #methods }
        )
    }

    /// The trait of the effect's objects, and its impl for any context that has the effect.
    fn object(&self, shared: &Shared) -> TokenStream {
        let Shared { effect, params, predicates, span, .. } = shared;
        let (span, c, vis) = (*span, self.core(*span), &effect.vis);
        let (_, arguments, _) = effect.generics.split_for_impl();
        let available = shared.as_trait(&q!(span => #c::As<__Name>), &q!(span => __Path));
        let head = |signature: &Signature| {
            let (name, own) = (method(signature), generics::params(&[&signature.generics]));
            let (names, types) =
                (carriers(&signature.params), signature.params.iter().map(|param| &param.ty));
            let (value, raises) = (
                self.value_type(signature.output.as_ref(), span),
                self.exceptions(&signature.sets.raises, span),
            );
            q!(span => fn #name<#own>(&mut self, #(#names: #types),*) -> #c::Outcome<#value, #raises, #c::Parked>)
        };
        let heads: Vec<_> = shared.operations.iter().map(head).collect();
        let performs = shared.operations.iter().map(|signature| {
            Self::call_performer(signature, &q!(span => __Lender::Context), &available)
        });
        q!(span =>
            #vis trait __Object<#params> where #predicates { #(#heads;)* }
            impl<#params __Lender: #c::Lender<Context: #available>, __Name, __Path> __Object #arguments for #c::Eraser<__Lender, __Name, __Path>
            where #predicates {
                #(#[inline] #heads { __Lender::lend(&mut self.0, #[inline(always)] |__cx| #performs) })*
            }
        )
    }
}
