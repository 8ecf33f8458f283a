//! Functions whose code moves out of their closure and into an item, to shed a type parameter.

use super::Scheme;
use crate::expand::emit::generics::{self, returns_opaque};
use crate::expand::emit::names::{carriers, prefixed};
use crate::expand::emit::{Emitter, Owner, covered, sets};
use coop_syntax::{Mode, Signature};
use proc_macro2::{Span, TokenStream};

/// The function whose code may move.
pub struct Outliner<'a> {
    pub emit: Emitter<'a>,
    pub owner: &'a Owner,
    pub scheme: &'a Scheme,
    pub signature: &'a Signature,
    /// The braces of its body.
    pub braces: Span,
}

/// What an item has in place of its function's hidden parameters.
struct Instead {
    params: TokenStream,
    bounds: TokenStream,
    arguments: TokenStream,
    context: TokenStream,
    kill: TokenStream,
}

impl Outliner<'_> {
    /// Runs `code` in an erased context. Where it can, the code becomes an item that does not depend on
    /// the caller's context, but only on whether that can send a signal. So it is compiled at most twice.
    ///
    /// Like [`Self::anchored`], it gives the new code, and any item that must go beside the function.
    pub fn erased(&self, is_plain: bool, code: &TokenStream) -> (TokenStream, Option<TokenStream>) {
        let Self { emit, signature, scheme: Scheme { mode, context, paths, .. }, .. } = self;
        let span = signature.name.span();
        let (c, list) = (emit.core(span), emit.effect_list(&signature.sets.uses, span));
        let erase = |token: TokenStream| {
            let types = q!(span => #c::#token, #list, #context, #(#paths)*);
            match mode {
                Mode::User => q!(span => #c::erase_user::<#types, _, _>),
                Mode::Kernel => q!(span => #c::erase_kernel::<#types, _, _, _>),
            }
        };
        let (fallible, sure) = (erase(q!(span => Parked)), erase(q!(span => Never)));
        let checks = signature.sets.uses.iter().map(|effect| {
            let (span, key) = (sets::span_of(&effect.path), emit.key(&effect.path));
            let c = emit.core(span);
            q!(span => #c::dynamic::<#key>();)
        });
        // The context comes by value, so that its trait objects can stay in registers.
        let code = q!(span =>
            let mut __cx = __cx;
            let __cx = &mut __cx;
            #code
        );
        if !is_plain || !self.can_outline() {
            let code = covered(self.braces, &code);
            return (q!(span => #(#checks)* #fallible(__cx, move |__cx| #code)), None);
        }
        let instead = Instead {
            params: q!(span => __Token: #c::Token),
            bounds: TokenStream::new(),
            arguments: q!(span => _),
            context: q!(span => #c::Erased<'_, #list, __Token>),
            kill: q!(span => __Token),
        };
        let [item, call] = self.outline(instead, &code);
        let call = q!(span =>
            #(#checks)*
            if const { #c::can_signal::<#context>() } {
                #fallible(__cx, #[inline(always)] move |__cx| #call)
            } else {
                #sure(__cx, #[inline(always)] move |__cx| #call)
            }
        );
        self.placed(item, call)
    }

    /// Runs the `code` of a recursive async function in a future whose type does not mention the
    /// lifetime of a handle. Otherwise each level has a new type, and the check for `Send` never ends.
    pub fn anchored(&self, code: TokenStream) -> (TokenStream, Option<TokenStream>) {
        if !self.can_outline() {
            return (code, None);
        }
        let (span, Scheme { hidden, context, handles, .. }) =
            (self.signature.name.span(), self.scheme);
        let (c, bounds) = (self.emit.core(span), &hidden.bounds);
        // The context's handle is the first parameter, but the last to be handed over.
        let anchor = |handle| q!(span => #c::Anchor<<#handle as #c::Handle>::Target>);
        let anchors: Vec<_> = handles.iter().rev().map(anchor).collect();
        let instead = Instead {
            params: hidden.params(),
            bounds: q!(span => #(#bounds),*),
            arguments: hidden.arguments(&anchors),
            context: q!(span => &mut #context),
            kill: q!(span => <#context as #c::Host>::Kill),
        };
        let [item, call] = self.outline(instead, &code);
        self.placed(item, call)
    }

    /// A trait has no room for another item, and two items would have two opaque types.
    fn can_outline(&self) -> bool {
        !matches!(self.owner, Owner::Trait(_)) && !returns_opaque(self.signature)
    }

    /// An item that runs `code`, and a call of it.
    fn outline(&self, instead: Instead, code: &TokenStream) -> [TokenStream; 2] {
        let Instead { params, bounds, arguments, context, mut kill } = instead;
        let (emit, mut signature) = (self.emit, self.signature.clone());
        generics::name_elided(&mut signature);
        let Signature { name, generics: own, receiver, sets, asyncness, .. } = &signature;
        let (span, c, name) = (name.span(), emit.core(name.span()), prefixed("code_of", name));
        let (own_params, predicates) = (generics::params(&[own]), generics::predicates(own));
        let (own_arguments, names) = (generics::arguments(own), carriers(&signature.params));
        let (value, raises) = emit.results(&signature, span);
        let parameters = emit.parameters(&signature.params, span);
        if let Some(kills) = emit.kills(self.scheme.mode, &sets.kills, span) {
            kill = q!(span => #c::Kill<#kills, #kill>);
        }
        let state_param = sets.state.as_ref().map(|state| q!(span => __state: &mut #state,));
        let state = sets.state.as_ref().map(|_| q!(span => __state,));
        let (asyncness, wait) = asyncness.map(|_| (q!(span => async), q!(span => .await))).unzip();
        let (receiver, this) = (receiver.iter(), receiver.iter().map(|it| it.self_token));
        let code = covered(self.braces, code);
        let owner = matches!(self.owner, Owner::Impl(_)).then(|| q!(span => Self::));
        [
            q!(span =>
                #[allow(clippy::future_not_send)]
                #asyncness fn #name<#own_params #params>(
                    #(#receiver,)* #state_param __cx: #context, #parameters
                ) -> #c::Outcome<#value, #raises, #kill>
                where #predicates #bounds
                #code
            ),
            q!(span =>
                #owner #name::<#(#own_arguments,)* #arguments>(
                    #(#this,)* #state __cx, #(#names),*
                ) #wait
            ),
        ]
    }

    /// The code that makes `call`, and the item to put beside the function if it cannot go inside.
    fn placed(&self, item: TokenStream, call: TokenStream) -> (TokenStream, Option<TokenStream>) {
        match self.owner {
            Owner::Impl(_) => (call, Some(item)),
            _ => (plain!(#item #call), None),
        }
    }
}
