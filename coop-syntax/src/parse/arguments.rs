//! The arguments of macro calls, where they are expressions that may perform.

use super::lift::{group, is_keyword, is_mark, is_word, placeholder};
use super::{Parser, inside};
use crate::{Arguments, Callee, Extent, Form, FormId, Forms, PLACEHOLDER, StopWord};
use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use syn::parse::discouraged::Speculative as _;
use syn::parse::{ParseStream, Parser as _};
use syn::{Error, Expr, Result, Token};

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
            Callee::Log | Callee::Foreign => {
                may_need_rewriting(original.clone(), callee == Callee::Log)
                    && !are_keywords(original.clone())
            }
        };
        if !is_code {
            return None;
        }
        let mistakes = self.errors.len();
        let mut lifted = Group::new(group.delimiter(), self.lift(original.clone()));
        lifted.set_span(group.span());
        let Ok(arguments) = read(&self.forms, &name, original, &lifted) else {
            self.errors.truncate(mistakes);
            return None;
        };
        let extent = Extent { first: group.span(), last: group.span() };
        let id = self.forms.add(Form::Arguments(arguments), extent);
        Some(placeholder(id, Delimiter::Parenthesis, group.span()).into_iter().collect())
    }
}

fn read(forms: &Forms, name: &str, original: TokenStream, lifted: &Group) -> Result<Arguments> {
    let mut reader = Reader { forms, expressions: Vec::new(), around: Vec::new() };
    inside(lifted, |input| match Callee::named(name) {
        // Another macro of that name may take a plain list.
        Callee::Select if has_arrow(lifted.stream()) => reader.branches(input),
        callee if callee == Callee::Log || name == "json" => reader.fields(input),
        _ => reader.list(input, name),
    })?;
    let (expressions, around) = (reader.expressions, reader.around.into_iter().collect());
    Ok(Arguments { expressions, around, original, lifted: lifted.stream() })
}

impl Arguments {
    /// The arguments of a call in ordinary Rust, if they are code of the block around it.
    pub fn of(call: &syn::Macro) -> Option<Self> {
        let (name, tokens) = (call.path.segments.last()?.ident.to_string(), call.tokens.clone());
        let is_code = Callee::named(&name) != Callee::Opaque && !are_keywords(tokens.clone());
        let whole = Group::new(Delimiter::Parenthesis, tokens.clone());
        is_code.then(|| read(&Forms::default(), &name, tokens, &whole).ok()).flatten()
    }

    /// The arguments, with other `expressions` in the places of their own.
    pub fn with(&self, expressions: &[Expr]) -> TokenStream {
        fn fill(around: TokenStream, expressions: &mut std::slice::Iter<Expr>) -> TokenStream {
            let each = around.into_iter().map(|tree| match tree {
                TokenTree::Group(old) => {
                    group(old.delimiter(), fill(old.stream(), expressions), old.span()).into()
                }
                _ if is_word(Some(&tree), PLACEHOLDER) => {
                    quote::ToTokens::into_token_stream(expressions.next())
                }
                other => other.into(),
            });
            each.collect()
        }
        fill(self.around.clone(), &mut expressions.iter())
    }
}

/// Sorts the tokens of a call into [`Arguments::expressions`] and [`Arguments::around`].
struct Reader<'a> {
    forms: &'a Forms,
    expressions: Vec<Expr>,
    around: Vec<TokenTree>,
}

impl Reader<'_> {
    fn expression(&mut self, expression: Expr) {
        self.expressions.push(expression);
        self.around.push(Ident::new(PLACEHOLDER, Span::call_site()).into());
    }

    /// Passes over a token that is no part of an expression.
    fn skip(&mut self, input: ParseStream) -> Result<()> {
        let tree = self.as_written(input.parse()?)?;
        self.around.push(tree);
        Ok(())
    }

    /// A token as it was before it was lifted, since nothing will expand a placeholder in it.
    fn as_written(&self, tree: TokenTree) -> Result<TokenTree> {
        let old = match &tree {
            TokenTree::Group(old) => old,
            TokenTree::Ident(word) if word == PLACEHOLDER || StopWord::of_label(word).is_some() => {
                return Err(Error::new(word.span(), "a form stands outside any expression"));
            }
            _ => return Ok(tree),
        };
        let stream = match FormId::of_tokens(old.stream()).map(|id| &self.forms[id]) {
            Some(Form::Arguments(inner)) => inner.original.clone(),
            _ => old.stream().into_iter().map(|it| self.as_written(it)).collect::<Result<_>>()?,
        };
        Ok(group(old.delimiter(), stream, old.span()))
    }

    /// Expressions between commas, or the two of `vec![e; n]`, or the first of `matches!`.
    fn list(&mut self, input: ParseStream, name: &str) -> Result<()> {
        while !input.is_empty() {
            if matches!(name, "matches" | "assert_matches") && !self.expressions.is_empty() {
                self.skip(input)?;
                continue;
            }
            self.expression(input.parse()?);
            if input.peek(Token![,]) || name == "vec" && input.peek(Token![;]) {
                self.skip(input)?;
            } else if !input.is_empty() {
                return Err(input.error("expected `,`"));
            }
        }
        Ok(())
    }

    /// The keys and values of `json!` or of a logging macro, among whatever marks those put between them.
    fn fields(&mut self, input: ParseStream) -> Result<()> {
        while !input.is_empty() {
            let ahead = input.fork();
            let ends = || ahead.peek(Token![,]) || ahead.peek(Token![;]) || ahead.peek(Token![:]);
            if let Some(found) = ahead.parse().ok().filter(|_| ahead.is_empty() || ends()) {
                input.advance_to(&ahead);
                self.expression(found);
            } else if input.peek(syn::token::Brace) || input.peek(syn::token::Bracket) {
                let (old, outer) = (input.parse::<Group>()?, std::mem::take(&mut self.around));
                (|input: ParseStream| self.fields(input)).parse2(old.stream())?;
                let inner = std::mem::replace(&mut self.around, outer).into_iter().collect();
                self.around.push(group(old.delimiter(), inner, old.span()));
            } else {
                self.skip(input)?;
            }
        }
        Ok(())
    }

    /// The branches of `select!`: `PATTERN = FUTURE [, if CONDITION] => HANDLER`, or `WORD => HANDLER`.
    fn branches(&mut self, input: ParseStream) -> Result<()> {
        while !input.is_empty() {
            // The `=` of `..=` is part of a pattern.
            let starts_future = input.peek(Token![=]) && !is_mark(self.around.last(), '.');
            let starts_condition = input.peek(Token![if]) && is_mark(self.around.last(), ',');
            let starts_handler = input.peek(Token![=>]);
            self.skip(input)?;
            if starts_handler {
                self.skip(input)?;
                self.expression(Expr::parse_with_earlier_boundary_rule(input)?);
            } else if starts_future || starts_condition {
                self.expression(input.parse()?);
            }
        }
        Ok(())
    }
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
