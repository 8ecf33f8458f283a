//! Effects, functions and closures.

use super::Sketch;
use crate::expand::{docs, generics};
use coop_syntax::{Broken, Closure, Effect, Function, Operation, Signature};
use proc_macro2::TokenStream;
use syn::{Block, Generics};

impl Sketch<'_> {
    /// A function from its qualifiers on, with the parameters of `outer` before its own.
    fn definition(
        &self,
        outer: &Generics,
        signature: &Signature,
        unsafety: Option<syn::Token![unsafe]>,
        body: Option<&Block>,
    ) -> TokenStream {
        let Signature { asyncness, name, generics: own, receiver, .. } = signature;
        let (e, receiver, all) = (&self.e, receiver.iter(), [outer, own]);
        let params = self.code(&generics::params(&all));
        let predicates = all.map(|generics| self.code(&generics::predicates(generics)));
        // The parameter that the trailing `_` of a turbofish is for.
        let is_generic = all.iter().any(|generics| !generics::arguments(generics).is_empty());
        let caller = is_generic.then(|| plain!(_Caller));
        let (inputs, result) = (self.params(&signature.params), self.result(signature));
        let body = match body {
            Some(body) => self.body(signature, self.own_state(signature), body),
            None => self.mention(&signature.sets),
        };
        plain!(
            #asyncness #unsafety fn #name<#params #caller>(#(#receiver,)* #inputs) -> #result
            where #(#predicates)*
            {
                #body
                #e::any()
            }
        )
    }

    pub fn function(&self, function: &Function) -> TokenStream {
        let Function { attrs, vis, unsafety, mode, signature, body } = function;
        let docs = docs::function(self.forms, attrs, Some(*mode), signature);
        let definition = self.definition(&Generics::default(), signature, *unsafety, body.as_ref());
        plain!(#(#attrs)* #docs #vis #definition)
    }

    /// An effect is a module. Through it a co-operation refers to its operation, wherever that is
    /// defined, and so is renamed with it.
    pub fn effect(&self, effect: &Effect) -> TokenStream {
        let Effect { attrs, vis, name, generics, operations, broken } = effect;
        let conditions: Vec<_> = attrs.iter().filter(|attr| attr.path().is_ident("cfg")).collect();
        let operations = operations.iter().map(|Operation { attrs, signature, body }| {
            let docs = docs::function(self.forms, attrs, None, signature);
            let definition = self.definition(generics, signature, None, body.as_ref());
            plain!(#(#conditions)* #(#attrs)* #docs #vis #definition)
        });
        let (docs, broken) =
            (docs::effect(self.forms, effect), broken.iter().map(|it| self.broken(it)));
        plain!(
            #(#attrs)* #docs
            #[allow(non_snake_case)]
            #vis mod #name {
                pub use super::*;
                pub struct Effect;
            }
            #(#operations)*
            #(#broken)*
        )
    }

    pub fn closure(&self, Closure { capture, signature, body, .. }: &Closure) -> TokenStream {
        let (e, params) = (&self.e, self.params(&signature.params));
        let (value, raises) =
            (self.type_or_unit(signature.output.as_ref()), &signature.sets.raises);
        let body = self.body(signature, self.own_state(signature), body);
        let asyncness = signature.asyncness;
        // Its exceptions are left open, as they need only be a subset of those that are expected.
        plain!(
            (#asyncness #capture |#params| -> ::core::result::Result<#value, _> {
                let _: (#(#raises,)*);
                #body
                #e::any()
            })
        )
    }

    /// An item that did not parse keeps its name, with a type that is not known.
    pub fn broken(&self, Broken { vis, name, .. }: &Broken) -> TokenStream {
        let (e, name) = (&self.e, name.iter());
        plain!(#(#[allow(non_upper_case_globals)] #vis const #name: _ = #e::any();)*)
    }
}
