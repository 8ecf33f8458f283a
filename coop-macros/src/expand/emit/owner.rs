//! What a function is a member of.

use coop_syntax::Shape;
use syn::{GenericArgument, Generics, ImplItem, ItemImpl, ItemTrait, PathArguments};

pub enum Owner {
    Module,
    Impl(Generics),
    /// A trait or an impl of one, with the types that stand for the trait's parameters there.
    Trait(Vec<Shape>),
}

impl Owner {
    pub fn of_trait(item: &ItemTrait) -> Self {
        let params = item.generics.type_params().map(|it| Shape::of_name(&it.ident.to_string()));
        Self::Trait(params.chain([Shape::of_name("Self")]).collect())
    }

    pub fn of_impl(item: &ItemImpl) -> Self {
        let Some((path, _)) = &item.trait_ else { return Self::Impl(item.generics.clone()) };
        let mut open = vec![Shape::of_name("Self"), Shape::of(&item.self_ty)];
        if let Some(last) = path.segments.last()
            && let PathArguments::AngleBracketed(arguments) = &last.arguments
        {
            open.extend(arguments.args.iter().filter_map(|argument| match argument {
                GenericArgument::Type(ty) => Some(Shape::of(ty)),
                _ => None,
            }));
        }
        open.extend(item.items.iter().filter_map(|item| match item {
            ImplItem::Type(item) => Some(Shape::of(&item.ty)),
            _ => None,
        }));
        Self::Trait(open)
    }
}
