//! Signatures, and the lists of effects, exceptions and signals in them.

use super::{Parser, eat_word, peek_word};
use crate::{EffectRef, Param, Sets, Shape, Signature, StopWord};
use syn::parse::ParseStream;
use syn::{
    Attribute, Error, FnArg, Generics, Ident, Path, Result, Token, Type, parenthesized, token,
};

/// What a signature belongs to, which decides the sets that it may have.
#[derive(Clone, Copy, PartialEq)]
pub enum Declarer {
    User,
    Kernel,
    Operation,
    CoOperation,
    Runner,
}

impl Declarer {
    /// Why it may not have the set that starts with `word`, if it may not.
    fn refuses(self, word: &str) -> Option<&'static str> {
        Some(match (self, word) {
            (Self::User, "@") => "user code has no state; write `kernel fn` to have one",
            (Self::User, "kills") => {
                "user code cannot send a signal; write `kernel fn`, or use `raises`"
            }
            (Self::Operation, "@" | "uses" | "kills") => {
                "an operation declares only `raises`; the state, `uses` and `kills` belong to the runner that implements it"
            }
            (Self::CoOperation, "@" | "uses" | "kills") => {
                "a co-operation declares only `raises`; write the state, `uses` and `kills` on the runner, before its `{`"
            }
            (Self::Runner, "raises") => {
                "a runner has no `raises`; write it on a co-operation, or on the runner's `finally`"
            }
            _ => return None,
        })
    }
}

/// Whether the next token ends a list, rather than starting a member.
fn ends_list(input: ParseStream) -> bool {
    input.is_empty()
        || input.peek(token::Brace)
        || input.peek(Token![;])
        || input.peek(Token![=>])
        || input.peek(Token![where])
        || ["uses", "raises", "kills", "finally"].iter().any(|word| peek_word(input, word))
}

/// A list with no member repeated. Without `commas` it has one member.
fn list<T>(
    input: ParseStream,
    commas: bool,
    what: &str,
    member: fn(ParseStream) -> Result<T>,
    shape: fn(&T) -> Shape,
) -> Result<Vec<T>> {
    if ends_list(input) {
        return Err(input.error(format!("expected {what}")));
    }
    let mut members = vec![member(input)?];
    while commas && input.parse::<Option<Token![,]>>()?.is_some() && !ends_list(input) {
        let next = member(input)?;
        let new = shape(&next);
        if members.iter().all(|earlier| shape(earlier) != new) {
            members.push(next);
        }
    }
    // The type of a closure may go on with more bounds.
    let is_bound = input.peek2(syn::Lifetime)
        || input.cursor().punct().and_then(|(_, rest)| rest.ident()).is_some_and(|(next, _)| {
            ["Send", "Sync", "Unpin", "use"].iter().any(|bound| next == bound)
        });
    if commas && (input.peek(Token![+]) && !is_bound || input.peek(Token![|])) {
        return Err(input.error("separate the members of a list with commas"));
    }
    Ok(members)
}

pub fn effects(input: ParseStream, commas: bool) -> Result<Vec<EffectRef>> {
    let effect = |input: ParseStream| {
        let dynamic = input.parse::<Option<Token![dyn]>>()?.is_some();
        let path = effect_path(input)?;
        let name =
            input.parse::<Option<Token![as]>>()?.map(|_| Type::without_plus(input)).transpose()?;
        Ok(EffectRef { dynamic, path, name })
    };
    list(input, commas, "an effect", effect, Shape::of_effect)
}

pub fn effect_path(input: ParseStream) -> Result<Path> {
    let path: Path = input
        .parse()
        .map_err(|error| Error::new(error.span(), "expected the name of an effect"))?;
    if input.peek(token::Paren) {
        return Err(
            input.error("an effect takes its type arguments in angle brackets, as in `State<u32>`")
        );
    }
    Ok(path)
}

pub fn types(input: ParseStream, commas: bool) -> Result<Vec<Type>> {
    list(input, commas, "a type", Type::without_plus, Shape::of)
}

/// `@ STATE`, `uses`, `raises` and `kills`, each at most once.
pub fn sets(input: ParseStream, declarer: Declarer, commas: bool) -> Result<Sets> {
    let mut sets = Sets::default();
    let mut seen = Vec::new();
    loop {
        let span = input.span();
        let word = if input.parse::<Option<Token![@]>>()?.is_some() {
            "@"
        } else if let Some(word) =
            ["uses", "raises", "kills"].into_iter().find(|word| eat_word(input, word).is_some())
        {
            word
        } else {
            return misspelt_set(input).map_or(Ok(sets), Err);
        };
        if let Some(reason) = declarer.refuses(word) {
            return Err(Error::new(span, reason));
        }
        if seen.contains(&word) {
            return Err(Error::new(span, format!("`{word}` is given twice; a list takes commas")));
        }
        seen.push(word);
        match word {
            "@" if input.is_empty() || input.peek(token::Brace) => {
                return Err(Error::new(span, "expected the type of the state after `@`"));
            }
            "@" => sets.state = Some(Type::without_plus(input)?),
            "uses" => sets.uses = effects(input, commas)?,
            "raises" => sets.raises = types(input, commas)?,
            _ => sets.kills = types(input, commas)?,
        }
    }
}

fn misspelt_set(input: ParseStream) -> Option<Error> {
    if input.peek(Token![!]) {
        return Some(input.error("write effects as `uses A, B` and exceptions as `raises E, F`"));
    }
    let (word, rest) = input.cursor().ident()?;
    let meant = match word.to_string().as_str() {
        "use" | "using" | "with" | "effects" | "performs" => "uses",
        "raise" | "throws" | "throw" => "raises",
        "kill" | "signals" => "kills",
        // `raise` or `kill`, after lifting.
        "break" => match StopWord::of_label(&rest.lifetime()?.0.ident)? {
            StopWord::Raise => "raises",
            StopWord::Kill => "kills",
        },
        _ => return None,
    };
    Some(input.error(format!("expected `{meant}`")))
}

impl Parser<'_> {
    /// `[async] fn NAME<G>(ARGS) [-> T] SETS [where ..]`
    pub(super) fn named_signature(
        &mut self,
        input: ParseStream,
        declarer: Declarer,
    ) -> Result<Signature> {
        let asyncness = input.parse()?;
        input.parse::<Token![fn]>()?;
        let name = input.parse()?;
        let mut generics: Generics = input.parse()?;
        let signature = self.signature(input, name, declarer)?;
        generics.where_clause = input.parse()?;
        Ok(Signature { asyncness, generics, ..signature })
    }

    /// `(ARGS) [-> T] SETS`
    pub(super) fn signature(
        &mut self,
        input: ParseStream,
        name: Ident,
        declarer: Declarer,
    ) -> Result<Signature> {
        let content;
        parenthesized!(content in input);
        let (mut receiver, mut params) = (None, Vec::new());
        while !content.is_empty() {
            let mut attrs = content.call(Attribute::parse_outer)?;
            let enabled = self.enabled(&mut attrs);
            match content.parse()? {
                FnArg::Receiver(found)
                    if matches!(declarer, Declarer::Operation | Declarer::CoOperation) =>
                {
                    let advice = "leave it out; a co-operation reads the runner's fields as `self.field`, and its state with `getenv()`";
                    return Err(Error::new_spanned(
                        found,
                        format!("an operation has no `self` parameter: {advice}"),
                    ));
                }
                FnArg::Receiver(found)
                    if name == "fn" || receiver.is_some() || !params.is_empty() =>
                {
                    return Err(Error::new_spanned(
                        found,
                        "`self` can only be the first parameter of a method",
                    ));
                }
                FnArg::Receiver(found) => receiver = enabled.then_some(found),
                FnArg::Typed(param) => params.extend(enabled.then_some(Param {
                    attrs,
                    pat: *param.pat,
                    ty: *param.ty,
                })),
            }
            if !content.is_empty() {
                content.parse::<Token![,]>()?;
            }
        }
        let (output, sets) = result(input, &name, declarer, true)?;
        Ok(Signature {
            asyncness: None,
            name,
            generics: Generics::default(),
            receiver,
            params,
            output,
            sets,
        })
    }
}

/// `[-> T] SETS`
pub fn result(
    input: ParseStream,
    name: &Ident,
    declarer: Declarer,
    commas: bool,
) -> Result<(Option<Type>, Sets)> {
    let is_bound = name == "Fn" || name == "FnMut" || name == "FnOnce";
    let output = if is_bound { Type::without_plus } else { syn::parse::Parse::parse };
    let output = input.parse::<Option<Token![->]>>()?.map(|_| output(input)).transpose()?;
    let sets = sets(input, declarer, commas)?;
    if input.peek(Token![->]) {
        return Err(input
            .error("the return type comes first: `-> T`, then `@`, `uses`, `raises` and `kills`"));
    }
    if declarer == Declarer::Kernel && sets.state.is_none() {
        return Err(Error::new(
            name.span(),
            "kernel code names the type of its state: add `@ STATE` after the return type",
        ));
    }
    Ok((output, sets))
}
