//! Default co-operations: operations that have a body. See `coop_core::Itself`.
//!
//! The body becomes a hidden method of the effect's trait, which no runner overrides. The operation's
//! own method calls it by default, and so does an inline runner whose slot for it is empty.

use super::effect::{Shared, call, method, method_body};
use super::locals::Kind;
use super::{Expander, at, generics};
use crate::syntax::{Mode, Operation, Signature};
use proc_macro2::{Ident, TokenStream};
use quote::format_ident;
use syn::Attribute;
use syn::ext::IdentExt as _;

fn holder(signature: &Signature) -> Ident {
    format_ident!("__default_{}", signature.name.unraw(), span = at(signature.name.span()))
}

fn is_one_of(attr: &Attribute, names: &[&str]) -> bool {
    names.iter().any(|name| attr.path().is_ident(name))
}

/// Runs an operation's body, in a co-operation of the trait `implemented`.
pub fn call_default(signature: &Signature, implemented: &TokenStream) -> TokenStream {
    let span = signature.name.span();
    let (name, call) = (holder(signature), call(signature, &q!(span => self, __state, __cx,)));
    q!(span => <Self as #implemented>::#name #call)
}

impl Expander {
    /// Takes an operation's body, and the attributes that are about it, into a method of the trait.
    pub fn default_method(
        &mut self,
        operation: &mut Operation,
        kinds: &[Kind],
    ) -> Option<TokenStream> {
        let body = operation.body.take()?;
        let mut attrs: Vec<_> = operation
            .attrs
            .extract_if(.., |attr| is_one_of(attr, &["inline", "cold", "expect"]))
            .collect();
        let levels = ["allow", "warn", "deny", "forbid"];
        attrs.extend(operation.attrs.iter().filter(|attr| is_one_of(attr, &levels)).cloned());
        let mut signature = operation.signature.clone();
        generics::name_elided(&mut signature);
        let span = signature.name.span();
        let (c, goal) = (self.core(span), self.goal(Mode::User, &signature));
        let head = self.co_operation_head(
            &signature,
            &holder(&signature),
            at(span),
            &q!(span => __Role),
            &goal.raises,
        );
        let (bindings, body) = self.scoped(|expander| {
            (expander.bind(&signature.params, kinds), expander.root(goal, body))
        });
        let block = q!(span => {
            let __cx = &mut #c::Itself::<Self, __Role, __Path>::new(self, __state, __cx);
            #bindings
            #body
        });
        let (predicates, body) =
            (generics::predicates(&signature.generics), method_body(&signature, block));
        Some(q!(span =>
            #(#attrs)* #[doc(hidden)]
            #head where Self: #c::Runner, __Role: #c::Outside, #predicates #body
        ))
    }

    /// The effect in the context of its own operations' bodies.
    pub fn in_itself(&self, shared: &Shared) -> TokenStream {
        let Shared { params, predicates, span, defaults, .. } = shared;
        if defaults.iter().all(Option::is_none) {
            return TokenStream::new();
        }
        let (span, c) = (*span, self.core(*span));
        let (quiet, role) = (self.quiet(span), q!(span => #c::As<__Name>));
        let effect = shared.as_trait(&role, &q!(span => ()));
        let served = shared.as_trait(&q!(span => __Role), &q!(span => __Path));
        let methods = self.performers(shared, &role, |signature| {
            let (name, call) =
                (method(signature), call(signature, &q!(span => __runner, __state, __cx,)));
            q!(span =>
                let (__runner, __state, __cx) = #c::Itself::parts(__cx);
                <__Runner as #served>::#name #call
            )
        });
        q!(span =>
            #quiet
            impl<#params __Runner: #c::Runner + #served, __Role: #c::Outside, __Path, __Name: #c::Unnamed> #effect
                for #c::Itself<'_, __Runner, __Role, __Path>
            where #predicates { #methods }
        )
    }
}
