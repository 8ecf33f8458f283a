//! Blocks of statements, with recovery from those that do not parse.

use super::lift::{Cursor, is_group, is_mark, is_word, mark, placeholder};
use super::{Parser, at};
use crate::{Extent, Form, Unparsed};
use proc_macro2::{Delimiter, Group, Ident, Punct, Spacing, TokenStream, TokenTree};
use std::iter::Peekable;
use syn::parse::{ParseStream, Parser as _};
use syn::{AttrStyle, Attribute, Block, Expr, ExprBlock, Pat, Stmt, Token, token};

impl Parser<'_> {
    pub(super) fn block(&mut self, group: &Group) -> Block {
        let split = |input: ParseStream| Ok((input.call(Attribute::parse_inner)?, input.parse()?));
        // Each parse copies all of the tokens, so this one is made only if it can find something.
        let may_have_attrs = starts_with_hash(group.stream());
        let split = may_have_attrs.then(|| split.parse2(group.stream()).ok()).flatten();
        let (mut attrs, tokens) = split.unwrap_or_else(|| (Vec::new(), group.stream()));
        let brace_token = token::Brace(group.delim_span());
        let block = Block { brace_token, stmts: self.statements(tokens) };
        attrs.retain(|attr| !attr.path().is_ident("doc"));
        if attrs.is_empty() {
            return block;
        }
        // The body becomes the value of a `let`, where inner attributes are not stable.
        attrs.iter_mut().for_each(|attr| attr.style = AttrStyle::Outer);
        Block {
            brace_token,
            stmts: vec![Stmt::Expr(Expr::Block(ExprBlock { attrs, label: None, block }), None)],
        }
    }

    /// Parses statements. Each that is broken becomes a [`Form::Unparsed`].
    pub(super) fn statements(&mut self, tokens: TokenStream) -> Vec<Stmt> {
        Block::parse_within.parse2(tokens.clone()).unwrap_or_else(|error| {
            let mut trees = tokens.into_iter().peekable();
            let (mut stmts, mistakes) = (Vec::new(), self.errors.len());
            while trees.peek().is_some() {
                let tokens = one_statement(&mut trees);
                stmts.extend(self.statement(tokens, trees.peek().is_none()));
            }
            // Each part may be valid by itself, as where a `;` is missing after a struct.
            self.errors.extend((self.errors.len() == mistakes).then_some(error));
            stmts
        })
    }

    fn statement(&mut self, tokens: Vec<TokenTree>, is_last: bool) -> Vec<Stmt> {
        let (Some(first), Some(last)) = (tokens.first(), tokens.last()) else { return Vec::new() };
        let extent = Extent { first: first.span(), last: last.span() };
        let stream: TokenStream = tokens.iter().cloned().collect();
        let error = match Block::parse_within.parse2(stream.clone()) {
            Ok(stmts) => return stmts,
            Err(error) => crate::messages::explain(at(error, Some(extent.last)), &tokens),
        };
        self.errors.push(error.clone());
        let binding = |input: ParseStream| {
            let pat = input.parse::<Token![let]>().and_then(|_| Pat::parse_single(input));
            super::skip_rest(input);
            pat
        };
        let binds = binding.parse2(stream.clone()).ok();
        let id = self.forms.add(Form::Unparsed(Unparsed { tokens: stream, binds, error }), extent);
        let mut stmt = TokenStream::from_iter(placeholder(id, Delimiter::Brace, extent.first));
        stmt.extend((!is_last).then(|| mark(';', Spacing::Alone, extent.last)));
        Block::parse_within.parse2(stmt).unwrap_or_default()
    }

    /// Gives a field to a `.` that has none, so that the body still expands and an editor can
    /// complete it. The compiler then reports that there is no such field.
    pub(super) fn half_typed(&mut self, dot: &Punct, cursor: &mut Cursor) -> bool {
        let next = cursor.after.front();
        let starts_statement = is_word(next, "let");
        let unfinished =
            next.is_none() || is_mark(next, ';') || is_mark(next, ',') || starts_statement;
        if !unfinished || cursor.before.is_empty() || is_mark(cursor.back(0), '.') {
            return false;
        }
        let end = starts_statement.then(|| mark(';', Spacing::Alone, dot.span()));
        let field = [dot.clone().into(), Ident::new("field_or_method_expected", dot.span()).into()];
        cursor.insert(field.into_iter().chain(end).collect::<Vec<_>>());
        true
    }
}

/// Whether the first token is `#`, or is a `macro_rules!` fragment, which may start with that.
fn starts_with_hash(tokens: TokenStream) -> bool {
    let first = tokens.into_iter().next();
    is_mark(first.as_ref(), '#') || is_group(first.as_ref(), Delimiter::None)
}

/// Consumes tokens through the next `;`, or through braces that end an item or a block statement.
fn one_statement(trees: &mut Peekable<impl Iterator<Item = TokenTree>>) -> Vec<TokenTree> {
    let mut tokens = Vec::new();
    while let Some(tree) = trees.next() {
        let goes_on = |next: &Ident| {
            ["else", "as", "in", "finally", "with", "catch", "run"].iter().any(|word| next == word)
        };
        let closes = is_group(Some(&tree), Delimiter::Brace)
            && !is_word(tokens.first(), "let")
            && (is_mark(trees.peek(), '#')
                || matches!(trees.peek(), Some(TokenTree::Ident(next)) if !goes_on(next)));
        let ends = closes || is_mark(Some(&tree), ';');
        tokens.push(tree);
        if ends {
            break;
        }
    }
    tokens
}
