//! What an effect provides for inline runners. See `coop_core::InlineRunner`.
//!
//! An inline runner holds a table for each effect: a tuple with a slot for each operation. The effect's
//! key builds that table, and the effect is implemented for any runner that holds one.

use super::erasure::fits_a_closure;
use super::{Declared, Member, defaults};
use crate::expand::emit::generics;
use crate::expand::emit::names::{carriers, hygienic, numbered};
use coop_syntax::Signature;
use proc_macro2::{Ident, TokenStream};

/// The type of the closure in an operation's slot.
struct SlotType {
    lifetimes: TokenStream,
    call: TokenStream,
    answer: TokenStream,
    bound: TokenStream,
}

impl SlotType {
    fn of(Declared { emit, span, .. }: &Declared, signature: &Signature) -> Self {
        let (span, c) = (*span, emit.core(*span));
        let lifetimes = generics::params(&[&signature.generics]);
        let (params, lent) = (emit.tuple_of(&signature.params, span), generics::lent(signature));
        let call = q!(span => #c::Request<#lent, '_, __Runner, #params>);
        let (value, raises) = emit.results(signature, span);
        let answer = q!(span => #c::Response<__Runner, #value, #raises>);
        let kind = signature.asyncness.map_or_else(|| q!(span => Fn), |_| q!(span => AsyncFn));
        let bound = q!(span => for<#lifetimes> #c::#kind(&__Runner::Env, #call) -> #answer);
        Self { lifetimes, call, answer, bound }
    }
}

/// A name for each slot.
fn each(declared: &Declared, stem: &str) -> Vec<Ident> {
    (0..declared.members.len()).map(|index| numbered(stem, index, declared.span)).collect()
}

/// The trait of a slot that may stay empty, with its arguments.
fn optional(Declared { effect, span, .. }: &Declared, index: usize) -> TokenStream {
    let name = numbered("Optional", index, *span);
    let lifetimes = effect.generics.lifetimes().map(|param| &param.lifetime);
    let types = generics::arguments(&effect.generics);
    q!(*span => #name<#(#lifetimes,)* #(#types,)* __Runner>)
}

pub fn items(declared: &Declared) -> TokenStream {
    let Declared { emit, key, params, predicates, span, members, .. } = declared;
    let (span, c) = (*span, emit.core(*span));
    let (slots, given) = (each(declared, "Slot"), each(declared, "Given"));
    let traits = members.iter().enumerate().map(|(index, member)| match member.default {
        None => Some(required(declared, index, member)),
        Some(_) => {
            fits_a_closure(&member.signature).then(|| choice(declared, index, &member.signature))
        }
    });
    let given =
        members.iter().zip(given).map(|(member, it)| member.default.is_none().then_some(it));
    let settable =
        declared.signatures().enumerate().filter(|(_, signature)| fits_a_closure(signature));
    let setters = settable.map(|(index, signature)| setter(declared, index, signature));
    let missing = vec![q!(span => #c::Missing); members.len()];
    let can_be_served =
        |member: &Member| fits_a_closure(&member.signature) || member.default.is_some();
    let implementation = members.iter().all(can_be_served).then(|| implementation(declared));
    q!(span =>
        #(#traits)*

        impl<#params #(#slots: #given),*> #c::Complete<(#(#slots,)*)> for #key where #predicates {}

        impl<#params> #key where #predicates {
            pub const __EMPTY: (#(#missing,)*) = (#(#missing,)*);

            #(#setters)*
        }

        #implementation
    )
}

/// The trait that a complete table's slot has, whose message names the operation that is missing.
fn required(declared: &Declared, index: usize, member: &Member) -> TokenStream {
    let Declared { emit, effect, span, .. } = declared;
    let (span, c, quiet, vis) = (*span, emit.core(*span), emit.quiet(*span), &effect.vis);
    let (effect, name, given) =
        (&effect.name, &member.signature.name, numbered("Given", index, span));
    let message = if fits_a_closure(&member.signature) {
        format!("this runner has no co-operation for `{name}`, an operation of `{effect}`")
    } else {
        format!(
            "an inline runner cannot implement `{effect}`, as `{name}` is generic; define it as a `struct`"
        )
    };
    let label = "every operation of an implemented effect needs one";
    let note = "a co-operation repeats its operation's signature";
    let message = emit.on_unimplemented(&message, label, &[note], span);
    q!(span =>
        #message
        #vis trait #given {}

        #quiet
        impl<__Code> #given for #c::Given<__Code> {}
    )
}

/// The trait that tells whether the slot of an operation with a body is filled.
fn choice(declared: &Declared, index: usize, signature: &Signature) -> TokenStream {
    let Declared { emit, effect, params, predicates, span, .. } = declared;
    let (span, c, vis) = (*span, emit.core(*span), &effect.vis);
    let (name, optional) = (numbered("Optional", index, span), optional(declared, index));
    let SlotType { lifetimes, call, answer, bound } = SlotType::of(declared, signature);
    let params = q!(span => #params __Runner: #c::Closures);
    let (asyncness, wait) =
        signature.asyncness.map(|_| (q!(span => async), q!(span => .await))).unzip();
    let head = q!(span => #asyncness fn __apply<#lifetimes>(&self, __env: &__Runner::Env, __call: #call) -> #answer);
    q!(span =>
        #vis trait #name<#params> where #predicates {
            const GIVEN: #c::bool;
            #head;
        }

        impl<#params> #optional for #c::Missing where #predicates {
            const GIVEN: #c::bool = false;
            #head { #c::ruled_out() }
        }

        impl<#params, __Code: #bound> #optional for #c::Given<__Code> where #predicates {
            const GIVEN: #c::bool = true;
            #[inline(always)]
            #head { self.0(__env, __call) #wait }
        }
    )
}

/// The function that fills one slot.
fn setter(declared: &Declared, index: usize, signature: &Signature) -> TokenStream {
    let (span, c) = (declared.span, declared.emit.core(declared.span));
    let (slots, values) = (each(declared, "Slot"), each(declared, "slot"));
    let replaced = |all: &[Ident], new: TokenStream| {
        let (before, after) = (&all[..index], &all[index + 1..]);
        q!(span => (#(#before,)* #new, #(#after,)*))
    };
    let table = replaced(&values, q!(span => _));
    let filled = replaced(&values, q!(span => #c::Given(__code)));
    let result = replaced(&slots, q!(span => #c::Given<__Code>));
    let name = hygienic(&signature.name);
    let bound = SlotType::of(declared, signature).bound;
    q!(span =>
        #[inline(always)]
        pub fn #name<__Runner: #c::Closures, __Code: #bound, #(#slots),*>(
            _: &__Runner,
            #table: (#(#slots,)*),
            __code: __Code
        ) -> #result {
            #filled
        }
    )
}

/// The effect's impl for runners that hold its table.
fn implementation(declared: &Declared) -> TokenStream {
    let Declared { emit, key, params, predicates, span, members, .. } = declared;
    let (span, c, quiet) = (*span, emit.core(*span), emit.quiet(*span));
    let (role, slots) = (q!(span => #c::Under<__Outer>), each(declared, "Slot"));
    let path = q!(span => #c::Inlined<__At>);
    let implemented = declared.as_trait(&role, &path);
    let slot = |(index, Member { signature, default, .. }): (usize, &Member)| {
        let slot = &slots[index];
        match default {
            None => {
                let bound = SlotType::of(declared, signature).bound;
                (q!(span => #slot: #bound), q!(span => #c::Given<#slot>))
            }
            Some(_) if fits_a_closure(signature) => {
                let optional = optional(declared, index);
                (q!(span => #slot: #optional), q!(span => #slot))
            }
            Some(_) => (q!(span => #slot), q!(span => #slot)),
        }
    };
    let (slot_params, table): (Vec<_>, Vec<_>) = members.iter().enumerate().map(slot).unzip();
    let methods = declared.co_operations(&role, &path, &|index, Member { signature, default, .. }| {
        let (before, names) = (vec![q!(span => _); index], carriers(&signature.params));
        let (arguments, open) = (
            q!(span => (#(#names,)*)),
            q!(span => let (__env, (#(#before,)* __slot, ..)) = self.table();),
        );
        let enter = q!(span => <__Runner::Uses as #c::Enter<__Outer, __Runner::Paths>>);
        let given = |code: TokenStream| match signature.asyncness {
            None => {
                q!(span => #open #c::call_kernel(#[inline(always)] |__call| #code, __state, __cx, #arguments))
            }
            Some(_) => q!(span =>
                #open
                let __call = #c::Call(__state, #enter::lend(__cx), #arguments);
                #code.await.map_kill(#enter::lift)
            ),
        };
        match default.as_ref().map(|_| defaults::call(signature, &implemented)) {
            None if signature.asyncness.is_none() => {
                q!(span => #open __slot.serve(__env, __state, __cx, #arguments))
            }
            None => given(q!(span => __slot.0(__env, __call))),
            Some(default) if fits_a_closure(signature) => {
                let (slot, optional) = (&slots[index], optional(declared, index));
                let given = given(q!(span => <#slot as #optional>::__apply(__slot, __env, __call)));
                q!(span => if <#slot as #optional>::GIVEN { #given } else { #default })
            }
            Some(default) => default,
        }
    });
    q!(span =>
        #quiet
        impl<#params __Runner, __Outer: #c::Context, __At, #(#slot_params),*>
            #implemented for __Runner
        where
            #predicates
            __Runner: #c::Tabled<#key, __Outer, __At, Table = (#(#table,)*)>
        { #methods }
    )
}
