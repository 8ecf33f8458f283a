//! What an effect needs in order to be `dyn`. See `coop_core::Erasable`.

use super::Declared;
use crate::expand::emit::{generics, sets};
use coop_syntax::Signature;
use proc_macro2::TokenStream;

/// Whether an operation can be a method of a trait object.
pub fn is_dynamic(signature: &Signature) -> bool {
    signature.asyncness.is_none()
        && generics::loan(signature).is_none()
        && fits_a_closure(signature)
}

/// Whether an operation can be the call of a closure, which cannot be generic.
pub fn fits_a_closure(signature: &Signature) -> bool {
    let mut inputs = generics::lifetimes_of(signature.params.iter().map(|param| &param.ty));
    inputs.extend(generics::loan(signature).cloned());
    signature.generics.where_clause.is_none()
        && generics::arguments(&signature.generics).is_empty()
        && signature
            .generics
            .lifetimes()
            .all(|param| param.bounds.is_empty() && inputs.contains(&param.lifetime))
        && !generics::takes_opaque(signature)
}

/// The hidden method of a context that takes the effect's trait object, if the effect has one.
pub fn spare(
    Declared { emit, path, span, obstacle, .. }: &Declared,
    bound: Option<TokenStream>,
    body: &TokenStream,
) -> Option<TokenStream> {
    let (span, c) = (*span, emit.core(*span));
    obstacle.is_none().then(|| {
        let effect = sets::key_object(path);
        q!(span =>
            fn __spare<'__a>(__spares: &mut #c::Spares<'__a, Self>) -> #c::SpareOf<'__a, #effect>
            where Self: '__a #bound
            { #body }
        )
    })
}

pub fn impls(declared: &Declared) -> TokenStream {
    let Declared { emit, key, path, params, predicates, span, .. } = declared;
    let (span, c) = (*span, emit.core(*span));
    let (object, is_dynamic, erase) = match declared.obstacle {
        None => {
            let object = sets::effect_object(path, &q!(span => #c::As), &q!(span => __Token));
            (q!(span => #object + '__e), q!(span => Yes), possible(declared))
        }
        Some(obstacle) => {
            (q!(span => #c::Detached<__Token>), q!(span => No), refused(declared, obstacle))
        }
    };
    let tenure = if declared.signatures().any(|signature| generics::loan(signature).is_some()) {
        q!(span => Lending)
    } else if declared.awaits() {
        q!(span => Awaited)
    } else {
        q!(span => Immediate)
    };
    q!(span =>
        impl<#params> #c::Erasable for #key where #predicates {
            type Object<'__e, __Token: #c::Token> = #object;
            type Dynamic = #c::#is_dynamic;
            type Tenure = #c::#tenure;

            #[inline(always)]
            fn reborrow<'__a, '__e: '__a, __Token: #c::Token>(
                __object: &'__a mut Self::Object<'__e, __Token>
            ) -> &'__a mut Self::Object<'__a, __Token> {
                __object
            }
        }

        #erase
    )
}

/// Makes the effect's trait object from any context that has the effect.
fn possible(declared: &Declared) -> TokenStream {
    let Declared { emit, key, params, predicates, span, .. } = declared;
    let (span, c, available) = (*span, emit.core(*span), declared.available());
    q!(span =>
        impl<#params __Context: #c::Context + #available, __Name, __Path>
            #c::Erase<__Context, __Name, __Path> for #key
        where #predicates
        {
            #[inline(always)]
            fn erase<'__e, __Token: #c::Token, __Lender: #c::Lender<Context = __Context>>(
                __eraser: &'__e mut #c::Eraser<__Lender, __Token, __Name, __Path>
            ) -> &'__e mut Self::Object<'__e, __Token>
            { __eraser }

            #[inline(always)]
            fn spare<'__a>(__spares: &mut __Context::Spares<'__a>) -> #c::Spare<'__a, Self>
            where (__Context, Self): '__a
            { <__Context as #available>::__spare(__spares) }
        }
    )
}

/// A bound that no context meets, whose message names the operation in the way, and co-operations for the
/// contexts that are only ever checked against.
fn refused(declared: &Declared, obstacle: &Signature) -> TokenStream {
    let Declared { emit, effect, key, params, predicates, span, .. } = declared;
    let (span, c, quiet, name) = (*span, emit.core(*span), emit.quiet(*span), &effect.name);
    let message = format!("effect `{name}` cannot be used through `dyn` or in a closure's `uses`");
    let why = generics::loan(obstacle).map_or("is generic or async", |_| "lends from its runner");
    let label = format!("its operation `{}` {why}", obstacle.name);
    let note =
        "remove `dyn`, or leave out the closure's `uses` so that it has its caller's effects";
    let refusal = emit.on_unimplemented(&message, &label, &[note], span);
    let (role, path) = (q!(span => #c::Under<#c::Top>), q!(span => ()));
    let served = declared.as_trait(&role, &path);
    let methods = declared.co_operations(&role, &path, &|_, _| q!(span => #c::ruled_out()));
    q!(span =>
        #refusal
        pub trait __Dynamic {}

        impl<#params __Context: #c::Context + __Dynamic, __Name, __Path>
            #c::Erase<__Context, __Name, __Path> for #key
        where #predicates {}

        #quiet
        impl<#params __Token: #c::Token> #served for #c::Remote<'_, #key, __Token>
        where #predicates
        { #methods }
    )
}
