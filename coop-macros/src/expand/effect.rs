//! Effects.
//!
//! An effect is a trait with two roles. A runner implements it `Under` a context, with one method for
//! each co-operation. A context implements it `As` a name, with one hidden method for each operation,
//! which finds the runner and calls its co-operation.

use super::body::carriers;
use super::defaults::call_default;
use super::{Expander, at, generics, sets};
use crate::syntax::{Effect, EffectRef, Mode, Operation, Signature};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, format_ident};
use syn::ext::IdentExt as _;
use syn::{GenericParam, Generics, Path};

/// What the impls for one effect share.
pub struct Shared<'a> {
    pub effect: &'a Effect,
    /// The effect with its own parameters as arguments.
    pub path: Path,
    /// The type that stands for it in searches.
    pub key: TokenStream,
    /// Its operations, with their elided lifetimes named.
    pub operations: Vec<Signature>,
    /// For each operation that has a body, the method that holds it.
    pub defaults: Vec<Option<TokenStream>>,
    pub params: TokenStream,
    pub predicates: TokenStream,
    pub span: Span,
}

impl Shared<'_> {
    pub fn as_trait(&self, role: &TokenStream, path: &TokenStream) -> TokenStream {
        sets::effect_trait(&self.path, role, path)
    }
}

/// An operation's name for a method, which lints see as generated.
pub fn method(signature: &Signature) -> Ident {
    let mut name = signature.name.clone();
    name.set_span(at(name.span()));
    name
}

/// The hidden method of a context that performs an operation.
pub fn performer(signature: &Signature) -> Ident {
    format_ident!("__perform_{}", signature.name.unraw(), span = at(signature.name.span()))
}

/// `::<G>(leading.., arguments..)` and, if the operation is async, `.await`.
pub fn call(signature: &Signature, leading: &TokenStream) -> TokenStream {
    let span = signature.name.span();
    let (types, names) = (generics::arguments(&signature.generics), carriers(&signature.params));
    let wait = signature.asyncness.map(|_| q!(span => .await));
    q!(span => ::<#(#types),*>(#leading #(#names),*) #wait)
}

/// The body of a method, from its block: see [`Expander::returned`].
pub fn method_body(signature: &Signature, block: TokenStream) -> TokenStream {
    match signature.asyncness {
        Some(_) => q!(signature.name.span() => { async move #block }),
        None => block,
    }
}

/// FNV-1a, which `runner!` and `coop!` must agree on across crates.
fn hash(name: &Ident) -> Literal {
    let hash = name.unraw().to_string().bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    });
    Literal::u64_unsuffixed(hash)
}

impl Expander {
    /// The bound that names the exceptions of the operation that `signature` declares or repeats.
    pub fn operation_trait(&self, signature: &Signature, any_generics: bool) -> TokenStream {
        let span = signature.name.span();
        let (c, hash) = (self.core(span), hash(&signature.name));
        let own = |lifetime: &syn::Lifetime| {
            signature.generics.lifetimes().any(|param| param.lifetime == *lifetime)
        };
        let lifetime = generics::lifetimes_of(&signature.sets.raises).into_iter().find(own);
        let lifetime = lifetime.map_or_else(|| q!(span => 'static), ToTokens::into_token_stream);
        let types = signature.generics.type_params().map(|param| &param.ident);
        let types = if any_generics {
            q!(span => __Generics)
        } else {
            q!(span => (#(#c::PhantomData<#types>,)*))
        };
        q!(span => #c::Operation<#lifetime, #hash, #types>)
    }

    /// A method's return type. An async method is written out as a function that returns a future,
    /// because that stores only the parameters that it uses, and each only once.
    fn returned(&self, signature: &Signature, output: TokenStream) -> TokenStream {
        let span = signature.name.span();
        let c = self.core(span);
        match signature.asyncness {
            Some(_) => q!(span => impl #c::Future<Output = #output>),
            None => output,
        }
    }

    /// The signature of a co-operation, without its `where` clause.
    pub fn co_operation_head(
        &self,
        signature: &Signature,
        name: &Ident,
        receiver: Span,
        role: &TokenStream,
        raises: &TokenStream,
    ) -> TokenStream {
        let span = signature.name.span();
        let (c, own) = (self.core(span), generics::params(&[&signature.generics]));
        let (names, types) =
            (carriers(&signature.params), signature.params.iter().map(|param| &param.ty));
        let (value, this) =
            (self.value_type(signature.output.as_ref(), span), syn::Token![self](receiver));
        let output = self.returned(signature, q!(span => #c::Reply<Self, #role, #value, #raises>));
        q!(span =>
            fn #name<#own>(&#this, __state: &mut <Self as #c::Runner>::State, __cx: &mut #c::Outer<#role>, #(#names: #types),*)
                -> #output
        )
    }

    /// A generated co-operation.
    pub fn relay(
        &self,
        signature: &Signature,
        role: &TokenStream,
        extra: &TokenStream,
        block: Option<TokenStream>,
    ) -> TokenStream {
        let span = signature.name.span();
        let body = block.map_or_else(|| q!(span => ;), |block| method_body(signature, block));
        let head = self.co_operation_head(
            signature,
            &method(signature),
            at(span),
            role,
            &self.exceptions(&signature.sets.raises, span),
        );
        let predicates = generics::predicates(&signature.generics);
        q!(span => #head where #extra #predicates #body)
    }

    pub fn performer_head(&self, signature: &Signature, extra: &TokenStream) -> TokenStream {
        let span = signature.name.span();
        let (c, own, predicates) = (
            self.core(span),
            generics::params(&[&signature.generics]),
            generics::predicates(&signature.generics),
        );
        let (names, types) =
            (carriers(&signature.params), signature.params.iter().map(|param| &param.ty));
        let (name, value, raises) = (
            performer(signature),
            self.value_type(signature.output.as_ref(), span),
            self.exceptions(&signature.sets.raises, span),
        );
        let output = self.returned(
            signature,
            q!(span => #c::Outcome<#value, #raises, <Self as #c::Context>::Kill>),
        );
        let (handle, context) = match signature.asyncness {
            Some(_) => (q!(span => __Handle: #c::Handle<Target = Self>), q!(span => __Handle)),
            None => (TokenStream::new(), q!(span => &mut Self)),
        };
        q!(span =>
            fn #name<#own #handle>(mut __cx: #context, #(#names: #types),*) -> #output
            where #extra #predicates
        )
    }

    /// Performs an operation in `__cx`, a context that has the effect as `bound`.
    pub fn call_performer(
        signature: &Signature,
        context: &TokenStream,
        bound: &TokenStream,
    ) -> TokenStream {
        let span = signature.name.span();
        let (name, types, names) = (
            performer(signature),
            generics::arguments(&signature.generics),
            carriers(&signature.params),
        );
        let handle = signature.asyncness.map(|_| q!(span => _));
        q!(span => <#context as #bound>::#name::<#(#types,)* #handle>(__cx, #(#names),*))
    }

    pub fn effect(&mut self, mut effect: Effect) -> TokenStream {
        let docs = self.effect_docs(&effect);
        let operation_docs: Vec<_> = effect
            .operations
            .iter()
            .map(|found| self.function_docs(&found.attrs, None, &found.signature))
            .collect();
        self.locals.type_params = generics::arguments(&effect.generics);
        let shared_params = self.locals.type_params.len();
        let mut defaults = Vec::new();
        for operation in &mut effect.operations {
            self.locals.type_params.truncate(shared_params);
            self.locals.type_params.extend(generics::arguments(&operation.signature.generics));
            let kinds = self.expand_types(&mut operation.signature);
            defaults.push(self.default_method(operation, &kinds));
        }
        let (Effect { vis, name, generics, .. }, span) = (&effect, effect.name.span());
        let c = self.core(span);
        let (_, arguments, _) = generics.split_for_impl();
        let key = format_ident!("__{}Effect", name.unraw(), span = at(span));
        let Ok(path) = syn::parse2(q!(span => #name #arguments)) else { return TokenStream::new() };
        let named = |operation: &Operation| {
            let mut signature = operation.signature.clone();
            generics::name_elided(&mut signature);
            signature
        };
        let shared = Shared {
            effect: &effect,
            path,
            key: q!(span => #key #arguments),
            operations: effect.operations.iter().map(named).collect(),
            defaults,
            params: generics::params(&[generics]),
            predicates: generics::predicates(generics),
            span,
        };
        let Shared { params, predicates, .. } = &shared;
        let definition = self.definition(&shared, docs.as_ref());
        let functions = effect
            .operations
            .iter()
            .zip(operation_docs)
            .map(|(operation, docs)| self.operation(&shared, operation, docs.as_ref()));
        let broken = effect.broken.iter().map(|item| super::broken(item, false));
        let object = shared.as_trait(&q!(span => ()), &q!(span => ()));
        let available = shared.as_trait(&q!(span => #c::As<__Name>), &q!(span => __Path));
        let exceptions =
            shared.operations.iter().map(|signature| self.exceptions_of(&shared, signature));
        let impls = [
            self.in_scope(&shared),
            self.in_itself(&shared),
            self.forwarded(&shared),
            self.isolated(&shared),
            self.erasure(&shared),
            self.inline_support(&shared),
        ];
        q!(span =>
            #definition
            #(#functions)*
            #(#broken)*
            #[allow(clippy::future_not_send)]
            const _: () = {
                #[doc(hidden)]
                #vis struct #key<#params>(#c::PhantomData<dyn #object>) where #predicates;
                #[doc(hidden)]
                impl<#params> #c::Effect for dyn #object where #predicates { type Key = #key #arguments; }
                impl<#params __Context: #available, __Name, __Path> #c::Available<__Context, __Name, __Path> for #key #arguments where #predicates {}
                #(#exceptions)*
                #(#impls)*
            };
        )
    }

    /// The trait.
    fn definition(&self, shared: &Shared, docs: Option<&TokenStream>) -> TokenStream {
        let Shared { effect: Effect { attrs, vis, name, generics, .. }, predicates, span, .. } =
            shared;
        let (span, c) = (*span, self.core(*span));
        let (lifetimes, others): (Vec<_>, Vec<_>) =
            generics.params.iter().partition(|param| matches!(param, GenericParam::Lifetime(_)));
        let arguments: Vec<_> = generics::arguments(generics)
            .iter()
            .map(|argument| format!("{{{argument}}}"))
            .collect();
        let shown = if arguments.is_empty() {
            name.to_string()
        } else {
            format!("{name}<{}>", arguments.join(", "))
        };
        let (message, label) =
            (format!("effect `{shown}` is not available here"), format!("this needs `{shown}`"));
        let note = format!(
            "add `{shown}` to `uses`, or run this under a runner that implements or forwards it; a named one is reached with `.on(Name)`"
        );
        let own = shared.as_trait(&q!(span => __Role), &q!(span => __Path));
        let methods = shared.operations.iter().zip(&shared.defaults).map(|(signature, default)| {
            // Declared as an `async fn`, for the sake of rustc's message when a co-operation is not one.
            let mut declared = signature.clone();
            let asyncness = declared.asyncness.take().map(|_| q!(span => async));
            let co_operation = self.relay(
                &declared,
                &q!(span => __Role),
                &q!(span => Self: #c::Runner, __Role: #c::Outside,),
                default.as_ref().map(|_| {
                    let call = call_default(signature, &own);
                    q!(span => { #call })
                }),
            );
            let performer = self.performer_head(signature, &q!(span => Self: #c::Context,));
            let unused = method_body(signature, q!(span => { #c::ruled_out() }));
            let inline = default.as_ref().map(|_| q!(span => #[inline(always)]));
            q!(span => #[doc(hidden)] #inline #asyncness #co_operation #default #[doc(hidden)] #performer #unused)
        });
        let unavailable = self.on_unimplemented(&message, &label, &note, span);
        let spare = self.spare(shared, &q!(span => Self: #c::Context,), &q!(span => #c::None));
        let keyword = syn::Token![trait](span);
        q!(span =>
            #(#attrs)* #docs
            #unavailable
            #vis #keyword #name<#(#lifetimes,)* __Role, __Path, #(#others),*> where #predicates { #(#methods)* #spare }
        )
    }

    /// The free function that builds a call of an operation.
    fn operation(
        &self,
        shared: &Shared,
        Operation { attrs, signature, .. }: &Operation,
        docs: Option<&TokenStream>,
    ) -> TokenStream {
        let span = signature.name.span();
        let (c, vis, own) = (self.core(span), &shared.effect.vis, &shared.effect.generics);
        let predicates = own
            .where_clause
            .iter()
            .chain(&signature.generics.where_clause)
            .flat_map(|clause| clause.predicates.clone());
        let mut whole = signature.clone();
        whole.generics = Generics {
            params: own.params.iter().chain(&signature.generics.params).cloned().collect(),
            ..Generics::default()
        };
        whole.generics.make_where_clause().predicates.extend(predicates);
        whole.sets.uses = vec![EffectRef { dynamic: false, path: shared.path.clone(), name: None }];
        let scheme = self.scheme(Mode::User, &whole, false);
        let (context, handles) = (&scheme.context, &scheme.handles);
        let perform = Self::call_performer(
            signature,
            context,
            &self.available(&whole.sets.uses[0], &scheme.paths[0]),
        );
        let computation = match signature.asyncness {
            Some(_) => {
                q!(span => #c::async_user(#[inline(always)] move |__cx: #(#handles)*| #perform))
            }
            None => q!(span => #c::user(#[inline(always)] move |__cx: &mut #context| #perform)),
        };
        let head = self.head(&scheme, &whole);
        q!(span => #(#attrs)* #docs #[inline(always)] #vis #head { #computation })
    }

    fn exceptions_of(
        &self,
        Shared { effect, key, predicates, span, .. }: &Shared,
        signature: &Signature,
    ) -> TokenStream {
        let span = *span;
        let raises = self.exceptions(&signature.sets.raises, span);
        let words = crate::text::of(&raises);
        let mentions = |name: &Ident| {
            words.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| name == word)
        };
        let mut own = signature.generics.clone();
        let is_generic = own.type_params().any(|param| mentions(&param.ident));
        own.params = own
            .params
            .into_iter()
            .filter(|param| {
                matches!(param, GenericParam::Lifetime(_))
                    || is_generic && matches!(param, GenericParam::Type(_))
            })
            .collect();
        let (params, operation) = (
            generics::params(&[&effect.generics, &own]),
            self.operation_trait(signature, !is_generic),
        );
        let (any, own_predicates) = if is_generic {
            (None, Some(generics::predicates(&own)))
        } else {
            (Some(q!(span => __Generics)), None)
        };
        q!(span => impl<#params #any> #operation for #key where #predicates #own_predicates { type Raises = #raises; })
    }
}
