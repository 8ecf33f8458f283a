//! Signatures, in which a call gives a `Result`, and the types that hold one.

use super::{Sketch, visible};
use crate::expand::generics;
use coop_syntax::{ClosureType, EffectRef, Param, RunnerType, Sets, Signature};
use proc_macro2::{Span, TokenStream};
use syn::{Block, Path, PathArguments, Type};

/// An effect's path without its arguments, which names a module in a sketch.
pub fn module(effect: &Path) -> (Path, PathArguments) {
    let mut path = effect.clone();
    let arguments = path.segments.last_mut().map(|last| std::mem::take(&mut last.arguments));
    (path, arguments.unwrap_or_default())
}

impl Sketch<'_> {
    /// A type that refers to everything in a list of effects, so that each can be followed and renamed.
    pub fn mention_effects(&self, effects: &[EffectRef]) -> TokenStream {
        let each = effects.iter().map(|EffectRef { path, name, .. }| {
            let (module, arguments) = module(path);
            let arguments = match &arguments {
                PathArguments::AngleBracketed(list) => list.args.iter().collect(),
                _ => Vec::new(),
            };
            let types = arguments.iter().filter(|it| matches!(it, syn::GenericArgument::Type(_)));
            self.code(&plain!((#module::Effect, #(#types,)* #name)))
        });
        plain!((#(#each,)*))
    }

    /// A statement that does so for the sets that a Rust signature does not show.
    pub fn mention(&self, Sets { uses, kills, .. }: &Sets) -> TokenStream {
        let uses = self.mention_effects(uses);
        plain!(let _: (#uses, #(#kills,)*);)
    }

    pub fn type_or_unit(&self, ty: Option<&Type>) -> TokenStream {
        ty.map_or_else(|| plain!(()), |ty| self.code(ty))
    }

    pub fn exceptions(&self, raises: &[Type]) -> TokenStream {
        match raises {
            [] => plain!(::core::convert::Infallible),
            [only] => self.code(only),
            several => self.code(&plain!((#(#several),*))),
        }
    }

    /// What a call gives.
    pub fn result(&self, signature: &Signature) -> TokenStream {
        let value = self.type_or_unit(signature.output.as_ref());
        let raises = self.exceptions(&signature.sets.raises);
        plain!(::core::result::Result<#value, #raises>)
    }

    pub fn params(&self, params: &[Param]) -> TokenStream {
        let each = params.iter().map(|Param { attrs, pat, ty }| plain!(#(#attrs)* #pat: #ty));
        self.code(&plain!(#(#each),*))
    }

    /// Defines `getenv` and `setenv` for the code at `user`, given an expression of the state's type.
    pub fn state(&self, state: &TokenStream, user: Span) -> TokenStream {
        let (e, [getenv, setenv]) = (&self.e, ["getenv", "setenv"].map(|it| visible(it, user)));
        plain!(let (#getenv, #setenv) = #e::state(#state);)
    }

    /// The statements that hold a body, which has the state `state` if it is kernel code. A closure
    /// gives `return` its meaning.
    pub fn body(
        &self,
        signature: &Signature,
        state: Option<TokenStream>,
        body: &Block,
    ) -> TokenStream {
        let (e, mention) = (&self.e, self.mention(&signature.sets));
        let user = body.brace_token.span.open();
        let state = state.map(|state| self.state(&plain!(#e::any::<#state>()), user));
        let mut output = signature.output.clone();
        if let Some(output) = &mut output {
            generics::opaque_types(output, &mut |opaque| *opaque = Type::Verbatim(plain!(_)));
        }
        let asyncness = signature.asyncness.map(|_| plain!(async));
        let (value, body) =
            (self.type_or_unit(output.as_ref()), self.awaiting(asyncness.is_some()).code(body));
        plain!(
            use #e::methods::*;
            #mention
            #state
            let _ = #asyncness || -> #value #body;
        )
    }

    /// The state that a signature names.
    pub fn own_state(&self, signature: &Signature) -> Option<TokenStream> {
        signature.sets.state.as_ref().map(|state| self.code(state))
    }

    /// `ty`, with a mention of `effects` if there are any.
    fn mentioning(&self, ty: TokenStream, effects: &[EffectRef], types: &[&Type]) -> TokenStream {
        if effects.is_empty() && types.is_empty() {
            return ty;
        }
        let (e, effects) = (&self.e, self.mention_effects(effects));
        plain!(#e::Mentioning<#ty, (#effects, #(#types,)*)>)
    }

    pub fn closure_type(&self, ClosureType { signature, .. }: &ClosureType) -> TokenStream {
        let Signature { name, params, sets, .. } = signature;
        let types = params.iter().map(|param| self.code(&param.ty));
        let others: Vec<_> = sets.state.iter().chain(&sets.kills).collect();
        let result = self.mentioning(self.result(signature), &sets.uses, &others);
        let prefix = signature.asyncness.map_or("", |_| "Async");
        let name = syn::Ident::new(&format!("{prefix}{name}"), name.span());
        plain!(#name(#(#types),*) -> #result)
    }

    pub fn runner_type(
        &self,
        RunnerType { effects, sets, finally, .. }: &RunnerType,
    ) -> TokenStream {
        let others: Vec<_> = sets.kills.iter().chain(finally.iter().flatten()).collect();
        let (c, state) = (&self.core, self.type_or_unit(sets.state.as_ref()));
        let state = self.mentioning(state, &[effects.as_slice(), &sets.uses].concat(), &others);
        plain!(impl #c::Runner<State = #state>)
    }
}
