//! The free function that builds a call of an operation.

use super::methods::{call_performer, own_types, tenure};
use super::{Declared, Member};
use crate::expand::emit::names::carriers;
use crate::expand::emit::{Owner, docs, generics};
use crate::expand::function::Scheme;
use coop_syntax::{EffectRef, Mode, Signature};
use proc_macro2::TokenStream;
use syn::{Generics, Lifetime};

pub fn of(declared: &Declared, member: &Member) -> TokenStream {
    let (Declared { effect, .. }, Member { attrs, docs, written, signature, .. }) =
        (declared, member);
    let own = if generics::loan(signature).is_some() { signature } else { written };
    let (span, vis, all) = (own.name.span(), &effect.vis, [&effect.generics, &own.generics]);
    let mut generics = Generics::default();
    generics.params.extend(all.iter().flat_map(|generics| generics.params.clone()));
    let clauses = all.iter().flat_map(|generics| &generics.where_clause);
    generics.make_where_clause().predicates.extend(clauses.flat_map(|it| it.predicates.clone()));
    let whole = Signature { generics, ..own.clone() };
    let function = match generics::loan(signature) {
        Some(loan) => lending(declared, &whole, signature, loan),
        None => plain(declared, whole, signature),
    };
    let documented = docs::lead_with(attrs.iter().copied(), docs.as_ref());
    q!(span => #documented #[inline(always)] #vis #function)
}

/// The function with the signature `whole`, which has the effect's parameters before the operation's.
fn plain(declared: &Declared, mut whole: Signature, operation: &Signature) -> TokenStream {
    let (emit, span, tenure) = (declared.emit, whole.name.span(), tenure(operation));
    let own = EffectRef { dynamic: false, path: declared.path.clone(), name: None };
    whole.sets.uses = vec![own];
    tenure.iter().for_each(|it| generics::declare(&mut whole.generics, it.clone()));
    let mut scheme = Scheme::new(emit, &Owner::Module, Mode::User, &whole, false);
    let (c, Scheme { context, handles, paths, hidden, .. }) = (emit.core(span), &mut scheme);
    let perform = call_performer(
        emit,
        operation,
        &declared.as_trait(&q!(span => _), &q!(span => #(#paths)*)),
    );
    let computation = match tenure {
        None => q!(span => #c::user(#[inline(always)] move |__cx| #perform)),
        Some(tenure) => {
            let is_generic = !declared.effect.generics.params.is_empty();
            let key = is_generic.then(|| emit.key(&declared.path));
            let names = carriers(&operation.params);
            hidden.bounds.push(q!(span => (#(#handles,)* #(#paths,)* #key): #tenure));
            let arguments = q!(span => (#(#names,)*));
            q!(span =>
                #c::async_user(#[inline(always)] move |__cx: #(#handles)*| {
                    #c::Handle::either(
                        __cx,
                        #arguments,
                        #[inline(always)] |__cx: &#tenure mut #context, #arguments| #perform,
                        #[inline(always)] |mut __cx, #arguments| async move {
                            let __cx = #c::Handle::open(&mut __cx);
                            #perform.await
                        },
                    )
                })
            )
        }
    };
    let head = scheme.head(emit, &whole);
    q!(span => #head { #computation })
}

/// The same, for an operation that lends. See `coop_core::LentBy`.
fn lending(
    declared: &Declared,
    whole: &Signature,
    operation: &Signature,
    loan: &Lifetime,
) -> TokenStream {
    let (emit, Signature { name, generics, params, .. }) = (declared.emit, whole);
    let (span, sync) = (name.span(), Signature { asyncness: None, ..whole.clone() });
    let Scheme { mut hidden, context, .. } =
        Scheme::new(emit, &Owner::Module, Mode::User, &sync, false);
    let [runner, path] = ["Name", "Path"].map(|stem| hidden.fresh(stem));
    // It is always a reference. Left open here, a call that is given to `join` gets as far as the error that says why.
    let handle = whole.asyncness.map(|_| hidden.fresh("Handle"));
    let (c, key) = (emit.core(span), emit.key(&declared.path));
    let available = declared.as_trait(&q!(span => #c::As<#runner>), &path);
    let marker = hidden.marker().unwrap_or_else(|| q!(span => , (#path, ())));
    let (marker, lent) = (q!(span => #c::LentBy<#runner #marker>), q!(span => &#loan mut #context));
    let (value, raises) = emit.results(whole, span);
    let (wrap, output) = match whole.asyncness {
        None => (
            q!(span => lending),
            q!(span => #c::User<#context, impl #c::Lends<#loan, #context, #value, #raises>, #marker>),
        ),
        Some(_) => {
            let outcome = q!(span => #c::Outcome<#value, #raises, <#context as #c::Host>::Kill>);
            let code =
                q!(span => #c::AsyncCode<#lent, Future = impl #c::Future<Output = #outcome>>);
            (
                q!(span => lending_async),
                q!(span => #c::AsyncUser<#context, #handle, impl #code, #marker>),
            )
        }
    };
    let (own, predicates) = (generics::params(&[generics]), generics::predicates(generics));
    let (hidden, bounds, params) = (hidden.params(), &hidden.bounds, emit.parameters(params, span));
    let types = own_types(emit, operation);
    let (keyword, perform) = (syn::Token![fn](span), call_performer(emit, operation, &available));
    q!(span =>
        #keyword #name<#own #hidden>(#params) -> #output
        where #predicates #(#bounds,)* #context: #available, (#context, #runner, #path, #key, #types): #loan
        { #c::#wrap(#[inline(always)] move |__cx: #lent| #perform) }
    )
}
