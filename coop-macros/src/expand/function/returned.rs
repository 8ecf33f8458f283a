//! A closure that a function returns as `impl Fn(..)`.
//!
//! Rust gives such a closure its signature from the function's return type, but here the body's value
//! is a local. So the closure is passed through a generic function with the same bound. That is an item
//! and sees no type parameter, so the bound keeps only its references, and takes the rest as arguments.

use crate::expand::emit::generics;
use crate::expand::emit::names::numbered;
use coop_syntax::Signature;
use proc_macro2::{Span, TokenStream};
use syn::{Block, Expr, PathArguments, ReturnType, Stmt, Type, TypeParamBound};

/// The body, with the closure that ends it given the signature that the function promises.
pub fn with_signature(signature: &Signature, body: &Block) -> Option<Block> {
    let (Some(Type::ImplTrait(output)), Some(Stmt::Expr(Expr::Closure(closure), None))) =
        (&signature.output, body.stmts.last())
    else {
        return None;
    };
    let (kind, bound) = output.bounds.iter().find_map(|bound| {
        let TypeParamBound::Trait(bound) = bound else { return None };
        let last = bound.path.segments.last().filter(|_| bound.lifetimes.is_none())?;
        let PathArguments::Parenthesized(arguments) = &last.arguments else { return None };
        Some((&bound.path, arguments))
    })?;
    let is_annotated = closure.inputs.iter().all(|input| matches!(input, syn::Pat::Type(_)));
    let borrows = |ty: &Type| generics::lifetimes_of([ty]).iter().any(|it| it.ident == "_");
    if is_annotated && !matches!(&bound.output, ReturnType::Type(_, ty) if borrows(ty)) {
        return None;
    }
    let (span, mut kind, mut leaves) = (signature.name.span(), kind.clone(), Vec::new());
    let inputs: Vec<_> =
        bound.inputs.iter().map(|it| skeleton(&it.ty, &mut leaves, false, span)).collect();
    let output = match &bound.output {
        ReturnType::Type(_, ty) => skeleton(ty, &mut leaves, false, span),
        ReturnType::Default => q!(span => ()),
    };
    kind.segments.last_mut()?.arguments = PathArguments::None;
    let (params, arguments): (Vec<_>, Vec<_>) = leaves.into_iter().unzip();
    let expects = q!(span => ({
        fn __expects<#(#params,)* __Code: #kind(#(#inputs),*) -> #output>(__code: __Code) -> __Code {
            __code
        }
        __expects::<#(#arguments,)* _>
    }));
    let mut body = body.clone();
    let Some(Stmt::Expr(last, _)) = body.stmts.last_mut() else { return None };
    *last = Expr::Call(syn::ExprCall {
        attrs: Vec::new(),
        func: Box::new(Expr::Verbatim(expects)),
        paren_token: syn::token::Paren(crate::at(span)),
        args: [last.clone()].into_iter().collect(),
    });
    Some(body)
}

/// A type with a parameter for each part that has no elided lifetime. `leaves` gets the declaration and
/// the argument of each.
fn skeleton(
    ty: &Type,
    leaves: &mut Vec<(TokenStream, Type)>,
    is_borrowed: bool,
    span: Span,
) -> TokenStream {
    if generics::lifetimes_of([ty]).iter().all(|lifetime| lifetime.ident != "_") {
        let (name, mut argument) = (numbered("Part", leaves.len(), span), ty.clone());
        generics::opaque_types(&mut argument, &mut |opaque| {
            *opaque = Type::Verbatim(q!(span => _))
        });
        let size = is_borrowed.then(|| q!(span => : ?::core::marker::Sized));
        leaves.push((q!(span => #name #size), argument));
        return q!(span => #name);
    }
    match ty {
        Type::Reference(syn::TypeReference { mutability, elem, .. }) => {
            let inner = skeleton(elem, leaves, true, span);
            q!(span => &#mutability #inner)
        }
        Type::Tuple(tuple) => {
            let parts: Vec<_> =
                tuple.elems.iter().map(|it| skeleton(it, leaves, false, span)).collect();
            q!(span => (#(#parts,)*))
        }
        other => q!(span => #other),
    }
}
