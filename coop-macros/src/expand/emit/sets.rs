//! Sets of exceptions, signals and effects, as types and bounds.

use super::Emitter;
use coop_syntax::{EffectRef, Mode, Sets, Shape};
use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::{GenericArgument, Path, PathArguments, Type};

pub fn span_of(path: &Path) -> Span {
    path.segments.last().map_or_else(Span::call_site, |segment| segment.ident.span())
}

/// `(a, (b, ()))`
pub fn nested<T: ToTokens>(members: &[T], span: Span) -> TokenStream {
    members.iter().rev().fold(q!(span => ()), |rest, member| q!(span => (#member, #rest)))
}

/// An effect's trait, with the role and the path that precede its own type arguments.
pub fn effect_trait(effect: &Path, role: &TokenStream, path: &TokenStream) -> TokenStream {
    with_arguments(effect, role, path, None)
}

/// The same as a trait object, whose operations may end with `kill`.
pub fn effect_object(effect: &Path, role: &TokenStream, kill: &TokenStream) -> TokenStream {
    let span = span_of(effect);
    let bound = with_arguments(effect, role, &q!(span => ()), Some(q!(span => , Kill = #kill)));
    q!(span => dyn #bound)
}

/// The type through which an effect's key is found.
pub fn key_object(effect: &Path) -> TokenStream {
    let unit = q!(span_of(effect) => ());
    effect_object(effect, &unit, &unit)
}

fn with_arguments(
    effect: &Path,
    role: &TokenStream,
    path: &TokenStream,
    last: Option<TokenStream>,
) -> TokenStream {
    let mut bare = effect.clone();
    let (mut lifetimes, mut others) = (Vec::new(), Vec::new());
    if let Some(last) = bare.segments.last_mut()
        && let PathArguments::AngleBracketed(arguments) = std::mem::take(&mut last.arguments)
    {
        for argument in &arguments.args {
            let is_lifetime = matches!(argument, GenericArgument::Lifetime(_));
            if is_lifetime { &mut lifetimes } else { &mut others }.push(argument.to_token_stream());
        }
    }
    let span = span_of(effect);
    let comma = (!others.is_empty()).then(|| syn::Token![,](span));
    spanned!(span => #bare<#(#lifetimes,)* #role, #path #comma #(#others),* #last>)
}

/// A stable sort for short lists. The standard one adds noticeably to this crate's build time.
fn sort<T, K: PartialOrd>(list: &mut [T], key: impl Fn(&T) -> K) {
    for mut index in 1..list.len() {
        while index > 0 && key(&list[index]) < key(&list[index - 1]) {
            list.swap(index, index - 1);
            index -= 1;
        }
    }
}

/// Orders a list the same way however its members are qualified, so that two signatures that must
/// agree may list them differently. Members that mention an `open` type are spelt differently in the
/// two, so they stay as written, after the others.
pub fn canonical(sets: &mut Sets, open: &[Shape]) {
    let closed = |shape: Shape| match open.iter().any(|open| shape.mentions(open)) {
        true => Err(()),
        false => Ok(shape),
    };
    sort(&mut sets.raises, |ty| closed(Shape::of(ty)));
    sort(&mut sets.kills, |ty| closed(Shape::of(ty)));
    sort(&mut sets.uses, |effect| {
        let last = effect.path.segments.last();
        (
            last.map(|last| last.ident.to_string()),
            effect.name.as_ref().map(|name| closed(Shape::of(name))),
            last.map(|last| closed(Shape::of_path(&last.clone().into()))),
        )
    });
}

/// The name that an effect goes by.
pub fn name_of(effect: &EffectRef) -> TokenStream {
    match &effect.name {
        Some(name) => name.to_token_stream(),
        None => q!(span_of(&effect.path) => ()),
    }
}

impl Emitter<'_> {
    /// `Or<A, Or<B, rest>>`
    pub fn sum<T: ToTokens>(self, members: &[T], rest: TokenStream, span: Span) -> TokenStream {
        let c = self.core(span);
        members.iter().rev().fold(rest, |rest, member| q!(span => #c::Or<#member, #rest>))
    }

    /// A set that takes only its own members.
    pub fn plain_set<T: ToTokens>(self, members: &[T], span: Span) -> TokenStream {
        let c = self.core(span);
        self.sum(members, q!(span => #c::Never), span)
    }

    /// The signals of code, if it can send any of its own.
    pub fn kills(self, mode: Mode, members: &[Type], span: Span) -> Option<TokenStream> {
        (mode == Mode::Kernel).then(|| self.plain_set(members, span))
    }

    /// A `raises` list. One of a single type converts.
    pub fn exceptions(self, members: &[Type], span: Span) -> TokenStream {
        let c = self.core(span);
        if let [only] = members {
            q!(span => #c::Only<#only>)
        } else {
            self.plain_set(members, span)
        }
    }

    /// The pattern, or expression, for `inner` after `tails` members of a sum.
    pub fn after(self, tails: usize, inner: TokenStream, span: Span) -> TokenStream {
        let c = self.core(span);
        (0..tails).fold(inner, |inner, _| q!(span => #c::Or::Tail(#inner)))
    }

    /// The pattern, or expression, for `value` as member `index` of a sum.
    pub fn member(self, index: usize, value: &TokenStream, span: Span) -> TokenStream {
        let c = self.core(span);
        self.after(index, q!(span => #c::Or::Head(#value)), span)
    }

    /// The bound on a context that has `effect` at `path`.
    pub fn available(self, effect: &EffectRef, path: &TokenStream) -> TokenStream {
        let span = span_of(&effect.path);
        let c = self.core(span);
        let role = effect
            .name
            .as_ref()
            .map_or_else(|| q!(span => #c::As), |name| q!(span => #c::As<#name>));
        effect_trait(&effect.path, &role, path)
    }

    /// The type that stands for an effect in searches.
    pub fn key(self, effect: &Path) -> TokenStream {
        let span = span_of(effect);
        let (c, object) = (self.core(span), key_object(effect));
        q!(span => <#object as #c::Effect>::Key)
    }

    /// A list of effects as a type.
    pub fn effect_list(self, effects: &[EffectRef], span: Span) -> TokenStream {
        let c = self.core(span);
        let entry = |effect: &EffectRef| {
            let (name, key) = (name_of(effect), self.key(&effect.path));
            q!(span => #c::Entry<#name, #key>)
        };
        nested(&effects.iter().map(entry).collect::<Vec<_>>(), span)
    }
}
