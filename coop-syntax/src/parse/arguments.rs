//! The arguments of macro calls, where they are expressions that may perform.

use super::lift::{is_keyword, is_mark, placeholder};
use super::{Parser, inside};
use crate::{Arguments, Callee, Extent, Form};
use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use syn::parse::ParseStream;
use syn::{Expr, Result, Token};

/// Words that may need rewriting.
const WORDS: [&str; 14] = [
    "return", "break", "continue", "raise", "kill", "getenv", "setenv", "using", "try", "user",
    "kernel", "bail", "ensure", "select",
];

impl Parser<'_> {
    /// A placeholder for the arguments of the macro `name`, if they hold anything to rewrite.
    pub(super) fn macro_arguments(&mut self, name: &Ident, group: &Group) -> Option<TokenStream> {
        let (name, original) = (name.to_string(), group.stream());
        let callee = Callee::named(&name);
        let is_code = match callee {
            Callee::Opaque => false,
            Callee::Bail | Callee::Ensure | Callee::Select => true,
            Callee::Plain => may_need_rewriting(original.clone(), true),
            Callee::Foreign => {
                may_need_rewriting(original.clone(), false) && !are_keywords(original.clone())
            }
        };
        if !is_code {
            return None;
        }
        let mistakes = self.errors.len();
        let mut lifted = Group::new(group.delimiter(), self.lift(original.clone()));
        lifted.set_span(group.span());
        let mut arguments = Arguments { original, lifted: lifted.stream(), ..Arguments::default() };
        // Another macro of that name may take a plain list.
        let is_select = callee == Callee::Select && has_arrow(lifted.stream());
        let parsed = inside(&lifted, |input| match is_select {
            true => branches(input, &mut arguments),
            false => list(input, &name, &mut arguments),
        });
        if parsed.is_err() {
            self.errors.truncate(mistakes);
            return None;
        }
        let extent = Extent { first: group.span(), last: group.span() };
        let id = self.forms.add(Form::Arguments(arguments), extent);
        Some(placeholder(id, Delimiter::Parenthesis, group.span()).into_iter().collect())
    }
}

/// Expressions between commas, or the two of `vec![e; n]`, or the first of `matches!`.
fn list(input: ParseStream, name: &str, arguments: &mut Arguments) -> Result<()> {
    let first_only = name == "matches" || name == "assert_matches";
    while !input.is_empty() {
        arguments.expressions.push_value(input.parse()?);
        if first_only || name == "vec" && input.peek(Token![;]) || input.is_empty() {
            break;
        }
        arguments.expressions.push_punct(input.parse()?);
    }
    arguments.is_repeat = name == "vec" && input.parse::<Option<Token![;]>>()?.is_some();
    if arguments.is_repeat {
        arguments.expressions.push(input.parse()?);
    }
    if first_only {
        // Nothing rewrites the rest, so it must hold no placeholder.
        let count = input.parse::<TokenStream>()?.into_iter().count();
        let trees: Vec<_> = arguments.original.clone().into_iter().collect();
        arguments.rest = trees[trees.len().saturating_sub(count)..].iter().cloned().collect();
    }
    Ok(())
}

/// The branches of `select!`: `PATTERN = FUTURE [, if CONDITION] => HANDLER`, or `WORD => HANDLER`.
fn branches(input: ParseStream, arguments: &mut Arguments) -> Result<()> {
    let mut prefix = Vec::new();
    while !input.is_empty() {
        // The `=` of `..=` is part of a pattern.
        let starts_future = input.peek(Token![=]) && !is_mark(prefix.last(), '.');
        let starts_condition = input.peek(Token![if]) && is_mark(prefix.last(), ',');
        let starts_handler = input.peek(Token![=>]);
        for _ in 0..=usize::from(starts_handler) {
            prefix.push(input.parse::<TokenTree>()?);
        }
        let expression = match () {
            () if starts_handler => Expr::parse_with_earlier_boundary_rule(input)?,
            () if starts_future || starts_condition => input.parse()?,
            () => continue,
        };
        arguments.expressions.push(expression);
        arguments.prefixes.push(prefix.drain(..).collect());
    }
    arguments.rest = prefix.into_iter().collect();
    Ok(())
}

fn has_arrow(tokens: TokenStream) -> bool {
    let trees: Vec<_> = tokens.into_iter().collect();
    trees.windows(2).any(|pair| is_mark(pair.first(), '=') && is_mark(pair.last(), '>'))
}

/// Whether the arguments are nothing but keywords, as in `Token![return]`.
fn are_keywords(tokens: TokenStream) -> bool {
    tokens.into_iter().all(|tree| match &tree {
        TokenTree::Ident(word) => is_keyword(word),
        other => is_mark(Some(other), ','),
    })
}

/// With `settles`, a call among the tokens may be used as a `Result`, before a `.` or against a pattern.
fn may_need_rewriting(tokens: TokenStream, settles: bool) -> bool {
    tokens.into_iter().any(|tree| match tree {
        TokenTree::Punct(mark) => mark.as_char() == '?' || settles && mark.as_char() == '.',
        TokenTree::Ident(word) => {
            let word = word.to_string();
            WORDS.contains(&word.as_str()) || settles && (word == "Ok" || word == "Err")
        }
        TokenTree::Group(group) => may_need_rewriting(group.stream(), settles),
        TokenTree::Literal(_) => false,
    })
}
