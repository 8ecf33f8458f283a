//! Generic parameters, and the lifetimes that the expansion must name.

use crate::at;
use coop_syntax::Signature;
use proc_macro2::{Ident, Span, TokenStream};
use syn::visit_mut::{self, VisitMut};
use syn::{
    GenericParam, Generics, Lifetime, LifetimeParam, ParenthesizedGenericArguments, ReceiverKind,
    Type, TypeFnPtr, TypeReference,
};

/// Declarations of the parameters of some generics, lifetimes first, without defaults, each with its comma.
pub fn params(all: &[&Generics]) -> TokenStream {
    let (lifetimes, others): (Vec<_>, Vec<_>) = all
        .iter()
        .flat_map(|generics| &generics.params)
        .cloned()
        .partition(|param| matches!(param, GenericParam::Lifetime(_)));
    let params = lifetimes.into_iter().chain(others).map(|mut param| {
        match &mut param {
            GenericParam::Type(param) => param.default = None,
            GenericParam::Const(param) => param.default = None,
            GenericParam::Lifetime(_) => {}
        }
        param
    });
    q!(Span::call_site() => #(#params,)*)
}

/// The predicates of a `where` clause, each with its comma.
pub fn predicates(generics: &Generics) -> TokenStream {
    let predicates = generics.where_clause.iter().flat_map(|clause| &clause.predicates);
    q!(Span::call_site() => #(#predicates,)*)
}

/// The type and const parameters, as arguments.
pub fn arguments(generics: &Generics) -> Vec<Ident> {
    let name = |param: &GenericParam| match param {
        GenericParam::Type(param) => Some(param.ident.clone()),
        GenericParam::Const(param) => Some(param.ident.clone()),
        GenericParam::Lifetime(_) => None,
    };
    generics.params.iter().filter_map(name).collect()
}

/// Calls `found` on each lifetime in a type, after spelling an elided one as `'_`.
pub fn lifetimes(ty: &mut Type, found: &mut dyn FnMut(&mut Lifetime)) {
    struct Finder<'a>(&'a mut dyn FnMut(&mut Lifetime));
    impl VisitMut for Finder<'_> {
        fn visit_type_reference_mut(&mut self, reference: &mut TypeReference) {
            reference
                .lifetime
                .get_or_insert_with(|| Lifetime::new("'_", at(reference.and_token.span)));
            visit_mut::visit_type_reference_mut(self, reference);
        }
        fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
            self.0(lifetime);
        }
        fn visit_expr_mut(&mut self, _: &mut syn::Expr) {}
        // These have elision rules of their own.
        fn visit_type_fn_ptr_mut(&mut self, _: &mut TypeFnPtr) {}
        fn visit_parenthesized_generic_arguments_mut(
            &mut self,
            _: &mut ParenthesizedGenericArguments,
        ) {
        }
    }
    Finder(found).visit_type_mut(ty);
}

/// The lifetimes in some types.
pub fn lifetimes_of<'a>(types: impl IntoIterator<Item = &'a Type>) -> Vec<Lifetime> {
    let mut all = Vec::new();
    types
        .into_iter()
        .for_each(|ty| lifetimes(&mut ty.clone(), &mut |lifetime| all.push(lifetime.clone())));
    all
}

pub fn declare(generics: &mut Generics, lifetime: Lifetime) {
    generics.params.insert(0, GenericParam::Lifetime(LifetimeParam::new(lifetime)));
}

/// Names the lifetime that elision would give to the results, since the expansion adds references to
/// the parameters. Where elision does not apply, the compiler's own error stands.
pub fn name_elided(signature: &mut Signature) {
    let results = lifetimes_of(signature.output.iter().chain(&signature.sets.raises));
    if !results.iter().any(|lifetime| lifetime.ident == "_") {
        return;
    }
    let mut inputs = lifetimes_of(signature.params.iter().map(|param| &param.ty));
    inputs.dedup_by(|a, b| a == b && a.ident != "_");
    let fresh = Lifetime::new("'__elided", at(signature.name.span()));
    let (name, params) =
        match (signature.receiver.as_mut().map(|receiver| &mut receiver.kind), inputs.as_slice()) {
            (Some(ReceiverKind::Reference(_, lifetime, _)), _) => {
                (lifetime.get_or_insert(fresh.clone()).clone(), &mut [][..])
            }
            (_, [input]) => (
                if input.ident == "_" { fresh.clone() } else { input.clone() },
                &mut signature.params[..],
            ),
            _ => return,
        };
    if name == fresh {
        declare(&mut signature.generics, fresh);
    }
    let params = params.iter_mut().map(|param| &mut param.ty);
    for ty in params.chain(&mut signature.output).chain(&mut signature.sets.raises) {
        lifetimes(ty, &mut |lifetime| {
            if lifetime.ident == "_" {
                *lifetime = name.clone();
            }
        });
    }
}

/// Names every elided lifetime of the parameters.
pub fn name_parameters(signature: &mut Signature) {
    name_elided(signature);
    if let Some(ReceiverKind::Reference(and, lifetime @ None, _)) =
        signature.receiver.as_mut().map(|receiver| &mut receiver.kind)
    {
        declare(
            &mut signature.generics,
            lifetime.insert(Lifetime::new("'__self", at(and.span))).clone(),
        );
    }
    signature.params.iter_mut().for_each(|param| name_each(&mut param.ty, &mut signature.generics));
}

/// Makes each elided lifetime in a type a parameter of its own.
pub fn name_each(ty: &mut Type, generics: &mut Generics) {
    lifetimes(ty, &mut |lifetime| {
        if lifetime.ident == "_" {
            *lifetime =
                Lifetime::new(&format!("'__named{}", generics.params.len()), at(lifetime.span()));
            declare(generics, lifetime.clone());
        }
    });
}

/// Calls `found` on each `impl Trait` in a type, and tells whether there was one.
pub fn opaque_types(ty: &mut Type, found: &mut dyn FnMut(&mut Type)) -> bool {
    struct Finder<'a>(&'a mut dyn FnMut(&mut Type), bool);
    impl VisitMut for Finder<'_> {
        // An array's length is no part of the type that is returned.
        fn visit_expr_mut(&mut self, _: &mut syn::Expr) {}
        fn visit_type_mut(&mut self, ty: &mut Type) {
            visit_mut::visit_type_mut(self, ty);
            if matches!(ty, Type::ImplTrait(_)) {
                self.1 = true;
                self.0(ty);
            }
        }
    }
    let mut finder = Finder(found, false);
    finder.visit_type_mut(ty);
    finder.1
}

fn has_opaque(ty: &Type) -> bool {
    opaque_types(&mut ty.clone(), &mut |_| {})
}

pub fn returns_opaque(signature: &Signature) -> bool {
    signature.output.as_ref().is_some_and(has_opaque)
}

pub fn takes_opaque(signature: &Signature) -> bool {
    signature.params.iter().any(|param| has_opaque(&param.ty))
}
