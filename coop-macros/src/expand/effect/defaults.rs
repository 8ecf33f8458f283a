//! Default co-operations: operations that have a body. See `coop_core::itself`.
//!
//! The body becomes a hidden method of the effect's trait, which no runner overrides. The operation's
//! own method calls it by default, and so does an inline runner whose slot for it is empty.

use super::methods::{call_as, co_operation_head, method_body};
use crate::expand::body::{Goal, Lowered};
use crate::expand::emit::names::prefixed;
use crate::expand::emit::{Emitter, LINT_LEVELS, covered, generics, is_one_of};
use crate::expand::instrument;
use coop_syntax::{Mode, Signature};
use proc_macro2::TokenStream;
use syn::Attribute;

/// Runs an operation's body, in a co-operation of the trait `implemented`.
pub fn call(signature: &Signature, implemented: &TokenStream) -> TokenStream {
    let (span, name) = (signature.name.span(), prefixed("default", &signature.name));
    let call = call_as(&name, signature, &q!(span => self, __state, __cx,));
    let wait = signature.asyncness.map(|_| q!(span => .await));
    q!(span => <Self as #implemented>::#call #wait)
}

/// The method that holds an operation's body. It takes those of `attrs` that are about the body.
pub fn method(
    emit: Emitter,
    attrs: &mut Vec<&Attribute>,
    signature: &Signature,
    lower: impl FnOnce(&Goal) -> Lowered,
) -> TokenStream {
    let mut own: Vec<_> =
        attrs.extract_if(.., |attr| is_one_of(attr, &["inline", "cold", "expect"])).collect();
    own.extend(attrs.iter().filter(|attr| is_one_of(attr, &LINT_LEVELS)));
    let (span, name) = (signature.name.span(), prefixed("default", &signature.name));
    let (c, goal, role) =
        (emit.core(span), Goal::of(emit, Mode::User, signature), q!(span => __Role));
    let head =
        co_operation_head(emit, signature, &name, crate::at(span), &role, &role, &goal.raises.set);
    let mut body = lower(&goal);
    instrument::apply(emit, attrs, signature, &mut body);
    let Lowered { bindings, outcome, braces, .. } = body;
    let code = q!(span =>
        let __cx = &mut #c::itself::<Self, __Role>(self, __state, __cx);
        #bindings
        #outcome
    );
    let (predicates, body) =
        (generics::predicates(&signature.generics), method_body(signature, covered(braces, &code)));
    q!(span =>
        #(#own)*
        #[doc(hidden)]
        #head where Self: #c::Runner, __Role: #c::Outside, #predicates #body
    )
}
