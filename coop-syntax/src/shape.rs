//! Types and effects, compared as syntax.

use crate::EffectRef;
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{GenericArgument, Path, PathArguments, Type};

/// The structure of a type, without its spans, spacing or needless brackets.
///
/// Shapes are ordered by name, then by arguments, and last by what two spellings of one type are most
/// likely to differ in: the path before the name, and lifetimes.
#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub struct Shape {
    name: String,
    arguments: Vec<Shape>,
    /// The segments before the name, nearest first.
    qualifiers: Vec<Shape>,
    lifetimes: Vec<String>,
}

impl Shape {
    fn new(name: &str, arguments: Vec<Self>) -> Self {
        Self { name: name.to_owned(), arguments, qualifiers: Vec::new(), lifetimes: Vec::new() }
    }

    /// The shape of a type that is one word, such as a type parameter.
    pub fn of_name(name: &str) -> Self {
        Self::new(name, Vec::new())
    }

    /// The shape of a type.
    pub fn of(ty: &Type) -> Self {
        match ty {
            Type::Paren(inner) => Self::of(&inner.elem),
            Type::Group(inner) => Self::of(&inner.elem),
            Type::Tuple(tuple) => Self::new("()", tuple.elems.iter().map(Self::of).collect()),
            Type::Slice(slice) => Self::new("[]", vec![Self::of(&slice.elem)]),
            Type::Array(array) => {
                Self::new("[;]", vec![Self::of(&array.elem), Self::of_tokens(&array.len)])
            }
            Type::Reference(reference) => {
                let name = if reference.mutability.is_some() { "&mut" } else { "&" };
                let lifetimes = reference.lifetime.iter().map(ToString::to_string).collect();
                Self { lifetimes, ..Self::new(name, vec![Self::of(&reference.elem)]) }
            }
            Type::Path(path) => {
                let mut shape = Self::of_path(&path.path);
                shape.qualifiers.extend(path.qself.iter().map(|qself| Self::of(&qself.ty)));
                shape
            }
            other => Self::of_tokens(other),
        }
    }

    /// The shape of the type or trait that a path names.
    pub fn of_path(path: &Path) -> Self {
        let mut segments = path.segments.iter().rev().map(|segment| {
            let mut shape = Self::of_name(&segment.ident.to_string());
            match &segment.arguments {
                PathArguments::None => {}
                PathArguments::AngleBracketed(list) => {
                    list.args.iter().for_each(|it| shape.add(it))
                }
                other => shape.arguments.push(Self::of_tokens(other)),
            }
            shape
        });
        let last = segments.next().unwrap_or_else(|| Self::of_name(""));
        let root = path.leading_colon.map(|_| Self::of_name("::"));
        Self { qualifiers: segments.chain(root).collect(), ..last }
    }

    /// Equal for two mentions of one effect under one name, whether or not they are `dyn`.
    pub fn of_effect(effect: &EffectRef) -> Self {
        let name = effect.name.iter().map(Self::of);
        Self::new("as", std::iter::once(Self::of_path(&effect.path)).chain(name).collect())
    }

    /// The shape of syntax that has no finer structure here.
    pub fn of_tokens(node: &dyn ToTokens) -> Self {
        fn flatten(tokens: TokenStream, shapes: &mut Vec<Shape>) {
            for tree in tokens {
                match tree {
                    TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                        flatten(group.stream(), shapes);
                    }
                    TokenTree::Group(group) => shapes.push(Shape::of_tokens(&group.stream())),
                    leaf => shapes.push(Shape::of_name(&leaf.to_string())),
                }
            }
        }
        let mut shapes = Vec::new();
        flatten(node.to_token_stream(), &mut shapes);
        Self::new("..", shapes)
    }

    fn add(&mut self, argument: &GenericArgument) {
        match argument {
            GenericArgument::Lifetime(lifetime) => self.lifetimes.push(lifetime.to_string()),
            GenericArgument::Type(ty) => self.arguments.push(Self::of(ty)),
            other => self.arguments.push(Self::of_tokens(other)),
        }
    }

    /// Whether this is `other`, or is built from it.
    pub fn mentions(&self, other: &Self) -> bool {
        self == other || self.arguments.iter().chain(&self.qualifiers).any(|it| it.mentions(other))
    }
}
