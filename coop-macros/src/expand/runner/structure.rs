//! The struct that a runner is.

use crate::expand::body::Lowering;
use crate::expand::emit::{Emitter, docs};
use coop_syntax::RunnerItem;
use proc_macro2::TokenStream;
use syn::punctuated::Punctuated;
use syn::visit_mut::VisitMut as _;
use syn::{Attribute, GenericParam, LifetimeParam, Path, Token, Type, TypeParam};

fn derives_default(attr: &Attribute) -> bool {
    let is_default = |path: &Path| path.segments.last().is_some_and(|it| it.ident == "Default");
    attr.path().is_ident("derive")
        && attr
            .parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated)
            .is_ok_and(|paths| paths.iter().any(is_default))
}

/// The struct, and its constructors if it has no fields.
pub fn definition(emit: Emitter, item: &RunnerItem, state: Option<&Type>) -> TokenStream {
    let RunnerItem { attrs, vis, name, generics, .. } = item;
    let (span, docs, mut fields) =
        (name.span(), docs::runner(emit.forms(), item), item.fields.clone());
    fields.iter_mut().for_each(|fields| Lowering::new(emit).visit_fields_named_mut(fields));
    let (c, (params, arguments, predicates)) = (emit.core(span), generics.split_for_impl());
    let (keyword, semi) = (Token![struct](span), Token![;](span));
    let documented = docs::lead_with(attrs, docs.as_ref());
    let head = q!(span => #documented #vis #keyword #name #generics);
    let (definition, value) = match fields {
        Some(fields) if !fields.named.is_empty() => return q!(span => #head #predicates #fields),
        None if generics.params.is_empty() => {
            (q!(span => #head #predicates #semi), q!(span => Self))
        }
        Some(fields) if generics.params.is_empty() => {
            (q!(span => #head #predicates #fields), q!(span => Self {}))
        }
        _ => {
            let used = generics.params.iter().filter_map(|param| match param {
                GenericParam::Lifetime(LifetimeParam { lifetime, .. }) => {
                    Some(q!(span => &#lifetime ()))
                }
                GenericParam::Type(TypeParam { ident, .. }) => {
                    Some(q!(span => #c::PhantomData<#ident>))
                }
                GenericParam::Const(_) => None,
            });
            // Naming the state lets the compiler infer bounds such as `T: 'a`.
            let marker = q!(span => #c::PhantomData<fn() -> (#(#used,)* #state)>);
            (q!(span => #head(#marker) #predicates #semi), q!(span => Self(#c::PhantomData)))
        }
    };
    let default = (!attrs.iter().any(derives_default)).then(|| {
        q!(span =>
            impl #params #c::Default for #name #arguments #predicates {
                fn default() -> Self { #value }
            }
        )
    });
    q!(span =>
        #definition

        impl #params #name #arguments #predicates {
            /// Makes the runner.
            #[must_use]
            #vis const fn new() -> Self { #value }
        }

        #default
    )
}
