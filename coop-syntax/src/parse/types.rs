//! The types of closures, and of runners as arguments.

use super::lift::{Cursor, is_group, is_mark, is_word, mark, placeholder, starts_value};
use super::signature::{self, Declarer};
use super::{Parser, eat_word};
use crate::{
    ClosureType, Form, Mode, PLACEHOLDER, Param, RunnerType, Sets, Signature, unknown_type,
};
use proc_macro2::{Delimiter, Ident, Literal, Spacing, Span, TokenStream, TokenTree};
use syn::ext::IdentExt as _;
use syn::parse::{ParseStream, Parser as _};
use syn::{Generics, Pat, Result, Token, Type, parenthesized};

pub(super) const ASYNC_KERNEL_CLOSURE: &str =
    "a kernel closure cannot be async; use an `async kernel fn` item";

/// Checks the type of an async closure, whose `async` is at `span`.
fn check_async(span: Span, mode: Mode, is_dyn: bool, sets: &Sets) -> Result<()> {
    let message = if mode == Mode::Kernel {
        ASYNC_KERNEL_CLOSURE
    } else if is_dyn {
        "an async closure cannot be `dyn`, as in plain Rust; write `impl`"
    } else if !sets.uses.is_empty() {
        "an async closure has the effects of the place where it is written, so its type has no `uses`; remove that list"
    } else {
        return Ok(());
    };
    Err(syn::Error::new(span, message))
}

/// Whether the type has brackets to itself, so that a comma continues its list.
fn is_bracketed(cursor: &Cursor) -> bool {
    cursor.before.len() == 1 || is_mark(cursor.back(1), '<')
}

/// Parses a type from the tokens that follow, and leaves those that it does not need.
fn prefix<T>(cursor: &mut Cursor, parse: impl FnOnce(ParseStream) -> Result<T>) -> Result<T> {
    let ends =
        |tree: &TokenTree| is_mark(Some(tree), ';') || is_group(Some(tree), Delimiter::Brace);
    let most = cursor.after.iter().position(ends).unwrap_or(cursor.after.len());
    let parsed = (|input: ParseStream| Ok((parse(input)?, input.parse::<TokenStream>()?)))
        .parse2(cursor.after.range(..most).cloned().collect());
    let left = parsed.as_ref().map_or(0, |(_, rest)| rest.clone().into_iter().count());
    cursor.take(most.saturating_sub(left));
    parsed.map(|(parsed, _)| parsed)
}

impl Parser<'_> {
    /// `user FnOnce(u32) -> u32 ..`, after `impl` or `dyn`.
    pub(super) fn closure_type(&mut self, word: &Ident, cursor: &mut Cursor) -> bool {
        let asyncness = cursor.back(0).filter(|it| is_word(Some(it), "async")).map(TokenTree::span);
        let before = cursor.back(asyncness.iter().len());
        let is_dyn = is_word(before, "dyn");
        let is_bound = is_dyn || is_word(before, "impl") || is_mark(before, '+');
        if !is_bound || !["Fn", "FnMut", "FnOnce"].iter().any(|kind| cursor.word_after(0, kind)) {
            return false;
        }
        cursor.take_back(asyncness.iter().len());
        let (mode, declarer) = if word == "user" {
            (Mode::User, Declarer::User)
        } else {
            (Mode::Kernel, Declarer::Kernel)
        };
        let (span, commas) = (word.span(), is_bracketed(cursor));
        let form = prefix(cursor, |input| {
            let name = input.call(Ident::parse_any)?;
            let content;
            parenthesized!(content in input);
            let param =
                |ty| Param { attrs: Vec::new(), pat: Pat::Verbatim(TokenStream::new()), ty };
            let params = content
                .parse_terminated(<Type as syn::parse::Parse>::parse, Token![,])?
                .into_iter()
                .map(param)
                .collect();
            let (output, sets) = signature::result(input, &name, declarer, commas)?;
            asyncness.map_or(Ok(()), |span| check_async(span, mode, is_dyn, &sets))?;
            let signature = Signature {
                asyncness: asyncness.map(Token![async]),
                name,
                generics: Generics::default(),
                receiver: None,
                params,
                output,
                sets,
            };
            Ok(Form::ClosureType(ClosureType { mode, signature }))
        });
        match form {
            Ok(form) => {
                let index = Literal::usize_unsuffixed(self.forms.add(form, cursor.extent).0).into();
                let open = mark('<', Spacing::Alone, span);
                let close = mark('>', Spacing::Alone, cursor.extent.last);
                cursor.insert([Ident::new(PLACEHOLDER, span).into(), open, index, close]);
            }
            Err(error) => self.broken_type(error, span, cursor),
        }
        true
    }

    /// `runner EFFECTS [@ STATE] [uses ..] [kills ..] [finally [raises ..]]`, after `impl`.
    pub(super) fn runner_type(&mut self, word: &Ident, cursor: &mut Cursor) -> bool {
        if !is_word(cursor.back(0), "impl") || !starts_value(cursor.after.front()) {
            return false;
        }
        let (span, commas) = (word.span(), is_bracketed(cursor));
        let form = prefix(cursor, |input| {
            let effects = signature::effects(input, commas)?;
            let sets = signature::sets(input, Declarer::Runner, commas)?;
            let raises = |_| {
                eat_word(input, "raises")
                    .map_or(Ok(Vec::new()), |_| signature::types(input, commas))
            };
            let finally = eat_word(input, "finally").map(raises).transpose()?;
            Ok(Form::RunnerType(RunnerType { span, effects, sets, finally }))
        });
        match form {
            Ok(form) => {
                cursor.take_back(1);
                let id = self.forms.add(form, cursor.extent);
                cursor.insert(placeholder(id, Delimiter::Parenthesis, span));
            }
            Err(error) => self.broken_type(error, span, cursor),
        }
        true
    }

    /// Replaces `impl ..` or `dyn ..` with a stand-in, and closes any `<` that it was in.
    fn broken_type(&mut self, error: syn::Error, span: Span, cursor: &mut Cursor) {
        cursor.before.pop();
        let open = cursor
            .before
            .iter()
            .rev()
            .take_while(|tree| !is_mark(Some(tree), ':'))
            .filter(|tree| is_mark(Some(tree), '<'));
        let closes: Vec<_> = open.map(|_| mark('>', Spacing::Alone, span)).collect();
        cursor.insert(unknown_type(&error).into_iter().chain(closes).collect::<Vec<_>>());
        self.errors.push(error);
    }
}
