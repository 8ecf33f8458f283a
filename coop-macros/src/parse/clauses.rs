//! The clauses of `with` and `finally`.

use super::lift::is_mark;
use super::{Parser, all, eat_word, inside};
use crate::syntax::{Clause, ClauseKind, Clauses, KILL, RAISE, generated};
use proc_macro2::{Group, Spacing, Span, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser as _};
use syn::{Attribute, Error, Expr, Lifetime, Pat, PatWild, Result, Token, Type};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    With,
    Finally,
}

impl Parser {
    pub(super) fn clauses(&mut self, span: Span, group: &Group, kind: Kind) -> Result<Clauses> {
        inside(group, |input| {
            let mut list = Vec::new();
            while !input.is_empty() {
                let mut attrs = input.call(Attribute::parse_outer)?;
                let enabled = self.enabled(&mut attrs);
                let head = head(input)?;
                let guard =
                    input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()?;
                input.parse::<Token![=>]>()?;
                let body = body(input)?;
                let clause = (|input: ParseStream| clause(input, kind)).parse2(head);
                if enabled {
                    list.push(clause.map(|(span, kind, pat, state)| Clause {
                        attrs,
                        span,
                        kind,
                        pat,
                        state,
                        guard,
                        body,
                    }));
                }
            }
            Ok(Clauses { span, list: all(list)? })
        })
    }
}

/// The tokens before the guard or the `=>`.
fn head(input: ParseStream) -> Result<TokenStream> {
    let start = input.span();
    let mut tokens = Vec::new();
    while !input.peek(Token![=>]) && !input.peek(Token![if]) {
        if input.peek(Token![->]) {
            return Err(input.error("clauses are written like match arms, with `=>`"));
        }
        if input.is_empty() || input.peek(Token![;]) {
            return Err(Error::new(
                start,
                "expected a clause, such as `return value @ state => ..`, `raise TYPE => ..` or `_ @ state => ..`",
            ));
        }
        tokens.push(input.parse::<TokenTree>()?);
    }
    if tokens.is_empty() {
        return Err(input.error("expected `return`, `raise`, `kill`, `_` or `drop`"));
    }
    Ok(tokens.into_iter().collect())
}

fn body(input: ParseStream) -> Result<Expr> {
    let body = Expr::parse_with_earlier_boundary_rule(input)?;
    let is_block = matches!(
        body,
        Expr::Block(_)
            | Expr::If(_)
            | Expr::Match(_)
            | Expr::Loop(_)
            | Expr::While(_)
            | Expr::ForLoop(_)
            | Expr::Unsafe(_)
            | Expr::Const(_)
    );
    if input.parse::<Option<Token![,]>>()?.is_none() && !is_block && !input.is_empty() {
        return Err(input.error("expected `,` between clauses"));
    }
    Ok(body)
}

/// Consumes `raise` or `kill`, which may have been lifted to a `break` with `label`.
fn eat_jump(input: ParseStream, word: &str, label: &str) -> bool {
    let ahead = input.fork();
    if ahead.parse::<Token![break]>().is_ok()
        && ahead.parse::<Lifetime>().is_ok_and(|found| found.ident == label)
    {
        return input.parse::<Token![break]>().and_then(|_| input.parse::<Lifetime>()).is_ok();
    }
    eat_word(input, word).is_some()
}

fn clause(input: ParseStream, kind: Kind) -> Result<(Span, ClauseKind, Pat, Option<Pat>)> {
    let span = input.span();
    let wild = Pat::Wild(PatWild { attrs: Vec::new(), underscore_token: Token![_](span) });
    let (clause, pat) = if input.parse::<Option<Token![return]>>()?.is_some() {
        let tokens = until_state(input, kind == Kind::Finally)?;
        if tokens.is_empty() {
            return Err(Error::new(
                span,
                "`return` needs a pattern for the value, such as `value`, `()` or `_`",
            ));
        }
        let mut pat = Pat::parse_multi_with_leading_vert.parse2(tokens.into_iter().collect())?;
        // These keep an `@` from starting the state's pattern, so they must not be called unnecessary.
        if let Pat::Paren(inner) = &mut pat {
            inner.paren_token = generated(inner.paren_token);
        }
        (ClauseKind::Return, pat)
    } else if eat_jump(input, "raise", RAISE) {
        let (pat, ty) = typed_pattern(input, "raise", span)?;
        (ClauseKind::Raise(ty), pat.unwrap_or(wild))
    } else if eat_jump(input, "kill", KILL) {
        let (pat, ty) = typed_pattern(input, "kill", span)?;
        (ClauseKind::Kill(ty), pat.unwrap_or(wild))
    } else if input.parse::<Option<Token![_]>>()?.is_some() {
        (ClauseKind::Otherwise, wild)
    } else if eat_word(input, "drop").is_some() {
        (ClauseKind::Drop, wild)
    } else {
        return Err(input.error(match kind {
            Kind::With => "a clause starts with `return` or `raise`, as in `raise error: TYPE => ..`",
            Kind::Finally => "a clause starts with `return`, `raise`, `kill`, `_` or `drop`, as in `return value @ state => ..`",
        }));
    };
    let state = input
        .parse::<Option<Token![@]>>()?
        .map(|_| Pat::parse_multi_with_leading_vert(input))
        .transpose()?;
    Ok((span, clause, pat, state))
}

/// The tokens before the first `@`, if one can be the state's.
fn until_state(input: ParseStream, has_state: bool) -> Result<Vec<TokenTree>> {
    let mut tokens = Vec::new();
    while !(input.is_empty() || has_state && input.peek(Token![@])) {
        tokens.push(input.parse()?);
    }
    Ok(tokens)
}

/// `PAT: TYPE`, or `TYPE`.
fn typed_pattern(input: ParseStream, word: &str, span: Span) -> Result<(Option<Pat>, Type)> {
    let typed = input.fork();
    if has_colon(&until_state(&typed, false)?) {
        let pat = Pat::parse_multi_with_leading_vert(input)?;
        input.parse::<Token![:]>()?;
        return Ok((Some(pat), input.parse()?));
    }
    let needs_type = || {
        Error::new(
            span,
            format!("a `{word}` clause names one type: `{word} TYPE` or `{word} PATTERN: TYPE`"),
        )
    };
    let ty: Type = input.parse().map_err(|_| needs_type())?;
    let is_pattern = match &ty {
        Type::Infer(_) => true,
        Type::Path(ty) => ty.path.get_ident().is_some_and(is_variable),
        _ => false,
    };
    if is_pattern || !(input.is_empty() || input.peek(Token![@])) {
        return Err(needs_type());
    }
    Ok((None, ty))
}

/// Whether a name is one that people give to a caught value, and so cannot be meant as a type.
fn is_variable(name: &syn::Ident) -> bool {
    ["e", "err", "error", "s", "signal", "x"].iter().any(|variable| name == variable)
}

/// Whether there is a `:` that is not half of `::`.
fn has_colon(tokens: &[TokenTree]) -> bool {
    let mut trees = tokens.iter().peekable();
    while let Some(tree) = trees.next() {
        let TokenTree::Punct(mark) = tree else { continue };
        if mark.as_char() == ':'
            && (mark.spacing() == Spacing::Alone
                || trees.next_if(|next| is_mark(Some(next), ':')).is_none())
        {
            return true;
        }
    }
    false
}
