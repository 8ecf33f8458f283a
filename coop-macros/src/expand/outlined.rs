//! Functions whose code moves out of their closure and into an item, to shed a type parameter.

use super::body::carriers;
use super::function::Scheme;
use super::generics::{self, returns_opaque};
use super::{Expander, Owner, at};
use crate::syntax::{Mode, Signature};
use proc_macro2::TokenStream;
use quote::format_ident;
use syn::ext::IdentExt as _;

/// What an item has in place of its function's hidden parameters.
struct Instead {
    params: TokenStream,
    bounds: TokenStream,
    arguments: TokenStream,
    context: TokenStream,
    kill: TokenStream,
}

impl Expander {
    /// An item that runs `code`, and a call of it.
    fn outline(
        &self,
        signature: &Signature,
        instead: Instead,
        code: &TokenStream,
    ) -> [TokenStream; 2] {
        let span = signature.name.span();
        let (c, Instead { params, bounds, arguments, context, kill }) = (self.core(span), instead);
        let mut inner = signature.clone();
        generics::name_elided(&mut inner);
        let Signature { generics: own, receiver, sets, .. } = &inner;
        let (own_params, predicates, own_arguments) =
            (generics::params(&[own]), generics::predicates(own), generics::arguments(own));
        let (names, types) = (carriers(&inner.params), inner.params.iter().map(|param| &param.ty));
        let (value, raises) =
            (self.value_type(inner.output.as_ref(), span), self.exceptions(&sets.raises, span));
        let (state_param, state, kill) = match &sets.state {
            Some(state) => {
                let kills = self.signals(&sets.kills, span);
                (
                    q!(span => __state: &mut #state,),
                    q!(span => __state,),
                    q!(span => #c::Kill<#kills, #kill>),
                )
            }
            None => (TokenStream::new(), TokenStream::new(), kill),
        };
        let name = format_ident!("__code_of_{}", signature.name.unraw(), span = at(span));
        let (asyncness, wait) =
            signature.asyncness.map(|_| (q!(span => async), q!(span => .await))).unzip();
        let (receiver, this) =
            (receiver.iter(), receiver.iter().map(|receiver| receiver.self_token));
        let owner = matches!(self.owner, Owner::Impl(_)).then(|| q!(span => Self::));
        [
            q!(span =>
                #[allow(clippy::future_not_send)]
                #asyncness fn #name<#own_params #params>(#(#receiver,)* #state_param __cx: #context, #(#names: #types),*)
                    -> #c::Outcome<#value, #raises, #kill>
                where #predicates #bounds { #code }
            ),
            q!(span => #owner #name::<#(#own_arguments,)* #arguments>(#(#this,)* #state __cx, #(#names),*) #wait),
        ]
    }

    /// The code that makes `call`, and the item to put beside the function if it cannot go inside.
    fn placed(&self, item: TokenStream, call: &TokenStream) -> (TokenStream, Option<TokenStream>) {
        match self.owner {
            Owner::Impl(_) => (call.clone(), Some(item)),
            _ => (quote::quote!(#item #call), None),
        }
    }

    /// Runs `code` in an erased context. Where it can, the code becomes an item that does not depend on
    /// the caller's context, and so is compiled once.
    pub fn erased(
        &self,
        scheme: &Scheme,
        signature: &Signature,
        is_plain: bool,
        code: &TokenStream,
    ) -> (TokenStream, Option<TokenStream>) {
        let (span, Scheme { context, paths, .. }) = (signature.name.span(), scheme);
        let (c, list) = (self.core(span), self.effect_list(&signature.sets.uses, span));
        let erase = match scheme.mode {
            Mode::User => q!(span => #c::erase_user::<#list, #context, #(#paths)*, _, _>),
            Mode::Kernel => q!(span => #c::erase_kernel::<#list, #context, #(#paths)*, _, _, _>),
        };
        let checks = signature.sets.uses.iter().map(|effect| {
            let (span, key) = (super::sets::span_of(&effect.path), self.key(&effect.path));
            let c = self.core(span);
            q!(span => #c::dynamic::<#key>();)
        });
        let erase = q!(span => #(#checks)* #erase);
        // The context comes by value, so that its trait objects can stay in registers.
        let code = q!(span => let mut __cx = __cx; let __cx = &mut __cx; #code);
        if !is_plain || matches!(self.owner, Owner::Trait(_)) || returns_opaque(signature) {
            return (q!(span => #erase(__cx, move |__cx| { #code })), None);
        }
        let [params, bounds, arguments] = Default::default();
        let instead = Instead {
            params,
            bounds,
            arguments,
            context: q!(span => #c::Erased<'_, #list>),
            kill: q!(span => #c::Parked),
        };
        let [item, call] = self.outline(signature, instead, &code);
        self.placed(item, &q!(span => #erase(__cx, #[inline(always)] move |__cx| #call)))
    }

    /// Runs the `code` of a recursive async function in a future whose type does not mention the
    /// lifetime of a handle. Otherwise each level has a new type, and the check for `Send` never ends.
    pub fn anchored(
        &self,
        scheme: &Scheme,
        signature: &Signature,
        code: TokenStream,
    ) -> (TokenStream, Option<TokenStream>) {
        if matches!(self.owner, Owner::Trait(_)) || returns_opaque(signature) {
            return (code, None);
        }
        let (span, Scheme { hidden, context, handles, .. }) = (signature.name.span(), scheme);
        let (c, bounds) = (self.core(span), &hidden.bounds);
        // The context's handle is the first parameter, but the last to be handed over.
        let anchors: Vec<_> = handles
            .iter()
            .rev()
            .map(|handle| q!(span => #c::Anchor<<#handle as #c::Handle>::Target>))
            .collect();
        let instead = Instead {
            params: hidden.params(),
            bounds: q!(span => #(#bounds),*),
            arguments: hidden.arguments(&anchors),
            context: q!(span => &mut #context),
            kill: q!(span => <#context as #c::Context>::Kill),
        };
        let [item, call] = self.outline(signature, instead, &code);
        self.placed(item, &call)
    }
}
