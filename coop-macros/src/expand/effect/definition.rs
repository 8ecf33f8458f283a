//! An effect's trait, and the impls that name its operations' exceptions.

use super::methods::{method_body, operation_trait};
use super::{Declared, Member, defaults, erasure};
use crate::expand::emit::{docs, generics};
use coop_syntax::{Effect, Shape, Signature};
use proc_macro2::TokenStream;
use syn::GenericParam;

pub fn of_trait(declared: &Declared) -> TokenStream {
    let Declared { emit, effect, predicates, span, .. } = declared;
    let Effect { attrs, vis, name, generics, .. } = effect;
    let (span, c, docs) = (*span, emit.core(*span), docs::effect(emit.forms(), effect));
    let (lifetimes, others): (Vec<_>, Vec<_>) =
        generics.params.iter().partition(|param| matches!(param, GenericParam::Lifetime(_)));
    let methods = declared.members.iter().map(|member| methods(declared, member));
    let bound = q!(span => + #c::Context);
    let spare = erasure::spare(declared, Some(bound), &q!(span => #c::None)).into_iter();
    let (keyword, unavailable) = (syn::Token![trait](span), unavailable(declared));
    let documented = docs::lead_with(attrs, docs.as_ref());
    q!(span =>
        #documented
        #unavailable
        #vis #keyword #name<#(#lifetimes,)* __Role, __Path, #(#others),*>: #c::Host
        where #predicates {
            #(#methods)*
            #(#[doc(hidden)] #spare)*
        }
    )
}

/// The error for code that needs the effect where there is none.
fn unavailable(declared: &Declared) -> Option<TokenStream> {
    let Declared { emit, effect, span, .. } = declared;
    let arguments: Vec<_> =
        generics::arguments(&effect.generics).iter().map(|name| format!("{{{name}}}")).collect();
    let shown = match arguments.as_slice() {
        [] => effect.name.to_string(),
        arguments => format!("{}<{}>", effect.name, arguments.join(", ")),
    };
    let message = format!("effect `{shown}` is not available here");
    let mut note = format!(
        "a function or runner must list `{shown}` in `uses`, and a `using` block needs a runner that implements or forwards it; a named one is reached with `.on(Name)`"
    );
    if let Some(found) = declared.signatures().find(|it| generics::loan(it).is_some()) {
        note += &format!(
            "\ncalls under `join`, `join_all`, `parallel` or `lend` cannot share it, as `{}` lends from a state that the others could change; open its runner inside each call",
            found.name
        );
    } else if let Some(found) = declared.signatures().find(|it| it.asyncness.is_some()) {
        note += &format!(
            "\ncalls under `join` or `join_all` cannot share it, as a pending `{}` would stall the others; open its runner inside each call",
            found.name
        );
    }
    let nested = "a `coop!` block starts with no effects, whatever the code around it has; inside user code, remove the `coop!`";
    emit.on_unimplemented(&message, &format!("this needs `{shown}`"), &[&note, nested], *span)
}

/// The declarations of an operation's methods.
fn methods(declared: &Declared, Member { signature, default, .. }: &Member) -> TokenStream {
    let (span, c) = (declared.span, declared.emit.core(declared.span));
    let (role, path) = (q!(span => __Role), q!(span => __Path));
    let methods = declared.methods(&role, &path);
    // Declared as an `async fn`, for the sake of rustc's message when a co-operation is not one.
    let mut plain = signature.clone();
    let asyncness = plain.asyncness.take().map(|_| q!(span => async));
    let body = default.as_ref().map(|_| {
        let call = defaults::call(signature, &declared.as_trait(&role, &path));
        q!(span => { #call })
    });
    let inline = default.as_ref().map(|_| q!(span => #[inline(always)]));
    let extra = q!(span => Self: #c::Runner, __Role: #c::Outside,);
    let co_operation = methods.co_operation(&plain, Some(extra), body);
    let performer =
        methods.performer(signature, declared.obstacle.map(|_| q!(span => Self: #c::Context,)));
    let unused = method_body(signature, q!(span => { #c::ruled_out() }));
    q!(span =>
        #[doc(hidden)]
        #inline
        #asyncness #co_operation

        #default

        #[doc(hidden)]
        #performer #unused
    )
}

/// The impl through which a runner names an operation's exceptions.
pub fn of_exceptions(declared: &Declared, signature: &Signature) -> TokenStream {
    let Declared { emit, effect, key, predicates, span, .. } = declared;
    let (span, raises) = (*span, &signature.sets.raises);
    let is_generic = signature.generics.type_params().any(|param| {
        let param = Shape::of_name(&param.ident.to_string());
        raises.iter().any(|ty| Shape::of(ty).mentions(&param))
    });
    let is_needed = |param: &GenericParam| match param {
        GenericParam::Lifetime(_) => true,
        GenericParam::Type(_) => is_generic,
        GenericParam::Const(_) => false,
    };
    let mut own = signature.generics.clone();
    own.params = own.params.into_iter().filter(is_needed).collect();
    let params = generics::params(&[&effect.generics, &own]);
    let any = (!is_generic).then(|| q!(span => __Generics));
    let own_predicates = is_generic.then(|| generics::predicates(&own));
    let operation = operation_trait(*emit, signature, !is_generic);
    let raises = emit.exceptions(raises, span);
    q!(span =>
        impl<#params #any> #operation for #key where #predicates #own_predicates {
            type Raises = #raises;
        }
    )
}
