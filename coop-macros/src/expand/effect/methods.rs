//! The methods that an operation gives its effect's trait: its co-operation, and its performer.

use crate::at;
use crate::expand::emit::names::{carriers, hygienic, prefixed};
use crate::expand::emit::{Emitter, generics};
use coop_syntax::Signature;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::ToTokens;
use syn::Lifetime;
use syn::ext::IdentExt as _;

/// `NAME::<G>(leading.., arguments..)`
pub fn call_as(name: &Ident, signature: &Signature, leading: &TokenStream) -> TokenStream {
    let span = signature.name.span();
    let (types, names) = (generics::arguments(&signature.generics), carriers(&signature.params));
    q!(span => #name::<#(#types),*>(#leading #(#names),*))
}

/// The body of a method, from its block: see [`returned`].
pub fn method_body(signature: &Signature, block: TokenStream) -> TokenStream {
    match signature.asyncness {
        Some(_) => q!(signature.name.span() => { async move #block }),
        None => block,
    }
}

/// A method's return type. An async method is written out as a function that returns a future, because
/// that stores only the parameters that it uses, and each only once.
fn returned(emit: Emitter, signature: &Signature, output: TokenStream) -> TokenStream {
    let span = signature.name.span();
    let c = emit.core(span);
    match signature.asyncness {
        Some(_) => q!(span => impl #c::Future<Output = #output>),
        None => output,
    }
}

/// FNV-1a, which `runner!` and `coop!` must agree on across crates.
fn hash(name: &Ident) -> Literal {
    let hash = name.unraw().to_string().bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    });
    Literal::u64_unsuffixed(hash)
}

/// The bound that names the exceptions of the operation that `signature` declares or repeats. With
/// `any_generics`, it holds for any type arguments, which are named `__Generics`.
pub fn operation_trait(emit: Emitter, signature: &Signature, any_generics: bool) -> TokenStream {
    let span = signature.name.span();
    let (c, hash) = (emit.core(span), hash(&signature.name));
    let is_own = |lifetime: &syn::Lifetime| {
        signature.generics.lifetimes().any(|param| param.lifetime == *lifetime)
    };
    let lifetime = generics::lifetimes_of(&signature.sets.raises).into_iter().find(is_own);
    let lifetime = lifetime.map_or_else(|| q!(span => 'static), ToTokens::into_token_stream);
    let types = own_types(emit, signature);
    let types = match any_generics {
        true => q!(span => __Generics),
        false => q!(span => (#types)),
    };
    q!(span => #c::Operation<#lifetime, #hash, #types>)
}

/// The signature of a co-operation, without its `where` clause. `outliving` is its role, its path and
/// its effect's key.
pub fn co_operation_head(
    emit: Emitter,
    signature: &Signature,
    name: &Ident,
    receiver: Span,
    role: &TokenStream,
    outliving: &TokenStream,
    raises: &TokenStream,
) -> TokenStream {
    let (span, loan) = (signature.name.span(), generics::loan(signature));
    let (c, own) = (emit.core(span), generics::params(&[&signature.generics]));
    let (this, params) = (syn::Token![self](receiver), emit.parameters(&signature.params, span));
    let value = emit.value_type(signature.output.as_ref(), span);
    let output = returned(emit, signature, q!(span => #c::Reply<Self, #role, #value, #raises>));
    let marker = loan.map(|loan| marker(emit, signature, loan, outliving));
    q!(span =>
        fn #name<#own>(
            &#loan #this,
            __state: &#loan mut #c::StateOf<Self>,
            __cx: &#loan mut #c::Outer<#role>,
            #marker
            #params
        ) -> #output
    )
}

/// The parameter that lets a method assume that the types of `outliving` outlive `tenure`, as do the
/// operation's own if it lends. See `coop_core::Outlive`.
fn marker(
    emit: Emitter,
    signature: &Signature,
    tenure: &Lifetime,
    outliving: &TokenStream,
) -> TokenStream {
    let (span, c) = (signature.name.span(), emit.core(signature.name.span()));
    let own = generics::loan(signature).map(|_| own_types(emit, signature));
    q!(span => _: #c::Outlive<#tenure, (#outliving, #own)>,)
}

/// An operation's type parameters, as members of a tuple.
pub fn own_types(emit: Emitter, signature: &Signature) -> TokenStream {
    let (span, c) = (signature.name.span(), emit.core(signature.name.span()));
    let types = signature.generics.type_params().map(|param| &param.ident);
    q!(span => #(#c::PhantomData<#types>,)*)
}

/// For how long a performer has its context, if that is longer than its call.
pub fn tenure(signature: &Signature) -> Option<Lifetime> {
    let awaited = || Lifetime::new("'__awaited", at(signature.name.span()));
    generics::loan(signature).cloned().or_else(|| signature.asyncness.map(|_| awaited()))
}

/// The two methods of an operation, in the effect's trait or in one of its impls.
pub struct Methods<'a> {
    pub emit: Emitter<'a>,
    pub role: TokenStream,
    /// The role, the path and the effect's key.
    pub outliving: TokenStream,
}

impl Methods<'_> {
    /// A generated co-operation, with `extra` predicates. With no block, it is only declared.
    pub fn co_operation(
        &self,
        signature: &Signature,
        extra: Option<TokenStream>,
        block: Option<TokenStream>,
    ) -> TokenStream {
        let (Self { emit, role, outliving }, span) = (self, signature.name.span());
        let body = block.map_or_else(|| q!(span => ;), |block| method_body(signature, block));
        let (name, raises) =
            (hygienic(&signature.name), emit.exceptions(&signature.sets.raises, span));
        let head = co_operation_head(*emit, signature, &name, at(span), role, outliving, &raises);
        let predicates = generics::predicates(&signature.generics);
        q!(span => #head where #extra #predicates #body)
    }

    /// The signature of the hidden method with which a context performs an operation.
    pub fn performer(&self, signature: &Signature, extra: Option<TokenStream>) -> TokenStream {
        let (Self { emit, outliving, .. }, tenure) = (self, tenure(signature));
        let Signature { name, generics, params, .. } = signature;
        let (span, name) = (name.span(), prefixed("perform", name));
        let (c, params) = (emit.core(span), emit.parameters(params, span));
        let (own, predicates) = (generics::params(&[generics]), generics::predicates(generics));
        let (value, raises) = emit.results(signature, span);
        let output =
            returned(*emit, signature, q!(span => #c::Outcome<#value, #raises, Self::Kill>));
        let declared = tenure.iter().filter(|_| generics::loan(signature).is_none());
        let marker = tenure.as_ref().map(|it| marker(*emit, signature, it, outliving));
        q!(span =>
            fn #name<#(#declared,)* #own>(&#tenure mut self, #marker #params) -> #output
            where #extra #predicates
        )
    }
}

/// Performs an operation in the context `__cx`, which has the effect as `bound`.
pub fn call_performer(emit: Emitter, signature: &Signature, bound: &TokenStream) -> TokenStream {
    let (span, name) = (signature.name.span(), prefixed("perform", &signature.name));
    let (c, types) = (emit.core(span), generics::arguments(&signature.generics));
    let (marker, names) =
        (tenure(signature).map(|_| q!(span => #c::PhantomData,)), carriers(&signature.params));
    q!(span => <_ as #bound>::#name::<#(#types),*>(__cx, #marker #(#names),*))
}
