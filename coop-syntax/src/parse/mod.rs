//! Tokens to syntax tree.
//!
//! syn cannot be taught new kinds of expression, so parsing has two steps. [`lift`] finds each of
//! λcoop's forms, innermost first, parses it, and leaves a placeholder that is valid Rust. Then syn
//! parses what remains. A mistake is recorded and parsing goes on.

mod arguments;
mod block;
mod clauses;
mod depth;
mod forms;
mod items;
mod lift;
mod runner;
mod signature;
mod types;

pub(crate) use depth::check as check_depth;
pub(crate) use lift::{is_word, starts_value};

use crate::{Form, FormId, Forms, Header, Input, Instrument, Macro, Program, Shape};
use proc_macro2::{Group, Span, TokenStream, TokenTree};
use syn::ext::IdentExt as _;
use syn::parse::{ParseStream, Parser as _};
use syn::{Attribute, Block, Error, Ident, Meta, Result, Stmt, Token, parenthesized, token};

/// What to do with `cfg` attributes on operations, parameters, clauses and other parts of forms.
#[derive(Clone, Copy)]
pub enum Cfg<'a> {
    /// Keep each, and the part that it is on.
    Keep,
    /// Remove each, and its part too unless it holds, given the values of some predicates.
    Decided(&'a [(TokenStream, bool)]),
}

struct Parser<'a> {
    forms: Forms,
    errors: Vec<Error>,
    cfg: Cfg<'a>,
    undecided: Option<TokenStream>,
}

/// Parses what stands between the brackets of a macro call.
///
/// # Errors
///
/// Fails if the input is nested too deeply, or if its outermost structure is wrong. Other mistakes are
/// in [`Program::errors`].
pub fn parse(which: Macro, tokens: TokenStream, cfg: Cfg<'_>) -> Result<Program> {
    depth::check(tokens.clone())?;
    let mut parser = Parser { forms: Forms::default(), errors: Vec::new(), cfg, undecided: None };
    let written: Vec<_> = tokens.clone().into_iter().collect();
    let lifted = parser.lift(tokens);
    let input = match which {
        Macro::Coop => (|input: ParseStream| parser.coop(input, &written)).parse2(lifted)?,
        Macro::Runner => (|input: ParseStream| parser.runners(input)).parse2(lifted)?,
    };
    let Parser { forms, errors, undecided, .. } = parser;
    Ok(Program { input, forms, errors, undecided })
}

impl Parser<'_> {
    fn coop(&mut self, input: ParseStream, written: &[TokenTree]) -> Result<Input> {
        let (header, end) = (header(input)?, written.last().map(TokenTree::span));
        // The block has no braces of its own. It takes its edition from its first token as written.
        let header_end = written.iter().position(|tree| lift::is_mark(Some(tree), ';'));
        let first = written.get(header.as_ref().and(header_end).map_or(0, |end| end + 1));
        let span = first.map_or_else(Span::mixed_site, TokenTree::span);
        let stmts = self.statements(input.parse()?);
        // What did not parse may have been an item, and only errors are valid in both positions.
        let is_item = |stmt: &Stmt| match stmt {
            Stmt::Item(_) => true,
            Stmt::Macro(stmt) => FormId::of_macro(&stmt.mac)
                .is_some_and(|id| !matches!(self.forms[id], Form::Closure(_))),
            _ => false,
        };
        if header.is_none()
            && stmts.iter().any(is_item)
            && stmts.iter().all(|stmt| is_item(stmt) || matches!(stmt, Stmt::Macro(_)))
        {
            return Ok(Input::Items(stmts));
        }
        Ok(Input::Block(
            Header { end, ..header.unwrap_or_default() },
            Block { brace_token: token::Brace(span), stmts },
        ))
    }

    /// Records a mistake in a form that is kept, among those that the form already has.
    fn note(&mut self, mistakes: &mut Option<Error>, error: Error) {
        self.errors.push(error.clone());
        mistakes.get_or_insert(error);
    }

    /// Takes the `cfg` attributes out of a list, and tells whether they all hold.
    fn enabled(&mut self, attrs: &mut Vec<Attribute>) -> bool {
        if matches!(self.cfg, Cfg::Keep) {
            return true;
        }
        self.decide_instrument(attrs);
        let mut enabled = true;
        attrs.retain(|attr| {
            let Meta::List(list) = &attr.meta else { return true };
            if !list.path.is_ident("cfg") {
                return true;
            }
            enabled &= self.holds(&list.tokens);
            false
        });
        enabled
    }

    /// The value of a `cfg` predicate. One that is not known is noted, and taken to hold.
    fn holds(&mut self, predicate: &TokenStream) -> bool {
        let Cfg::Decided(decided) = self.cfg else { return true };
        let shape = Shape::of_tokens(predicate);
        let known = decided.iter().find(|(known, _)| Shape::of_tokens(known) == shape);
        if known.is_none() {
            self.undecided.get_or_insert_with(|| predicate.clone());
        }
        known.is_none_or(|(_, holds)| *holds)
    }

    /// Decides each `#[cfg_attr(PREDICATE, instrument(..))]`, as the macros expand that attribute.
    fn decide_instrument(&mut self, attrs: &mut Vec<Attribute>) {
        let parts = |input: ParseStream| {
            let mut predicate = TokenStream::new();
            while input.parse::<Option<Token![,]>>()?.is_none() {
                predicate.extend([input.parse::<TokenTree>()?]);
            }
            Ok((predicate, input.parse_terminated(<Meta as syn::parse::Parse>::parse, Token![,])?))
        };
        for attr in std::mem::take(attrs) {
            let applies = attr.path().is_ident("cfg_attr") && !matches!(self.cfg, Cfg::Keep);
            let Some(Ok((predicate, metas))) = applies.then(|| attr.parse_args_with(parts)) else {
                attrs.push(attr);
                continue;
            };
            let inner: Vec<_> =
                metas.into_iter().map(|meta| Attribute { meta, ..attr.clone() }).collect();
            if inner.iter().all(|inner| Instrument::names(inner).is_none()) {
                attrs.push(attr);
            } else if self.holds(&predicate) {
                attrs.extend(inner);
            }
        }
    }
}

/// `[async [move]] [raises TYPE];`
fn header(input: ParseStream) -> Result<Option<Header>> {
    let ahead = input.fork();
    let is_async = ahead.parse::<Option<Token![async]>>()?.is_some();
    let capture = if is_async { ahead.parse::<Option<Token![move]>>()? } else { None };
    let starts_header = if eat_word(&ahead, "raises").is_some() {
        // Otherwise it is a variable or a function named `raises`.
        is_async
            || ahead.peek(Ident::peek_any) && !ahead.peek(Token![as])
            || ahead.parse::<syn::Type>().is_ok() && ahead.peek(Token![;])
    } else {
        is_async && ahead.peek(Token![;])
    };
    if !starts_header {
        return Ok(None);
    }
    input.parse::<Option<Token![async]>>()?;
    input.parse::<Option<Token![move]>>()?;
    let raises = eat_word(input, "raises").map(|_| input.parse()).transpose()?;
    if input.peek(Token![,]) {
        return Err(input.error(
            "a `coop!` block gives a `Result`, so it raises one type; use a type that the others convert into with `From`",
        ));
    }
    if input.parse::<Option<Token![;]>>()?.is_none() {
        return Err(
            input.error("expected `;` to end the header, as in `coop! { raises Error; .. }`")
        );
    }
    Ok(Some(Header { is_async, capture, raises, end: None }))
}

fn peek_word(input: ParseStream, word: &str) -> bool {
    input.cursor().ident().is_some_and(|(ident, _)| ident == word)
}

/// Consumes a contextual keyword, if it is next.
fn eat_word(input: ParseStream, word: &str) -> Option<Span> {
    peek_word(input, word)
        .then(|| input.call(Ident::parse_any).ok())
        .flatten()
        .map(|ident| ident.span())
}

/// Consumes the rest of the input, so that syn reports nothing about it.
fn skip_rest(input: ParseStream) {
    let _ = input.parse::<TokenStream>();
}

/// The next token, which must be a group in braces.
fn braces(input: ParseStream, expected: &str) -> Result<Group> {
    input.step(|cursor| match cursor.token_tree() {
        Some((TokenTree::Group(group), rest))
            if group.delimiter() == proc_macro2::Delimiter::Brace =>
        {
            Ok((group, rest))
        }
        _ => Err(cursor.error(format!("expected {expected}"))),
    })
}

/// Parses the contents of a group. If they end too soon, the error points at the closing delimiter.
fn inside<T>(group: &Group, parse: impl FnOnce(ParseStream) -> Result<T>) -> Result<T> {
    let whole = |input: ParseStream| {
        let content;
        if group.delimiter() == proc_macro2::Delimiter::Brace {
            syn::braced!(content in input);
        } else if group.delimiter() == proc_macro2::Delimiter::Bracket {
            syn::bracketed!(content in input);
        } else {
            parenthesized!(content in input);
        }
        parse(&content)
    };
    whole.parse2(TokenTree::Group(group.clone()).into())
}

/// Gathers the mistakes of several members into one error.
fn all<T>(results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let (mut values, mut mistakes) = (Vec::new(), None::<Error>);
    for result in results {
        match (result, &mut mistakes) {
            (Ok(value), _) => values.push(value),
            (Err(error), Some(mistakes)) => mistakes.combine(error),
            (Err(error), None) => mistakes = Some(error),
        }
    }
    mistakes.map_or(Ok(values), Err)
}

/// Moves an error about the end of the input, which has no place of its own, to `span`.
fn at(error: Error, span: Option<Span>) -> Error {
    let message = error.to_string();
    match span.filter(|_| message.starts_with("unexpected end of input")) {
        Some(span) => Error::new(span, message),
        None => error,
    }
}
