//! What an effect defines for its users: its trait, and a function for each operation.

use super::methods::{call_performer, method_body, operation_trait, performer_head, relay};
use super::{Declared, Member, defaults, erasure};
use crate::expand::emit::{docs, generics};
use crate::expand::function::{Owner, Scheme};
use coop_syntax::{Effect, EffectRef, Mode, Shape, Signature};
use proc_macro2::TokenStream;
use syn::{GenericParam, Generics};

pub fn of_trait(declared: &Declared) -> TokenStream {
    let Declared { emit, effect, predicates, span, .. } = declared;
    let Effect { attrs, vis, name, generics, .. } = effect;
    let (span, c, docs) = (*span, emit.core(*span), docs::effect(emit.forms(), effect));
    let (lifetimes, others): (Vec<_>, Vec<_>) =
        generics.params.iter().partition(|param| matches!(param, GenericParam::Lifetime(_)));
    let methods = declared.members.iter().map(|member| methods(declared, member));
    let spare = erasure::spare(declared, &q!(span => Self: #c::Context,), &q!(span => #c::None));
    let (keyword, unavailable) = (syn::Token![trait](span), unavailable(declared));
    let documented = docs::lead_with(attrs, docs.as_ref());
    q!(span =>
        #documented
        #unavailable
        #vis #keyword #name<#(#lifetimes,)* __Role, __Path, #(#others),*> where #predicates {
            #(#methods)*
            #spare
        }
    )
}

/// The error for code that needs the effect where there is none.
fn unavailable(Declared { emit, effect, span, .. }: &Declared) -> Option<TokenStream> {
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
    if let Some(found) = effect.operations.iter().find(|it| it.signature.asyncness.is_some()) {
        note += &format!(
            "\ncalls under `join` or `join_all` cannot share it, as a pending `{}` would stall the others; open its runner inside each call",
            found.signature.name
        );
    }
    let nested = "a `coop!` block starts with no effects, whatever the code around it has; inside user code, remove the `coop!`";
    emit.on_unimplemented(&message, &format!("this needs `{shown}`"), &[&note, nested], *span)
}

/// The declarations of an operation's methods.
fn methods(declared: &Declared, Member { signature, default, .. }: &Member) -> TokenStream {
    let (emit, span, c) = (declared.emit, declared.span, declared.emit.core(declared.span));
    let role = q!(span => __Role);
    // Declared as an `async fn`, for the sake of rustc's message when a co-operation is not one.
    let mut plain = signature.clone();
    let asyncness = plain.asyncness.take().map(|_| q!(span => async));
    let body = default.as_ref().map(|_| {
        let call = defaults::call(signature, &declared.as_trait(&role, &q!(span => __Path)));
        q!(span => { #call })
    });
    let inline = default.as_ref().map(|_| q!(span => #[inline(always)]));
    let extra = q!(span => Self: #c::Runner, __Role: #c::Outside,);
    let co_operation = relay(emit, &plain, &role, &extra, body);
    let performer = performer_head(emit, signature, &q!(span => Self: #c::Context,));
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

/// The free function that builds a call of an operation.
pub fn of_function(declared: &Declared, member: &Member) -> TokenStream {
    let (Declared { emit, effect, .. }, Member { attrs, docs, written, .. }) = (declared, member);
    let (span, vis) = (written.name.span(), &effect.vis);
    let (c, all) = (emit.core(span), [&effect.generics, &written.generics]);
    let mut generics = Generics::default();
    generics.params.extend(all.iter().flat_map(|generics| generics.params.clone()));
    let clauses = all.iter().flat_map(|generics| &generics.where_clause);
    generics.make_where_clause().predicates.extend(clauses.flat_map(|it| it.predicates.clone()));
    let own = EffectRef { dynamic: false, path: declared.path.clone(), name: None };
    let mut whole = Signature { generics, ..written.clone() };
    whole.sets.uses = vec![own.clone()];
    let scheme = Scheme::new(*emit, &Owner::Module, Mode::User, &whole, false);
    let Scheme { context, handles, paths, .. } = &scheme;
    let perform = call_performer(written, context, &emit.available(&own, &q!(span => #(#paths)*)));
    let computation = match written.asyncness {
        Some(_) => q!(span => #c::async_user(#[inline(always)] move |__cx: #(#handles)*| #perform)),
        None => q!(span => #c::user(#[inline(always)] move |__cx: &mut #context| #perform)),
    };
    let head = scheme.head(*emit, &whole);
    let documented = docs::lead_with(attrs.iter().copied(), docs.as_ref());
    q!(span =>
        #documented
        #[inline(always)]
        #vis #head { #computation }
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
