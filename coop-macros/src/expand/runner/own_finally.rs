//! A struct's own `finally`. See `coop_core::Finalise`.
//!
//! Both functions give the members that the `Runner` impl needs, and the impls that finalise.

use super::{Implementor, receiver};
use crate::expand::body::{Lowering, OwnClauses};
use crate::expand::emit::covered;
use coop_syntax::OwnFinally;
use proc_macro2::{Span, TokenStream};

pub fn written(implementor: &Implementor, finally: &OwnFinally) -> (TokenStream, TokenStream) {
    let Implementor { emit, this, params, predicates, paths, outer, .. } = implementor;
    let span = finally.clauses.span;
    let (c, raises) = (emit.core(span), emit.exceptions(&finally.raises, span));
    let asyncness = finally.asyncness.map(|_| q!(span => async));
    let (pace, finalise) = match asyncness {
        Some(_) => (q!(span => Awaited), q!(span => FinaliseAsync<__Outer, #paths, #c::Awaited>)),
        None => (q!(span => Immediate), q!(span => Finalise<__Outer, #paths>)),
    };
    let OwnClauses { finish, killed, abandon, abandon_async, skipped, text } =
        Lowering::new(*emit).own_clauses(finally);
    let [in_finish, in_killed, in_abandon] =
        [&finish, &killed, &abandon].map(|code| receiver(code, span));
    let block = |code: &TokenStream| covered(finally.clauses.braces, code);
    let [finish, killed, abandon] = [&finish, &killed, &abandon].map(block);
    let (has_async_drop, abandon_async) = abandon_async
        .map(|code| {
            let (this, code) = (receiver(&code, span), block(&code));
            let method = q!(span => async fn abandon_async(&#this, __final: Self::State) #code);
            (q!(span => const HAS_ASYNC_DROP: #c::bool = true;), method)
        })
        .unzip();
    let skipped = skipped.map(|spot| q!(span => fn skipped() { #c::skipped(#spot); }));
    let members = q!(span =>
        type Raises = #raises;
        type Pace = #c::#pace;
        const HAS_CLAUSES: #c::bool = true;
        #has_async_drop
        #skipped

        fn raised_text<'__e>(&self, __exception: &'__e Self::Raises) -> #c::Text<'__e> {
            #c::Seek::new(__exception).by(#text)
        }

        #[inline]
        fn abandon(&#in_abandon, __final: Self::State) #abandon
    );
    let impls = q!(span =>
        #[doc(hidden)]
        impl<#params #outer> #c::#finalise for #this where #predicates {
            #asyncness fn finish(
                &#in_finish,
                __returned: #c::bool,
                __final: Self::State,
                __cx: &mut __Outer
            ) -> #c::Finalised<(), Self, __Outer>
            #finish

            #asyncness fn killed(
                &#in_killed,
                __signal: Self::Signals,
                __cx: &mut __Outer
            ) -> #c::Finalised<#c::Never, Self, __Outer>
            #killed

            #abandon_async
        }
    );
    (members, impls)
}

/// A runner with no clauses has its state dropped, which is enough only if it sends no signals.
pub fn absent(implementor: &Implementor, span: Span) -> (TokenStream, TokenStream) {
    let Implementor { emit, this, own, predicates, signals, .. } = implementor;
    let (c, quiet) = (emit.core(span), emit.quiet(span));
    let members = q!(span =>
        type Raises = #c::Never;
        type Pace = #c::Immediate;
    );
    let impls = q!(span =>
        #quiet
        impl<#own> #c::Unfinalised for #this where #predicates {}

        #[doc(hidden)]
        impl<#own __Outer: #c::Context, __Paths> #c::Finalise<__Outer, __Paths> for #this
        where #predicates #signals: #c::Silent<Self, __Outer>
        {
            #[inline(always)]
            fn finish(
                &self,
                _: #c::bool,
                __final: Self::State,
                _: &mut __Outer
            ) -> #c::Finalised<(), Self, __Outer> {
                #c::drop_state(__final)
            }

            fn killed(
                &self,
                __signal: Self::Signals,
                _: &mut __Outer
            ) -> #c::Finalised<#c::Never, Self, __Outer> {
                #c::Silent::<Self, __Outer>::absurd(__signal)
            }
        }
    );
    (members, impls)
}
