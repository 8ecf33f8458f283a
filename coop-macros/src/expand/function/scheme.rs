//! The Rust signature of a function or an operation, and the computation that it returns.

use super::hidden::Hidden;
use crate::expand::emit::{Emitter, Owner, covered, generics, sets};
use coop_syntax::{EffectRef, Mode, Signature};
use proc_macro2::{Span, TokenStream};
use syn::ext::IdentExt as _;
use syn::{Attribute, CapturedParam, Type, TypeParamBound};

/// The parts of a Rust signature that λcoop adds.
pub struct Scheme {
    pub mode: Mode,
    pub hidden: Hidden,
    pub context: TokenStream,
    /// Where the context has each effect of `uses`.
    pub paths: Vec<TokenStream>,
    /// What an async function is handed when it starts: its context, after its state if it has one.
    pub handles: Vec<TokenStream>,
    /// See [`captures`].
    captures: Option<Vec<CapturedParam>>,
}

/// For an async function that returns `impl Trait`, the parameters which that may capture, if all can be
/// named. Its handles are then plain references, whose lifetime the value can leave out.
pub fn captures(owner: &Owner, signature: &Signature) -> Option<Vec<CapturedParam>> {
    let applies = signature.asyncness.is_some()
        && generics::returns_opaque(signature)
        && !generics::takes_opaque(signature);
    let outer = match owner {
        Owner::Impl(generics) if applies => Some(generics),
        Owner::Module if applies => None,
        _ => return None,
    };
    let (mut lifetimes, mut types) = (Vec::new(), Vec::new());
    for generics in [outer, Some(&signature.generics)] {
        let Some(generics) = generics else { continue };
        for param in generics.lifetimes() {
            lifetimes.push(CapturedParam::Lifetime(param.lifetime.clone()));
        }
        for name in generics::arguments(generics) {
            types.push(CapturedParam::Ident(name));
        }
    }
    lifetimes.append(&mut types);
    Some(lifetimes)
}

impl Scheme {
    /// With `is_erased`, the effects are reached through trait objects.
    pub fn new(
        emit: Emitter,
        owner: &Owner,
        mode: Mode,
        signature: &Signature,
        is_erased: bool,
    ) -> Self {
        let (span, sets) = (signature.name.span(), &signature.sets);
        let c = emit.core(span);
        // With a runner parameter packed too, the compiler reports a runner that does not fit once.
        let packed = !generics::arguments(&signature.generics).is_empty()
            || signature.params.iter().any(|param| emit.forms().runner_type(&param.ty).is_some());
        let mut hidden = Hidden::new(c.clone(), packed, span);
        let mut context = hidden.fresh("Context");
        let (mut handles, captures) = (Vec::new(), captures(owner, signature));
        if captures.is_some() {
            handles.extend(sets.state.iter().map(|state| q!(span => &'__handle mut #state)));
            handles.push(q!(span => &'__handle mut #context));
        } else if signature.asyncness.is_some() {
            if let Some(state) = &sets.state {
                let handle = hidden.fresh("State");
                hidden.bounds.push(q!(span => #handle: #c::Handle<Target = #state>));
                handles.push(handle);
            }
            hidden.bounds.push(q!(span => #context: #c::Handle));
            handles.push(context.clone());
            context = q!(span => <#context as #c::Handle>::Target);
        }
        let (paths, effects): (Vec<_>, Vec<_>) = if is_erased {
            let (path, list) = (hidden.fresh("Path"), emit.effect_list(&sets.uses, span));
            hidden.bounds.push(q!(span => #list: #c::EraseAll<#context, #path>));
            (vec![path], Vec::new())
        } else {
            let bound = |effect: &EffectRef| {
                let name = effect.path.segments.last().map(|last| last.ident.unraw().to_string());
                let path = hidden.fresh(&format!("RunnerFor{}", name.unwrap_or_default()));
                (path.clone(), emit.available(effect, &path))
            };
            sets.uses.iter().map(bound).unzip()
        };
        // If `?` is left out, the error quotes this bound, and the facade's line that explains it.
        let hint = emit.core(emit.hint());
        let performed = q!(emit.hint() => #hint::PerformThisCallWithQuestionMark);
        hidden.bounds.insert(0, q!(span => #context: #performed #(+ #effects)*));
        Self { mode, hidden, context, paths, handles, captures }
    }

    /// `fn NAME<..>(..) -> COMPUTATION where ..`
    pub fn head(&self, emit: Emitter, signature: &Signature) -> TokenStream {
        let Signature { name, generics, receiver, params, .. } = signature;
        let span = name.span();
        let (keyword, receiver) = (syn::Token![fn](span), receiver.iter());
        let handle = self.captures.as_ref().map(|_| q!(span => '__handle,));
        let (own, predicates) = (generics::params(&[generics]), generics::predicates(generics));
        let (hidden, bounds) = (self.hidden.params(), &self.hidden.bounds);
        let (params, computation) = (emit.parameters(params, span), self.output(emit, signature));
        q!(span =>
            #keyword #name<#handle #own #hidden>(#(#receiver,)* #params) -> #computation
            where #predicates #(#bounds),*
        )
    }

    /// The type of the computation.
    fn output(&self, emit: Emitter, signature: &Signature) -> TokenStream {
        let Self { hidden, context, handles, .. } = self;
        let (span, sets, mut output) =
            (signature.name.span(), &signature.sets, signature.output.clone());
        output.iter_mut().for_each(|output| capture(output, self.captures.as_deref(), hidden));
        let (c, state) = (emit.core(span), &sets.state);
        let value = emit.value_type(output.as_ref(), span);
        let raises = emit.exceptions(&sets.raises, span);
        let marker = hidden.marker().or_else(|| {
            let paths = (!self.paths.is_empty()).then(|| sets::nested(&self.paths, span))?;
            Some(q!(span => , #paths))
        });
        let future = |kill: TokenStream| q!(span => Future = impl #c::Future<Output = #c::Outcome<#value, #raises, #kill>>);
        let outer = || q!(span => <#context as #c::Host>::Kill);
        match (emit.kills(self.mode, &sets.kills, span), handles.as_slice()) {
            (None, []) if !generics::returns_opaque(signature) => {
                q!(span => #c::User<#context, impl #c::Code<#context, #value, #raises> #marker>)
            }
            (None, []) => q!(span =>
                #c::User<
                    #context,
                    impl #c::UserCode<#context, Value = #value, Raises = #raises>
                    #marker
                >
            ),
            (Some(kills), []) => q!(span =>
                #c::Kernel<
                    #context,
                    #state,
                    impl #c::KernelCode<
                        #context, #state, Value = #value, Raises = #raises, Kills = #kills
                    >
                    #marker
                >
            ),
            (None, _) => {
                let (handle, future) = (q!(span => #(#handles)*), future(outer()));
                q!(span =>
                    #c::AsyncUser<#context, #handle, impl #c::AsyncCode<#handle, #future> #marker>
                )
            }
            (Some(kills), _) => {
                let (handles, outer) = (q!(span => (#(#handles),*)), outer());
                let future = future(q!(span => #c::Kill<#kills, #outer>));
                q!(span =>
                    #c::AsyncKernel<
                        #context, #state, #handles, impl #c::AsyncCode<#handles, #future> #marker
                    >
                )
            }
        }
    }

    /// The computation that runs `code`. `attrs` are for the closure that holds it.
    pub fn computation(
        &self,
        emit: Emitter,
        signature: &Signature,
        attrs: &[&Attribute],
        code: &TokenStream,
        braces: Span,
    ) -> TokenStream {
        let Self { context, handles, .. } = self;
        let (span, state) = (signature.name.span(), &signature.sets.state);
        let c = emit.core(span);
        let open = |handle: TokenStream| {
            let open = q!(span => let mut #handle = #handle; let #handle = #c::Handle::open(&mut #handle););
            signature.asyncness.map(|_| open)
        };
        let (open_state, open) =
            (state.as_ref().and(open(q!(span => __state))), open(q!(span => __cx)));
        let code = covered(braces, &q!(span => #open_state #open #code));
        match (self.mode, handles.as_slice()) {
            (Mode::User, []) => q!(span => #c::user(#(#attrs)* move |__cx: &mut #context| #code)),
            (Mode::Kernel, []) => q!(span =>
                #c::kernel(#(#attrs)* move |__state: &mut #state, __cx: &mut #context| #code)
            ),
            (Mode::User, _) => q!(span =>
                #c::async_user(#[inline(always)] move |__cx: #(#handles)*| async move #code)
            ),
            (Mode::Kernel, _) => q!(span =>
                #c::async_kernel(#[inline(always)] move |(__state, __cx): (#(#handles),*)| async move #code)
            ),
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
