//! User and kernel functions. Each returns a computation: a closure over its caller's context.

use super::body::{Goal, carriers};
use super::generics::{self, Hidden};
use super::locals::Kind;
use super::{Expander, Owner, sets};
use crate::syntax::{EffectRef, Function, Mode, Param, Signature};
use proc_macro2::{Span, TokenStream};
use syn::ext::IdentExt as _;
use syn::visit_mut::VisitMut as _;
use syn::{Attribute, Block, CapturedParam, Type, TypeParamBound};

/// The parts of a function's Rust signature that λcoop adds.
pub struct Scheme {
    pub mode: Mode,
    pub hidden: Hidden,
    pub context: TokenStream,
    /// Where the context has each effect of `uses`.
    pub paths: Vec<TokenStream>,
    /// What an async function is handed when it starts: its context, after its state if it has one.
    pub handles: Vec<TokenStream>,
}

/// Whether an attribute is about the code that runs, rather than about the call that builds it.
fn is_about_code(attr: &Attribute) -> bool {
    attr.path().is_ident("inline") || attr.path().is_ident("cold")
}

impl Expander {
    /// The hidden parameters for a signature. With `erased`, its effects are reached through trait objects.
    pub fn scheme(&self, mode: Mode, signature: &Signature, erased: bool) -> Scheme {
        let span = signature.name.span();
        let c = self.core(span);
        // With a runner parameter packed too, the compiler reports a runner that does not fit once.
        let packed = !generics::arguments(&signature.generics).is_empty()
            || signature.params.iter().any(|param| self.forms.runner_type(&param.ty).is_some());
        let mut hidden = Hidden::new(c.clone(), packed, span);
        let mut context = hidden.fresh("Context");
        let mut handles = Vec::new();
        if self.captures(signature).is_some() {
            let state =
                signature.sets.state.as_ref().map(|state| q!(span => &'__handle mut #state));
            handles.extend(state.into_iter().chain([q!(span => &'__handle mut #context)]));
        } else if signature.asyncness.is_some() {
            if let Some(state) = &signature.sets.state {
                let handle = hidden.fresh("State");
                hidden.bounds.push(q!(span => #handle: #c::Handle<Target = #state>));
                handles.push(handle);
            }
            hidden.bounds.push(q!(span => #context: #c::Handle));
            handles.push(context.clone());
            context = q!(span => <#context as #c::Handle>::Target);
        }
        let (paths, effects): (Vec<_>, Vec<_>) = if erased {
            let (path, list) = (hidden.fresh("Path"), self.effect_list(&signature.sets.uses, span));
            hidden.bounds.push(q!(span => #list: #c::EraseAll<#context, #path>));
            (vec![path], Vec::new())
        } else {
            let bound = |effect: &EffectRef| {
                let name = effect.path.segments.last().map(|last| last.ident.unraw().to_string());
                let path = hidden.fresh(&format!("RunnerFor{}", name.unwrap_or_default()));
                (path.clone(), self.available(effect, &path))
            };
            signature.sets.uses.iter().map(bound).unzip()
        };
        // If `?` is left out, the error quotes this bound, and the facade's line that explains it.
        let hint = self.core(self.facade.span());
        let performed = q!(self.facade.span() => #hint::PerformThisCallWithQuestionMark);
        hidden.bounds.insert(0, q!(span => #context: #performed #(+ #effects)*));
        Scheme { mode, hidden, context, paths, handles }
    }

    /// For an async function that returns `impl Trait`, the parameters which that may capture, if all
    /// can be named. Its handles are then plain references, whose lifetime the value can leave out.
    fn captures(&self, signature: &Signature) -> Option<Vec<CapturedParam>> {
        let applies = signature.asyncness.is_some()
            && generics::returns_opaque(signature)
            && !generics::takes_opaque(signature);
        let outer = match &self.owner {
            Owner::Impl(generics) if applies => Some(generics),
            Owner::Module if applies => None,
            _ => return None,
        };
        let all = || outer.into_iter().chain([&signature.generics]);
        let lifetimes =
            all().flat_map(|generics| generics.lifetimes()).map(|param| param.lifetime.clone());
        let types = all().flat_map(generics::arguments).map(CapturedParam::Ident);
        Some(lifetimes.map(CapturedParam::Lifetime).chain(types).collect())
    }

    /// `fn NAME<..>(..) -> COMPUTATION where ..`
    pub fn head(&self, scheme: &Scheme, signature: &Signature) -> TokenStream {
        let Scheme { hidden, context, handles, .. } = scheme;
        let Signature { name, generics, sets, .. } = signature;
        let span = name.span();
        let c = self.core(span);
        let mut output = signature.output.clone();
        let captures = self.captures(signature);
        output.iter_mut().for_each(|output| capture(output, captures.as_deref(), hidden));
        let handle = captures.map(|_| q!(span => '__handle,));
        let (value, raises, kills) =
            (self.value_type(output.as_ref(), span), self.exceptions(&sets.raises, span), || {
                self.signals(&sets.kills, span)
            });
        let waits_for = || sets::nested(&scheme.paths, span);
        let marker = hidden
            .marker()
            .or_else(|| signature.asyncness.map(|_| waits_for()).map(|paths| q!(span => , #paths)));
        let state = &sets.state;
        let future = |kill| q!(span => Future = impl #c::Future<Output = #c::Outcome<#value, #raises, #kill>>);
        let outer = || q!(span => <#context as #c::Context>::Kill);
        let computation = match (scheme.mode, handles.as_slice()) {
            (Mode::User, []) if !generics::returns_opaque(signature) => {
                q!(span => #c::User<#context, impl #c::Code<#context, #value, #raises> #marker>)
            }
            (Mode::User, []) => {
                q!(span => #c::User<#context, impl #c::UserCode<#context, Value = #value, Raises = #raises> #marker>)
            }
            (Mode::Kernel, []) => {
                let kills = kills();
                q!(span => #c::Kernel<#context, #state, impl #c::KernelCode<#context, #state, Value = #value, Raises = #raises, Kills = #kills> #marker>)
            }
            (Mode::User, _) => {
                let future = future(outer());
                q!(span => #c::AsyncUser<#context, #(#handles)*, impl #c::AsyncCode<#(#handles)*, #future> #marker>)
            }
            (Mode::Kernel, _) => {
                let (kills, outer) = (kills(), outer());
                let future = future(q!(span => #c::Kill<#kills, #outer>));
                q!(span => #c::AsyncKernel<#context, #state, (#(#handles),*), impl #c::AsyncCode<(#(#handles),*), #future> #marker>)
            }
        };
        let (own, hidden_params, predicates, bounds) = (
            generics::params(&[generics]),
            hidden.params(),
            generics::predicates(generics),
            &hidden.bounds,
        );
        let receiver = signature.receiver.iter();
        let (names, types) =
            (carriers(&signature.params), signature.params.iter().map(|param| &param.ty));
        let keyword = syn::Token![fn](span);
        q!(span => #keyword #name<#handle #own #hidden_params>(#(#receiver,)* #(#names: #types),*) -> #computation where #predicates #(#bounds),*)
    }

    /// Expands the closure types in a signature, and tells what kind of local each parameter is.
    pub fn expand_types(&mut self, signature: &mut Signature) -> Vec<Kind> {
        let kind = |param: &Param| match self.forms.runner_type(&param.ty) {
            Some(_) => Kind::Runner,
            None => self.locals.kind_of_type(&param.ty),
        };
        let kinds = signature.params.iter().map(kind).collect();
        let params = signature.params.iter_mut().map(|param| &mut param.ty);
        params
            .chain(&mut signature.output)
            .chain(&mut signature.sets.state)
            .for_each(|ty| self.visit_type_mut(ty));
        kinds
    }

    pub fn goal(&self, mode: Mode, signature: &Signature) -> Goal {
        let span = signature.name.span();
        Goal {
            mode,
            is_async: signature.asyncness.is_some(),
            value: Some(self.local_type(signature.output.as_ref(), span)),
            raises: self.exceptions(&signature.sets.raises, span),
            kills: (mode == Mode::Kernel).then(|| self.signals(&signature.sets.kills, span)),
            span,
        }
    }

    pub fn function(
        &mut self,
        Function { attrs, vis, unsafety, mode, mut signature, body }: Function,
    ) -> TokenStream {
        let span = signature.name.span();
        let c = self.core(span);
        let docs = self.function_docs(&attrs, Some(mode), &signature);
        self.expand_effects(&mut signature.sets.uses);
        self.visit_generics_mut(&mut signature.generics);
        if let Owner::Trait(open) = &self.owner {
            sets::canonical(&mut signature.sets, open);
        }
        if let Some(state) = &mut signature.sets.state {
            generics::name_each(state, &mut signature.generics);
        }
        // A future cannot hold an erased context and stay `Send`, and a runner argument that has `uses`
        // is tied to the caller's context. Such functions are not erased.
        let is_tied = |param: &Param| {
            self.forms.runner_type(&param.ty).is_some_and(|runner| !runner.sets.uses.is_empty())
        };
        let erased = signature.asyncness.is_none()
            && !signature.params.iter().any(is_tied)
            && signature.sets.uses.iter().any(|effect| effect.dynamic);
        if erased {
            sets::canonical(&mut signature.sets, &[]);
        }
        if self.captures(&signature).is_some() {
            generics::name_parameters(&mut signature);
        }
        let mut scheme = self.scheme(mode, &signature, erased);
        let context = &scheme.context;
        self.caller = Some(if erased {
            self.dynamic_uses(&signature.sets, span)
        } else {
            q!(span => #c::Caller<#context>)
        });
        self.locals.type_params = generics::arguments(&signature.generics);
        self.locals.function = Some(signature.name.clone());
        let kinds = self.expand_types(&mut signature);
        let adapters = self.runner_parameters(&mut signature, &mut scheme);
        let head = self.head(&scheme, &signature);
        let (code_attrs, attrs): (Vec<_>, Vec<_>) = attrs.into_iter().partition(is_about_code);
        let Some(body) = body else { return q!(span => #(#attrs)* #docs #vis #unsafety #head;) };

        let boxes = self.boxed_calls;
        let code = self.code_of(mode, &signature, &kinds, &adapters, body);
        let (code, sibling) = if erased {
            self.erased(&scheme, &signature, adapters.is_empty(), &code)
        } else if self.boxed_calls > boxes && signature.asyncness.is_some() {
            self.anchored(&scheme, &signature, code)
        } else {
            (code, None)
        };
        let computation = self.computation(&scheme, &signature, &code_attrs, &code);
        let shared = attrs
            .iter()
            .filter(|attr| ["cfg", "allow"].iter().any(|name| attr.path().is_ident(name)));
        let sibling = sibling.map(|sibling| q!(span => #(#shared)* #sibling));
        q!(span => #(#attrs)* #docs #[inline(always)] #vis #unsafety #head { #computation } #sibling)
    }

    /// The statements of a function's closure.
    fn code_of(
        &mut self,
        mode: Mode,
        signature: &Signature,
        kinds: &[Kind],
        adapters: &TokenStream,
        body: Block,
    ) -> TokenStream {
        // Otherwise the closure would capture only the parts of `self` that it uses.
        let receiver = signature
            .receiver
            .as_ref()
            .map(|syn::Receiver { self_token, .. }| q!(self_token.span => let _ = &#self_token;));
        let bindings = self.bind(&signature.params, kinds);
        let body = self.root(self.goal(mode, signature), body);
        q!(Span::call_site() => #receiver #adapters #bindings #body)
    }

    /// The computation that runs `code`.
    pub fn computation(
        &self,
        scheme: &Scheme,
        signature: &Signature,
        attrs: &[Attribute],
        code: &TokenStream,
    ) -> TokenStream {
        let (span, Scheme { context, handles, .. }, state) =
            (signature.name.span(), scheme, &signature.sets.state);
        let c = self.core(span);
        let open = |name: TokenStream| q!(span => let mut #name = #name; let #name = #c::Handle::open(&mut #name););
        match (scheme.mode, handles.as_slice()) {
            (Mode::User, []) => {
                q!(span => #c::user(#(#attrs)* move |__cx: &mut #context| { #code }))
            }
            (Mode::Kernel, []) => {
                q!(span => #c::kernel(#(#attrs)* move |__state: &mut #state, __cx: &mut #context| { #code }))
            }
            (Mode::User, _) => {
                let cx = open(q!(span => __cx));
                q!(span => #c::async_user(#[inline(always)] move |__cx: #(#handles)*| async move { #cx #code }))
            }
            (Mode::Kernel, _) => {
                let (state, cx) = (open(q!(span => __state)), open(q!(span => __cx)));
                q!(span => #c::async_kernel(#[inline(always)] move |(__state, __cx): (#(#handles),*)| async move { #state #cx #code }))
            }
        }
    }
}

/// Makes each `impl Trait` capture just `own` if that is given, and adds to each `use<..>` bound the type
/// parameters that the user cannot see, as Rust wants all of them there.
fn capture(output: &mut Type, own: Option<&[CapturedParam]>, hidden: &Hidden) {
    generics::opaque_types(output, &mut |opaque| {
        let Type::ImplTrait(opaque) = opaque else { return };
        let is_precise =
            opaque.bounds.iter().any(|bound| matches!(bound, TypeParamBound::PreciseCapture(_)));
        if let Some(own) = own.filter(|_| !is_precise) {
            opaque.bounds.extend(syn::parse2::<TypeParamBound>(
                q!(opaque.impl_token.span => use<#(#own),*>),
            ));
        }
        for bound in &mut opaque.bounds {
            if let TypeParamBound::PreciseCapture(captures) = bound {
                captures.params.extend(hidden.names().into_iter().map(CapturedParam::Ident));
            }
        }
    });
}
