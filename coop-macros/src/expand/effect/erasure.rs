//! What an effect needs in order to be `dyn`. See `coop_core::Erasable`.

use super::methods::{call, call_performer};
use super::{Declared, relays};
use crate::expand::emit::generics;
use crate::expand::emit::names::hygienic;
use coop_syntax::Signature;
use proc_macro2::TokenStream;

/// Whether an operation can be a method of a trait object.
pub fn is_dynamic(signature: &Signature) -> bool {
    signature.asyncness.is_none() && fits_a_closure(signature)
}

/// Whether an operation can be the call of a closure, which cannot be generic.
pub fn fits_a_closure(signature: &Signature) -> bool {
    let inputs = generics::lifetimes_of(signature.params.iter().map(|param| &param.ty));
    signature.generics.where_clause.is_none()
        && generics::arguments(&signature.generics).is_empty()
        && signature
            .generics
            .lifetimes()
            .all(|param| param.bounds.is_empty() && inputs.contains(&param.lifetime))
        && !generics::takes_opaque(signature)
}

/// The hidden method of a context that takes the effect's trait object, if it has one.
pub fn spare(declared: &Declared, extra: &TokenStream, body: &TokenStream) -> TokenStream {
    let (emit, span) = (declared.emit, declared.span);
    let (c, key) = (emit.core(span), emit.key(&declared.path));
    q!(span =>
        #[doc(hidden)]
        #[inline(always)]
        fn __spare<'__a>(
            __spares: &mut <Self as #c::Context>::Spares<'__a>
        ) -> #c::Spare<'__a, #key>
        where #extra Self: '__a
        { #body }
    )
}

/// The parts of the impls that differ between an effect that can be `dyn` and one that cannot.
struct Erasure {
    items: TokenStream,
    object: TokenStream,
    is_dynamic: TokenStream,
    /// What a context must be for the effect to be erased from it.
    bound: TokenStream,
    erase: TokenStream,
    spare: TokenStream,
}

pub fn impls(declared: &Declared) -> TokenStream {
    let Declared { emit, key, params, predicates, span, .. } = declared;
    let (span, c, quiet) = (*span, emit.core(*span), emit.quiet(*span));
    let obstacle = declared.signatures().find(|signature| !is_dynamic(signature));
    let Erasure { items, object, is_dynamic, bound, erase, spare } = match obstacle {
        None => possible(declared),
        Some(obstacle) => refused(declared, obstacle),
    };
    let awaits = declared.signatures().any(|signature| signature.asyncness.is_some());
    let pace = if awaits { q!(span => Awaited) } else { q!(span => Immediate) };
    let role = q!(span => #c::Under<#c::Top>);
    let effect = declared.as_trait(&role, &q!(span => #c::Written<()>));
    let methods = relays::co_operations(declared, &role, &|_, signature| {
        if obstacle.is_some() {
            return q!(span => match **__state {});
        }
        let call = call(signature, &q!(span => &mut **__state,));
        q!(span => __Object::#call.map_kill(#c::Kill::Own))
    });
    q!(span =>
        #items

        impl<#params> #c::Erasable for #key where #predicates {
            type Object<'__e, __Token: #c::Token> = #object;
            type Dynamic = #c::#is_dynamic;
            type Pace = #c::#pace;

            #[inline(always)]
            fn reborrow<'__a, '__e: '__a, __Token: #c::Token>(
                __object: &'__a mut Self::Object<'__e, __Token>
            ) -> &'__a mut Self::Object<'__a, __Token> {
                __object
            }
        }

        impl<#params __Context: #c::Context + #bound, __Name, __Path>
            #c::Erase<__Context, __Name, __Path> for #key
        where #predicates
        {
            #[inline(always)]
            fn erase<'__e, __Token: #c::Token, __Lender: #c::Lender<Context = __Context>>(
                __eraser: &'__e mut #c::Eraser<__Lender, __Name, __Path>
            ) -> &'__e mut Self::Object<'__e, __Token>
            where Self: '__e
            { #erase }

            #[inline(always)]
            fn spare<'__a>(__spares: &mut __Context::Spares<'__a>) -> #c::Spare<'__a, Self>
            where __Context: '__a, Self: '__a
            { #spare }
        }

        #quiet
        impl<#params __Token: #c::Token> #effect for #c::Remote<'_, #key, __Token>
        where #predicates
        { #methods }
    )
}

/// The trait of the effect's objects, and its impl for any context that has the effect.
fn possible(declared: &Declared) -> Erasure {
    let Declared { emit, effect, params, predicates, span, .. } = declared;
    let (span, c, vis) = (*span, emit.core(*span), &effect.vis);
    let (lifetimes, types) = (effect.generics.lifetimes(), generics::arguments(&effect.generics));
    let lifetimes = lifetimes.map(|param| &param.lifetime);
    let object = q!(span => __Object<#(#lifetimes,)* #(#types,)* __Token>);
    let available = declared.available();
    let head = |signature: &Signature| {
        let (name, own) = (hygienic(&signature.name), generics::params(&[&signature.generics]));
        let params = emit.parameters(&signature.params, span);
        let (value, raises) = emit.results(signature, span);
        q!(span => fn #name<#own>(&mut self, #params) -> #c::Outcome<#value, #raises, __Token>)
    };
    let heads: Vec<_> = declared.signatures().map(head).collect();
    let context = q!(span => __Lender::Context);
    let performs = declared.signatures().map(|found| call_performer(found, &context, &available));
    let items = q!(span =>
        #vis trait __Object<#params __Token> where #predicates { #(#heads;)* }

        impl<#params __Token: #c::Token, __Lender: #c::Lender<Context: #available>, __Name, __Path>
            #object for #c::Eraser<__Lender, __Name, __Path>
        where #predicates
        {
            #(
                #[inline]
                #heads {
                    __Lender::lend(&mut self.0, #[inline(always)] |__cx| #performs)
                        .map_kill(__Token::of)
                }
            )*
        }
    );
    Erasure {
        items,
        object: q!(span => dyn #object + '__e),
        is_dynamic: q!(span => Yes),
        erase: q!(span => __eraser),
        spare: q!(span => <__Context as #available>::__spare(__spares)),
        bound: available,
    }
}

/// A bound that no context meets, whose message names the operation in the way.
fn refused(Declared { emit, effect, span, .. }: &Declared, obstacle: &Signature) -> Erasure {
    let (span, c, name) = (*span, emit.core(*span), &effect.name);
    let message = format!("effect `{name}` cannot be used through `dyn` or in a closure's `uses`");
    let label = format!("its operation `{}` is generic or async", obstacle.name);
    let note =
        "remove `dyn`, or leave out the closure's `uses` so that it has its caller's effects";
    let refusal = emit.on_unimplemented(&message, &label, &[note], span);
    Erasure {
        items: q!(span => #refusal pub trait __Dynamic {}),
        object: q!(span => #c::Never),
        is_dynamic: q!(span => No),
        bound: q!(span => __Dynamic),
        erase: q!(span => #c::ruled_out()),
        spare: q!(span => #c::None),
    }
}
