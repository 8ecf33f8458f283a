//! Effects.
//!
//! An effect is a trait with two roles. A runner implements it `Under` a context, with one method for
//! each co-operation. A context implements it `As` a name, with one hidden method for each operation,
//! which finds the runner and calls its co-operation.

mod defaults;
mod definition;
mod erasure;
mod function;
pub mod methods;
mod relays;
mod table;

use super::body::Lowering;
use super::emit::{Emitter, docs, generics, sets};
use coop_syntax::{Effect, Operation, Signature};
use methods::Methods;
use proc_macro2::{Span, TokenStream};
use quote::format_ident;
use syn::ext::IdentExt as _;
use syn::{Attribute, Path};

/// An effect, as the items that it expands to refer to it.
struct Declared<'a> {
    emit: Emitter<'a>,
    effect: &'a Effect,
    /// The effect with its own parameters as arguments.
    path: Path,
    /// The type that stands for it in searches.
    key: TokenStream,
    members: &'a [Member<'a>],
    /// The first operation that keeps it from being `dyn`.
    obstacle: Option<&'a Signature>,
    params: TokenStream,
    predicates: TokenStream,
    span: Span,
}

/// One operation.
struct Member<'a> {
    /// The attributes of its function.
    attrs: Vec<&'a Attribute>,
    docs: Option<TokenStream>,
    /// The signature of its function.
    written: Signature,
    /// The signature of its methods, in which elided lifetimes are named.
    signature: Signature,
    /// The method that holds its body, if it has one.
    default: Option<TokenStream>,
}

impl<'a> Declared<'a> {
    fn as_trait(&self, role: &TokenStream, path: &TokenStream) -> TokenStream {
        sets::effect_trait(&self.path, role, path)
    }

    /// The bound on a context that has the effect under `__Name`, at `__Path`.
    fn available(&self) -> TokenStream {
        let (span, c) = (self.span, self.emit.core(self.span));
        self.as_trait(&q!(span => #c::As<__Name>), &q!(span => __Path))
    }

    /// How its methods are spelt, in its trait or in the impl with this role and path.
    fn methods(&self, role: &TokenStream, path: &TokenStream) -> Methods<'a> {
        let (span, key) = (self.span, self.emit.key(&self.path));
        Methods { emit: self.emit, role: role.clone(), outliving: q!(span => #role, #path, #key) }
    }

    /// A generated co-operation for every operation, given its code.
    fn co_operations(
        &self,
        role: &TokenStream,
        path: &TokenStream,
        code: &dyn Fn(usize, &Member) -> TokenStream,
    ) -> TokenStream {
        let (span, methods) = (self.span, self.methods(role, path));
        let method = |(index, member): (usize, &Member)| {
            let code = code(index, member);
            let method = methods.co_operation(&member.signature, None, Some(q!(span => { #code })));
            q!(span => #[inline(always)] #method)
        };
        self.members.iter().enumerate().map(method).collect()
    }

    fn awaits(&self) -> bool {
        self.signatures().any(|signature| signature.asyncness.is_some())
    }

    fn signatures(&self) -> impl Iterator<Item = &Signature> {
        self.members.iter().map(|member| &member.signature)
    }
}

impl Member<'_> {
    /// Whether it is a library's own detail, added with a body and hidden, which hooks do not see.
    fn is_internal(&self) -> bool {
        let is_hidden = |attr: &&Attribute| {
            attr.path().is_ident("doc")
                && attr.parse_args::<syn::Ident>().is_ok_and(|it| it == "hidden")
        };
        self.default.is_some() && self.attrs.iter().any(is_hidden)
    }
}

fn member<'a>(emit: Emitter, effect: &Effect, operation: &'a Operation) -> Member<'a> {
    let mut written = operation.signature.clone();
    let docs = docs::function(emit.forms(), &operation.attrs, None, &written);
    let type_params = [&effect.generics, &written.generics].map(generics::arguments).concat();
    let mut lowering = Lowering::new(emit).with_type_params(type_params);
    let params = lowering.signature(&mut written);
    let mut signature = written.clone();
    generics::name_lent(&mut signature);
    let mut attrs: Vec<_> = operation.attrs.iter().collect();
    let default = operation.body.as_ref().map(|body| {
        defaults::method(emit, &mut attrs, &signature, |goal| lowering.body(goal, &params, body))
    });
    Member { attrs, docs, written, signature, default }
}

pub fn item(emit: Emitter, effect: &Effect) -> TokenStream {
    let (Effect { vis, name, generics, .. }, span) = (effect, effect.name.span());
    let (_, arguments, _) = generics.split_for_impl();
    let key = format_ident!("__{}Effect", name.unraw(), span = crate::at(span));
    let path = match syn::parse2(q!(span => #name #arguments)) {
        Ok(path) => path,
        Err(error) => return error.into_compile_error(),
    };
    let members: Vec<_> = effect.operations.iter().map(|it| member(emit, effect, it)).collect();
    let mut declared = Declared {
        emit,
        effect,
        path,
        key: q!(span => #key #arguments),
        members: &members,
        obstacle: members.iter().map(|it| &it.signature).find(|it| !erasure::is_dynamic(it)),
        params: generics::params(&[generics]),
        predicates: generics::predicates(generics),
        span,
    };
    let definition = definition::of_trait(&declared);
    let functions: Vec<_> = members.iter().map(|it| function::of(&declared, it)).collect();
    let broken = effect.broken.iter().map(|item| super::emit::broken(item, false));
    let import;
    (declared.emit, import) = emit.enter_body(span);
    let (Declared { params, predicates, .. }, c) = (&declared, declared.emit.core(span));
    let object = sets::key_object(&declared.path);
    let available = declared.available();
    let exceptions = declared.signatures().map(|found| definition::of_exceptions(&declared, found));
    let lints = declared.awaits().then(|| q!(span => #[allow(clippy::future_not_send)]));
    let impls = [relays::in_scope, relays::relayed, erasure::impls, table::items];
    let impls = impls.map(|items| items(&declared));
    q!(span =>
        #definition
        #(#functions)*
        #(#broken)*
        #lints
        const _: () = {
            #import

            #[doc(hidden)]
            #vis struct #key<#params>(#c::PhantomData<#object>) where #predicates;

            #[doc(hidden)]
            impl<#params> #c::Effect for #object where #predicates {
                type Key = #key #arguments;
            }

            impl<#params __Context: #available, __Name, __Path>
                #c::Available<__Context, __Name, __Path> for #key #arguments
            where #predicates {}

            #(#exceptions)*
            #(#impls)*
        };
    )
}
