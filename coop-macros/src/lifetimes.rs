//! The lifetimes that a signature has, written or elided.

use crate::at;
use coop_syntax::Signature;
use syn::visit_mut::{self, VisitMut};
use syn::{Lifetime, ParenthesizedGenericArguments, Type, TypeFnPtr, TypeReference};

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
    for ty in types {
        lifetimes(&mut ty.clone(), &mut |lifetime| all.push(lifetime.clone()));
    }
    all
}

/// Whether the value of an operation, as it is written, borrows from its runner.
pub fn lends(signature: &Signature) -> bool {
    lifetimes_of(&signature.output).iter().any(|lifetime| lifetime.ident == "_")
        && lifetimes_of(signature.params.iter().map(|param| &param.ty)).is_empty()
}
