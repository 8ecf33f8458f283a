//! Effects, user and kernel functions, and closures.

use super::lift::{Cursor, is_group, is_mark, is_word, placeholder, starts_value};
use super::signature::Declarer;
use super::types::ASYNC_KERNEL_CLOSURE;
use super::{Parser, at, braces, skip_rest};
use crate::{Broken, Closure, Effect, Form, Function, Mode, Operation};
use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use syn::ext::IdentExt as _;
use syn::parse::{ParseStream, Parser as _};
use syn::{Attribute, Error, Generics, Result, Token, Visibility};

/// Removes the tokens of an item that come after its first word: through its braces or its `;`.
fn rest_of_item(cursor: &mut Cursor) -> TokenStream {
    let after = &cursor.after;
    let is_const_argument = |index: usize| {
        index > 0
            && ['<', ',', '='].iter().any(|mark| is_mark(after.get(index - 1), *mark))
            && ['>', ','].iter().any(|mark| is_mark(after.get(index + 1), *mark))
    };
    let end = (0..after.len()).find(|index| {
        is_mark(after.get(*index), ';') || cursor.braces_after(*index) && !is_const_argument(*index)
    });
    cursor.take(end.map_or(after.len(), |end| end + 1))
}

/// Removes the attributes, visibility and qualifiers that come before an item's first word.
fn start_of_item(cursor: &mut Cursor) -> TokenStream {
    let mut count = 0;
    while ["async", "unsafe", "const"].iter().any(|word| is_word(cursor.back(count), word)) {
        count += 1;
    }
    if is_word(cursor.back(count), "pub") {
        count += 1;
    } else if is_group(cursor.back(count), Delimiter::Parenthesis)
        && is_word(cursor.back(count + 1), "pub")
    {
        count += 2;
    }
    while is_group(cursor.back(count), Delimiter::Bracket) && is_mark(cursor.back(count + 1), '#') {
        count += 2;
    }
    cursor.take_back(count)
}

/// Splits the members of an effect, runner or `impl` apart, so that each can fail alone.
pub fn members(tokens: TokenStream) -> Vec<TokenStream> {
    let mut cursor = Cursor::new(tokens.into_iter().collect());
    std::iter::from_fn(|| (!cursor.after.is_empty()).then(|| rest_of_item(&mut cursor))).collect()
}

/// The name after `keyword` in an item that did not parse.
pub fn name_after(keyword: &str, tokens: TokenStream) -> Option<Ident> {
    let name = tokens.into_iter().skip_while(|tree| !is_word(Some(tree), keyword)).nth(1)?;
    syn::parse2(name.into()).ok()
}

/// The visibility of an item that did not parse.
pub fn visibility(tokens: TokenStream) -> Visibility {
    let parse = |input: ParseStream| {
        let vis = input.call(Attribute::parse_outer).and_then(|_| input.parse());
        skip_rest(input);
        vis
    };
    parse.parse2(tokens).unwrap_or(Visibility::Inherited)
}

impl Parser<'_> {
    pub(super) fn broken(&mut self, vis: Visibility, name: Option<Ident>, error: Error) -> Broken {
        let error = at(error, name.as_ref().map(Ident::span));
        self.errors.push(error.clone());
        Broken { vis, name, error }
    }

    /// Lifts the item whose first word is `word`, and whose name follows `keyword`.
    fn item(
        &mut self,
        word: &Ident,
        keyword: &str,
        cursor: &mut Cursor,
        parse: fn(&mut Self, ParseStream) -> Result<Option<Form>>,
    ) -> bool {
        let mut tokens = start_of_item(cursor);
        tokens.extend([TokenTree::from(word.clone())]);
        tokens.extend(rest_of_item(cursor));
        let form = (|input: ParseStream| parse(self, input)).parse2(tokens.clone()).unwrap_or_else(
            |error| {
                Some(Form::Broken(self.broken(
                    visibility(tokens.clone()),
                    name_after(keyword, tokens),
                    error,
                )))
            },
        );
        cursor.insert(placeholder(
            self.forms.add(form.unwrap_or(Form::Disabled), cursor.extent),
            Delimiter::Brace,
            word.span(),
        ));
        true
    }

    /// What follows `user fn` or `kernel fn`: a function or a closure.
    pub(super) fn function(&mut self, word: &Ident, cursor: &mut Cursor) -> bool {
        if is_group(cursor.after.get(1), Delimiter::Parenthesis) {
            return self.closure(word, cursor);
        }
        self.item(word, "fn", cursor, |parser, input| {
            let mut attrs = input.call(Attribute::parse_outer)?;
            parser.decide_instrument(&mut attrs);
            let vis = input.parse()?;
            if input.peek(Token![const]) {
                return Err(input.error("user and kernel functions cannot be `const`"));
            }
            let (asyncness, unsafety) = (input.parse()?, input.parse()?);
            let (mode, declarer) = mode(&input.call(Ident::parse_any)?);
            let signature =
                crate::Signature { asyncness, ..parser.named_signature(input, declarer)? };
            let body = match input.parse::<Option<Token![;]>>()? {
                Some(_) => None,
                None => Some(
                    parser
                        .block(&braces(input, "`uses`, `raises`, `where` or the function's body")?),
                ),
            };
            Ok(Some(Form::Function(Function { attrs, vis, unsafety, mode, signature, body })))
        })
    }

    fn closure(&mut self, word: &Ident, cursor: &mut Cursor) -> bool {
        let mut qualifier = |name| {
            let span = cursor.back(0).filter(|tree| is_word(Some(tree), name))?.span();
            cursor.take_back(1);
            Some(span)
        };
        let (capture, asyncness) = (qualifier("move").map(Token![move]), qualifier("async"));
        let (mode, declarer) = mode(word);
        let form = self.form(word, rest_of_item(cursor), |parser, input| {
            let name = input.call(Ident::parse_any)?;
            let signature = parser.signature(input, name, declarer)?;
            let body = parser.block(&braces(input, "`uses`, `raises` or the closure's body")?);
            if let (Some(span), Mode::Kernel) = (asyncness, mode) {
                return Err(Error::new(span, ASYNC_KERNEL_CLOSURE));
            }
            let asyncness = asyncness.map(Token![async]);
            let signature = crate::Signature { asyncness, ..signature };
            Ok(Form::Closure(Closure { capture, mode, signature, body }))
        });
        let id = self.forms.add(form, cursor.extent);
        cursor.insert(placeholder(id, Delimiter::Parenthesis, word.span()));
        true
    }

    pub(super) fn effect(&mut self, word: &Ident, cursor: &mut Cursor) -> bool {
        let is_item = starts_value(cursor.after.front())
            && (cursor.braces_after(1)
                || cursor.word_after(1, "where")
                || ['<', ':', ';'].iter().any(|mark| is_mark(cursor.after.get(1), *mark)))
            && !cursor.word_after(0, "run")
            && !cursor.word_after(0, "finally");
        is_item && self.item(word, "effect", cursor, Self::effect_item)
    }

    fn effect_item(&mut self, input: ParseStream) -> Result<Option<Form>> {
        let mut attrs = input.call(Attribute::parse_outer)?;
        let enabled = self.enabled(&mut attrs);
        let vis: Visibility = input.parse()?;
        input.call(Ident::parse_any)?;
        let name = input.parse()?;
        let mut generics: Generics = input.parse()?;
        if input.peek(Token![:]) {
            return Err(input.error("an effect cannot extend another; list both in `uses`"));
        }
        generics.where_clause = input.parse()?;
        let group = braces(input, "the effect's operations in braces")?;
        if !enabled {
            return Ok(None);
        }
        let (mut operations, mut broken) = (Vec::new(), Vec::new());
        for tokens in members(group.stream()) {
            match (|input: ParseStream| self.operation(input)).parse2(tokens.clone()) {
                Ok(operation) => operations.extend(operation),
                Err(error) => broken.push(self.broken(
                    vis.clone(),
                    name_after("fn", tokens),
                    at(error, Some(group.span_close())),
                )),
            }
        }
        Ok(Some(Form::Effect(Effect { attrs, vis, name, generics, operations, broken })))
    }

    fn operation(&mut self, input: ParseStream) -> Result<Option<Operation>> {
        let mut attrs = input.call(Attribute::parse_outer)?;
        let enabled = self.enabled(&mut attrs);
        if input.peek(Token![pub]) {
            return Err(input.error("an operation has the visibility of its effect; remove this"));
        }
        if !input.peek(Token![fn]) && !input.peek(Token![async]) {
            return Err(input.error(
                "an effect holds only operations, written `fn NAME(..) -> TYPE raises TYPES;`",
            ));
        }
        let signature = self.named_signature(input, Declarer::Operation)?;
        let body = match input.parse::<Option<Token![;]>>()? {
            Some(_) => None,
            None => Some(braces(input, "a body").map_err(|_| {
                Error::new(
                    signature.name.span(),
                    "this operation must end with `;`, or have a body",
                )
            })?),
        };
        Ok(enabled.then(|| Operation {
            attrs,
            signature,
            body: body.map(|body| self.block(&body)),
        }))
    }
}

fn mode(word: &Ident) -> (Mode, Declarer) {
    if word == "user" { (Mode::User, Declarer::User) } else { (Mode::Kernel, Declarer::Kernel) }
}
