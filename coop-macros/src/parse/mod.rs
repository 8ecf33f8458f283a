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
mod habits;
mod items;
mod lift;
mod runner;
mod signature;
mod types;

use crate::syntax::{Errors, Form, FormId, Forms, Header, Input, Macro, Program, Undecided};
use proc_macro2::{Group, Span, TokenStream, TokenTree};
use syn::ext::IdentExt as _;
use syn::parse::{ParseStream, Parser as _};
use syn::{
    Attribute, Block, Error, Ident, LitBool, Meta, Result, Stmt, Token, parenthesized, token,
};

#[derive(Default)]
struct Parser {
    forms: Forms,
    errors: Errors,
    /// The `cfg` predicates whose values are known.
    decided: Vec<(String, bool)>,
    /// The first one met whose value is not.
    undecided: Option<TokenStream>,
}

pub fn program(which: Macro, input: TokenStream) -> Result<Program> {
    let mut trees = input.into_iter();
    let (Some(TokenTree::Ident(facade)), Some(TokenTree::Group(decided))) =
        (trees.next(), trees.next())
    else {
        return Err(Error::new(
            Span::call_site(),
            "call this through `coop::coop!` or `coop::runner!`",
        ));
    };
    let tokens: TokenStream = trees.collect();
    depth::check(tokens.clone())?;

    let mut parser = Parser { decided: decisions(&decided)?, ..Parser::default() };
    let lifted = parser.lift(tokens.clone());
    let mut input = match which {
        Macro::Coop => (|input: ParseStream| parser.coop(input)).parse2(lifted)?,
        Macro::Runner => (|input: ParseStream| parser.runners(input)).parse2(lifted)?,
    };
    if let Some(predicate) = parser.undecided {
        let is_expression = matches!(input, Input::Block(..) | Input::Inline(_));
        input = Input::Undecided(Undecided {
            which,
            is_expression,
            predicate,
            decided: decided.stream(),
            tokens,
        });
        parser.errors = Errors::default();
    }
    Ok(Program { facade, input, forms: parser.forms, errors: parser.errors })
}

/// `(unix) true (feature = "x") false ..`
fn decisions(group: &Group) -> Result<Vec<(String, bool)>> {
    let parse = |input: ParseStream| {
        let mut decided = Vec::new();
        while !input.is_empty() {
            let predicate;
            parenthesized!(predicate in input);
            let predicate = crate::text::of(&predicate.parse::<TokenStream>()?);
            decided.push((predicate, input.parse::<LitBool>()?.value));
        }
        Ok(decided)
    };
    parse.parse2(group.stream())
}

impl Parser {
    fn coop(&mut self, input: ParseStream) -> Result<Input> {
        let header = header(input)?;
        let mistakes = self.errors.0.len();
        // The block has no braces of its own. It takes its edition from its first token.
        let span = if input.is_empty() { Span::mixed_site() } else { input.span() };
        let stmts = self.statements(input.parse()?);
        let is_item = |stmt: &Stmt| match stmt {
            Stmt::Item(_) => true,
            Stmt::Macro(stmt) => {
                FormId::of_macro(&stmt.mac).and_then(|id| self.forms.get(id)).is_some_and(|form| {
                    matches!(
                        form,
                        Form::Effect(_) | Form::Function(_) | Form::Broken(_) | Form::Disabled
                    )
                })
            }
            _ => false,
        };
        // What did not parse has left a stand-in, which is no evidence either way.
        let is_neutral =
            |stmt: &Stmt| matches!(stmt, Stmt::Macro(_) | Stmt::Expr(syn::Expr::Verbatim(_), _));
        let has_items = stmts.iter().any(is_item) || self.errors.0.len() > mistakes;
        if header.is_none()
            && has_items
            && stmts.iter().all(|stmt| is_item(stmt) || is_neutral(stmt))
        {
            return Ok(Input::Items(
                stmts.into_iter().filter(|stmt| !matches!(stmt, Stmt::Expr(..))).collect(),
            ));
        }
        Ok(Input::Block(
            header.unwrap_or_default(),
            Block { brace_token: token::Brace(span), stmts },
        ))
    }

    /// Takes the `cfg` attributes out of a list, and tells whether they all hold.
    fn enabled(&mut self, attrs: &mut Vec<Attribute>) -> bool {
        let mut enabled = true;
        attrs.retain(|attr| {
            let Meta::List(list) = &attr.meta else { return true };
            if !list.path.is_ident("cfg") {
                return true;
            }
            let predicate = crate::text::of(&list.tokens);
            match self.decided.iter().find(|(known, _)| *known == predicate) {
                Some((_, holds)) => enabled &= holds,
                None => _ = self.undecided.get_or_insert_with(|| list.tokens.clone()),
            }
            false
        });
        enabled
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
    Ok(Some(Header { is_async, capture, raises }))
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
