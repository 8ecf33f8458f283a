//! The methods that an operation gives its effect's trait: its co-operation, and its performer.

use crate::at;
use crate::expand::emit::names::{carriers, hygienic, prefixed};
use crate::expand::emit::{Emitter, generics};
use coop_syntax::Signature;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::ToTokens;
use syn::ext::IdentExt as _;

/// `NAME::<G>(leading.., arguments..)` and, if the operation is async, `.await`.
pub fn call_as(name: &Ident, signature: &Signature, leading: &TokenStream) -> TokenStream {
    let span = signature.name.span();
    let (types, names) = (generics::arguments(&signature.generics), carriers(&signature.params));
    let wait = signature.asyncness.map(|_| q!(span => .await));
    q!(span => #name::<#(#types),*>(#leading #(#names),*) #wait)
}

/// A call of the operation's co-operation.
pub fn call(signature: &Signature, leading: &TokenStream) -> TokenStream {
    call_as(&hygienic(&signature.name), signature, leading)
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
    let types = signature.generics.type_params().map(|param| &param.ident);
    let types = match any_generics {
        true => q!(span => __Generics),
        false => q!(span => (#(#c::PhantomData<#types>,)*)),
    };
    q!(span => #c::Operation<#lifetime, #hash, #types>)
}

/// The signature of a co-operation, without its `where` clause.
pub fn co_operation_head(
    emit: Emitter,
    signature: &Signature,
    name: &Ident,
    receiver: Span,
    role: &TokenStream,
    raises: &TokenStream,
) -> TokenStream {
    let span = signature.name.span();
    let (c, own) = (emit.core(span), generics::params(&[&signature.generics]));
    let (this, params) = (syn::Token![self](receiver), emit.parameters(&signature.params, span));
    let value = emit.value_type(signature.output.as_ref(), span);
    let output = returned(emit, signature, q!(span => #c::Reply<Self, #role, #value, #raises>));
    q!(span =>
        fn #name<#own>(
            &#this,
            __state: &mut <Self as #c::Runner>::State,
            __cx: &mut #c::Outer<#role>,
            #params
        ) -> #output
    )
}

/// A generated co-operation, with `extra` predicates. With no block, it is only declared.
pub fn relay(
    emit: Emitter,
    signature: &Signature,
    role: &TokenStream,
    extra: &TokenStream,
    block: Option<TokenStream>,
) -> TokenStream {
    let span = signature.name.span();
    let body = block.map_or_else(|| q!(span => ;), |block| method_body(signature, block));
    let (name, raises) = (hygienic(&signature.name), emit.exceptions(&signature.sets.raises, span));
    let head = co_operation_head(emit, signature, &name, at(span), role, &raises);
    let predicates = generics::predicates(&signature.generics);
    q!(span => #head where #extra #predicates #body)
}

/// The signature of the hidden method with which a context performs an operation.
pub fn performer_head(emit: Emitter, signature: &Signature, extra: &TokenStream) -> TokenStream {
    let Signature { name, generics, params, .. } = signature;
    let (span, name) = (name.span(), prefixed("perform", name));
    let (c, params) = (emit.core(span), emit.parameters(params, span));
    let (own, predicates) = (generics::params(&[generics]), generics::predicates(generics));
    let (value, raises) = emit.results(signature, span);
    let outcome = q!(span => #c::Outcome<#value, #raises, <Self as #c::Context>::Kill>);
    let output = returned(emit, signature, outcome);
    let (handle, context) = match signature.asyncness {
        Some(_) => (q!(span => __Handle: #c::Handle<Target = Self>), q!(span => __Handle)),
        None => (TokenStream::new(), q!(span => &mut Self)),
    };
    q!(span =>
        fn #name<#own #handle>(mut __cx: #context, #params) -> #output
        where #extra #predicates
    )
}

/// Performs an operation in `__cx`, a `context` that has the effect as `bound`.
pub fn call_performer(
    signature: &Signature,
    context: &TokenStream,
    bound: &TokenStream,
) -> TokenStream {
    let (span, name) = (signature.name.span(), prefixed("perform", &signature.name));
    let (types, names) = (generics::arguments(&signature.generics), carriers(&signature.params));
    let handle = signature.asyncness.map(|_| q!(span => _));
    q!(span => <#context as #bound>::#name::<#(#types,)* #handle>(__cx, #(#names),*))
}
