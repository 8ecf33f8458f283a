//! The arguments of macro calls, where they are expressions that may perform.

use super::lift::placeholder;
use super::{Parser, inside};
use crate::{Arguments, Extent, Form};
use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Expr, Token};

/// Macros whose arguments are not code of the block around them.
const OPAQUE: [&str; 7] =
    ["coop", "runner", "expand_coop", "expand_runner", "stringify", "quote", "quote_spanned"];

/// Words that may need rewriting.
const WORDS: [&str; 11] = [
    "return", "break", "continue", "raise", "kill", "getenv", "setenv", "using", "try", "user",
    "kernel",
];

impl Parser<'_> {
    /// A placeholder for the arguments of the macro `name`, if they hold anything to rewrite.
    pub(super) fn macro_arguments(&mut self, name: &Ident, group: &Group) -> Option<TokenStream> {
        let original = group.stream();
        if OPAQUE.iter().any(|opaque| name == opaque) || !may_need_rewriting(original.clone()) {
            return None;
        }
        let mistakes = self.errors.len();
        let mut lifted = Group::new(group.delimiter(), self.lift(original.clone()));
        lifted.set_span(group.span());
        let first_only = name == "matches" || name == "assert_matches";
        let parse = |input: ParseStream| {
            let mut expressions = Punctuated::<Expr, Token![,]>::new();
            while !input.is_empty() {
                expressions.push_value(input.parse()?);
                let repeats = name == "vec" && input.peek(Token![;]);
                if first_only || repeats || input.is_empty() {
                    break;
                }
                expressions.push_punct(input.parse()?);
            }
            let is_repeat = name == "vec" && input.parse::<Option<Token![;]>>()?.is_some();
            if is_repeat {
                expressions.push(input.parse()?);
            }
            let rest =
                if first_only { input.parse::<TokenStream>()?.into_iter().count() } else { 0 };
            Ok((expressions, is_repeat, rest))
        };
        let Ok((expressions, is_repeat, rest)) = inside(&lifted, parse) else {
            self.errors.truncate(mistakes);
            return None;
        };
        // Nothing rewrites the rest, so it must hold no placeholder.
        let mut trees: Vec<_> = original.clone().into_iter().collect();
        let rest = trees.drain(trees.len().saturating_sub(rest)..).collect();
        let lifted = lifted.stream();
        let form = Form::Arguments(Arguments { expressions, is_repeat, rest, original, lifted });
        let id = self.forms.add(form, Extent { first: group.span(), last: group.span() });
        Some(placeholder(id, Delimiter::Parenthesis, group.span()).into_iter().collect())
    }
}

fn may_need_rewriting(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|tree| match tree {
        TokenTree::Punct(mark) => mark.as_char() == '?',
        TokenTree::Ident(word) => WORDS.contains(&word.to_string().as_str()),
        TokenTree::Group(group) => may_need_rewriting(group.stream()),
        TokenTree::Literal(_) => false,
    })
}
