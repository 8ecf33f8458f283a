//! The clauses of `with` and `finally`.

use super::lift::{is_keyword, is_mark, is_word};
use super::{Parser, braces, eat_word, inside, peek_word, skip_rest};
use crate::{Clause, ClauseKind, Clauses, StopWord, generated};
use proc_macro2::{Group, Spacing, Span, TokenStream, TokenTree};
use syn::parse::discouraged::Speculative as _;
use syn::parse::{ParseStream, Parser as _};
use syn::{Attribute, Error, Expr, ExprBlock, Lifetime, Pat, PatWild, Result, Token, Type};

#[derive(Clone, Copy, PartialEq)]
pub enum ClauseWord {
    With,
    Finally,
}

/// What comes before a clause's guard or `=>`.
struct Head {
    span: Span,
    kind: ClauseKind,
    is_combined: bool,
    pat: Pat,
    state: Option<Pat>,
}

impl Parser<'_> {
    pub(super) fn clauses(&mut self, span: Span, group: &Group, kind: ClauseWord) -> Clauses {
        let mut clauses = Clauses::new(span, group.span());
        let parsed = inside(group, |input| {
            while !input.is_empty() {
                self.clause(input, kind, &mut clauses)?;
            }
            Ok(())
        });
        if let Err(error) = parsed {
            self.note(&mut clauses.mistake, error);
        }
        clauses
    }

    fn clause(
        &mut self,
        input: ParseStream,
        kind: ClauseWord,
        clauses: &mut Clauses,
    ) -> Result<()> {
        let mut attrs = input.call(Attribute::parse_outer)?;
        let enabled = self.enabled(&mut attrs);
        let start = input.span();
        let is_try = input.parse::<Option<Token![try]>>()?.is_some();
        let tokens = head_tokens(input)?;
        let is_whole = input.peek(Token![=>]) || input.peek(Token![if]);
        let parsed = match () {
            () if input.peek(Token![->]) => {
                return Err(input.error("clauses are written like match arms, with `=>`"));
            }
            () if !is_whole => Err(Error::new(
                start,
                "expected a clause, such as `return value @ state => ..`, `raise TYPE => ..` or `_ @ state => ..`",
            )),
            () if tokens.is_empty() => {
                Err(input.error("expected `return`, `raise`, `kill`, `_` or `drop`"))
            }
            () => (|input: ParseStream| head(input, kind)).parse2(tokens.clone()),
        };
        let Head { span, kind, is_combined, pat, state } = parsed.or_else(|error| {
            if enabled || !is_whole {
                self.note(&mut clauses.mistake, error);
            }
            (|input: ParseStream| verbatim_head(input, start)).parse2(tokens)
        })?;
        let is_return = matches!(kind, ClauseKind::Return);
        if is_try && is_whole && enabled && !is_return {
            let message = "`try` goes only before `return`; remove it";
            self.note(&mut clauses.mistake, Error::new(start, message));
        }
        let (mut guard, mut body) = (None, Expr::Verbatim(TokenStream::new()));
        if is_whole {
            guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()?;
            input.parse::<Token![=>]>()?;
            body = self.clause_body(input, &mut clauses.mistake)?;
        } else if input.peek(Token![;]) {
            skip_rest(input);
        }
        clauses.list.extend(enabled.then_some(Clause {
            attrs,
            span: if is_try { start } else { span },
            kind,
            is_combined,
            is_try: is_try && is_return,
            pat,
            state,
            guard,
            body,
            awaits: false,
            may_hide_break: false,
            skips_clean_up: false,
        }));
        Ok(())
    }

    fn clause_body(&mut self, input: ParseStream, mistake: &mut Option<Error>) -> Result<Expr> {
        let ahead = input.fork();
        let error = match body(&ahead) {
            Ok(body) => {
                input.advance_to(&ahead);
                return Ok(body);
            }
            Err(error) => error,
        };
        let body = if let Ok(group) = braces(&input.fork(), "a block")
            && inside(&group, syn::Block::parse_within).is_err()
        {
            input.parse::<TokenTree>()?;
            Expr::Block(ExprBlock { attrs: Vec::new(), label: None, block: self.block(&group) })
        } else {
            self.note(mistake, error);
            let mut tokens = TokenStream::new();
            while !input.is_empty() && !input.peek(Token![,]) {
                tokens.extend([input.parse::<TokenTree>()?]);
            }
            Expr::Verbatim(tokens)
        };
        input.parse::<Option<Token![,]>>()?;
        Ok(body)
    }
}

/// The tokens before the guard or the `=>`, or before the next clause if this one is half typed.
fn head_tokens(input: ParseStream) -> Result<TokenStream> {
    let mut tokens: Vec<TokenTree> = Vec::new();
    loop {
        // No pattern or type has a name, or `::`, directly before one of these words.
        let after_name = match tokens.as_slice() {
            [.., mark, _] if is_mark(Some(mark), '\'') => false,
            [_, .., TokenTree::Ident(last)] => !is_keyword(last) || last == "_",
            [first, ..] => tokens.len() == 1 && is_word(Some(first), "drop"),
            [] => false,
        };
        let starts_clause = !tokens.is_empty()
            && (input.peek(Token![return]) || input.peek(Token![break]) || input.peek(Token![try]))
            || after_name && (input.peek(Token![_]) || peek_word(input, "drop"));
        let ends = input.peek(Token![=>]) || input.peek(Token![->]) || input.peek(Token![if]);
        if starts_clause || ends || input.is_empty() || input.peek(Token![;]) {
            return Ok(tokens.into_iter().collect());
        }
        tokens.push(input.parse()?);
    }
}

/// The head that half-typed tokens were meant to be.
fn verbatim_head(input: ParseStream, span: Span) -> Result<Head> {
    let is_return = input.parse::<Option<Token![return]>>()?.is_some();
    let is_typed = eat_stop(input, StopWord::Raise) || eat_stop(input, StopWord::Kill);
    let mut pat = until_state(input, true)?;
    let state = input.parse::<Option<Token![@]>>()?.map(|_| input.parse()).transpose()?;
    let kind = if is_typed {
        let ty = pat.split_off(colon(&pat).map_or(0, |colon| colon + 1));
        pat.pop();
        ClauseKind::Raise(Type::Verbatim(ty.into_iter().collect()))
    } else if is_return {
        ClauseKind::Return
    } else {
        ClauseKind::Otherwise
    };
    let pat = if is_typed && pat.is_empty() {
        wild(span)
    } else {
        Pat::Verbatim(pat.into_iter().collect())
    };
    Ok(Head { span, kind, is_combined: false, pat, state: state.map(Pat::Verbatim) })
}

fn wild(span: Span) -> Pat {
    Pat::Wild(PatWild { attrs: Vec::new(), underscore_token: Token![_](span) })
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

/// Consumes `raise` or `kill`, which may have been lifted to a `break`.
fn eat_stop(input: ParseStream, word: StopWord) -> bool {
    let ahead = input.fork();
    if ahead.parse::<Token![break]>().is_ok()
        && ahead.parse::<Lifetime>().is_ok_and(|label| label.ident == word.label())
    {
        input.advance_to(&ahead);
        return true;
    }
    eat_word(input, word.text()).is_some()
}

fn head(input: ParseStream, kind: ClauseWord) -> Result<Head> {
    let span = input.span();
    let wild = wild(span);
    let is_combined = input.peek(Token![_]) && input.peek2(Token![|]);
    let (clause, pat) = if is_combined {
        input.parse::<Token![_]>().and_then(|_| input.parse::<Token![|]>())?;
        let message = "`_` combines only as `_ | drop` or `_ | async drop`";
        (drop_words(input).ok_or_else(|| Error::new(span, message))?, wild)
    } else if input.parse::<Option<Token![return]>>()?.is_some() {
        let tokens = until_state(input, kind == ClauseWord::Finally)?;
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
    } else if eat_stop(input, StopWord::Raise) {
        let (pat, ty) = typed_pattern(input, "raise", span)?;
        (ClauseKind::Raise(ty), pat.unwrap_or(wild))
    } else if eat_stop(input, StopWord::Kill) {
        let (pat, ty) = typed_pattern(input, "kill", span)?;
        (ClauseKind::Kill(ty), pat.unwrap_or(wild))
    } else if input.parse::<Option<Token![_]>>()?.is_some() {
        (ClauseKind::Otherwise, wild)
    } else if let Some(kind) = drop_words(input) {
        (kind, wild)
    } else {
        return Err(input.error(match kind {
            ClauseWord::With => "a clause starts with `return` or `raise`, as in `raise error: TYPE => ..`",
            ClauseWord::Finally => "a clause starts with `return`, `raise`, `kill`, `_` or `drop`, as in `return value @ state => ..`",
        }));
    };
    if matches!(clause, ClauseKind::Drop | ClauseKind::AsyncDrop) && input.peek(Token![|]) {
        return Err(input.error(
            "only `_` combines with this, and comes first: `_ | drop` or `_ | async drop`",
        ));
    }
    let state = input
        .parse::<Option<Token![@]>>()?
        .map(|_| Pat::parse_multi_with_leading_vert(input))
        .transpose()?;
    Ok(Head { span, kind: clause, is_combined, pat, state })
}

/// Consumes `drop` or `async drop`.
fn drop_words(input: ParseStream) -> Option<ClauseKind> {
    let ahead = input.fork();
    let is_async = ahead.parse::<Token![async]>().is_ok();
    eat_word(&ahead, "drop")?;
    input.advance_to(&ahead);
    Some(if is_async { ClauseKind::AsyncDrop } else { ClauseKind::Drop })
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
    if colon(&until_state(&typed, false)?).is_some() {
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

/// The position of the first `:` that is not half of `::`.
fn colon(tokens: &[TokenTree]) -> Option<usize> {
    let mut trees = tokens.iter().enumerate().peekable();
    while let Some((index, tree)) = trees.next() {
        let TokenTree::Punct(mark) = tree else { continue };
        if mark.as_char() == ':'
            && (mark.spacing() == Spacing::Alone
                || trees.next_if(|(_, next)| is_mark(Some(next), ':')).is_none())
        {
            return Some(index);
        }
    }
    None
}
