//! Generic parameters, and the lifetimes that the expansion must name.

pub use crate::lifetimes::{lifetimes, lifetimes_of};

use crate::at;
use crate::lifetimes::lends;
use coop_syntax::Signature;
use proc_macro2::{Ident, Span, TokenStream};
use syn::visit_mut::{self, VisitMut};
use syn::{GenericParam, Generics, Lifetime, LifetimeParam, ReceiverKind, Type};

/// Declarations of the parameters of some generics, lifetimes first, without defaults, each with its comma.
pub fn params(all: &[&Generics]) -> TokenStream {
    let (mut lifetimes, mut others) = (Vec::new(), Vec::new());
    for generics in all {
        for param in &generics.params {
            let mut param = param.clone();
            match &mut param {
                GenericParam::Type(param) => param.default = None,
                GenericParam::Const(param) => param.default = None,
                GenericParam::Lifetime(_) => {}
            }
            let is_lifetime = matches!(param, GenericParam::Lifetime(_));
            if is_lifetime { &mut lifetimes } else { &mut others }.push(param);
        }
    }
    q!(Span::call_site() => #(#lifetimes,)* #(#others,)*)
}

/// The predicates of a `where` clause, each with its comma.
pub fn predicates(generics: &Generics) -> TokenStream {
    let Some(clause) = &generics.where_clause else { return TokenStream::new() };
    let predicates = clause.predicates.iter();
    q!(Span::call_site() => #(#predicates,)*)
}

/// The type and const parameters, as arguments.
pub fn arguments(generics: &Generics) -> Vec<Ident> {
    let mut names = Vec::new();
    for param in &generics.params {
        match param {
            GenericParam::Type(param) => names.push(param.ident.clone()),
            GenericParam::Const(param) => names.push(param.ident.clone()),
            GenericParam::Lifetime(_) => {}
        }
    }
    names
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

/// [`name_elided`], for an operation or a co-operation. If no parameter has a lifetime, an elided one in
/// the value is that of a [`loan`].
pub fn name_lent(signature: &mut Signature) {
    name_elided(signature);
    if !lends(signature) {
        return;
    }
    let name = Lifetime::new("'__loan", at(signature.name.span()));
    let mut rename = |lifetime: &mut Lifetime| {
        if lifetime.ident == "_" {
            *lifetime = name.clone();
        }
    };
    signature.output.iter_mut().for_each(|output| lifetimes(output, &mut rename));
    declare(&mut signature.generics, name);
}

/// The lifetime for which an operation lends from its runner, once [`name_lent`] has named it.
pub fn loan(signature: &Signature) -> Option<&Lifetime> {
    signature.generics.lifetimes().map(|param| &param.lifetime).find(|it| it.ident == "__loan")
}

/// For how long the closure of an inline co-operation has the state.
pub fn lent(signature: &Signature) -> Lifetime {
    loan(signature).cloned().unwrap_or_else(|| Lifetime::new("'_", at(signature.name.span())))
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
