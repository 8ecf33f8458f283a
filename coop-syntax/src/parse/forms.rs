//! The block forms: `using`, `kernel`, `try` and `user`.

use super::clauses::ClauseWord;
use super::lift::{Cursor, is_group, is_mark, is_word, starts_value};
use super::{Parser, at, braces, eat_word, peek_word, signature};
use crate::{Clauses, EffectRef, Form, Handle, KernelBlock, Using};
use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser as _};
use syn::{Block, Error, Expr, Result, Token, Type, token};

/// `RUNNER [@ INIT] [forward EFFECTS]`
struct Head {
    runner: Expr,
    init: Option<Expr>,
    forward: Vec<EffectRef>,
}

impl Head {
    fn parse(input: ParseStream) -> Result<Self> {
        let runner = input.parse()?;
        if input.peek(Token![,]) {
            return Err(
                input.error("pair runners in parentheses: `using (A, B) @ (a, b) run { .. }`")
            );
        }
        let init = input.parse::<Option<Token![@]>>()?.map(|_| input.parse()).transpose()?;
        let forward =
            eat_word(input, "forward").map(|_| signature::effects(input, true)).transpose()?;
        if !input.is_empty() {
            return Err(input.error(
                "expected `run`: the form is `using RUNNER [@ STATE] [forward EFFECTS] run { .. }`",
            ));
        }
        Ok(Self { runner, init, forward: forward.unwrap_or_default() })
    }

    /// The head that half-typed tokens were meant to be.
    fn verbatim(tokens: TokenStream) -> Self {
        let mut trees = tokens.into_iter().take_while(|tree| !is_word(Some(tree), "forward"));
        let runner = trees.by_ref().take_while(|tree| !is_mark(Some(tree), '@')).collect();
        let init = Some(Expr::Verbatim(trees.collect()));
        Self { runner: Expr::Verbatim(runner), init, forward: Vec::new() }
    }
}

/// The position of the `run` that ends a head, and that head. A variable in it may be named `run` too.
fn find_run(cursor: &Cursor) -> Option<(usize, Result<Head>)> {
    let mut heads = (1..cursor.statement_len())
        .filter(|run| cursor.word_after(*run, "run") && cursor.body_after(run + 1).is_some())
        .map(|run| (run, Head::parse.parse2(cursor.after.range(..run).cloned().collect())));
    let first = heads.next()?;
    if first.1.is_ok() {
        return Some(first);
    }
    heads.next().filter(|(_, head)| head.is_ok()).or(Some(first))
}

/// `[raises TYPE]`, before the body of a block.
fn raises(input: ParseStream) -> Result<Option<Type>> {
    if eat_word(input, "raises").is_none() {
        return Ok(None);
    }
    let ty = signature::types(input, false)?.pop();
    if input.peek(Token![,]) {
        return Err(input.error("a block converts its exceptions to one type; use one that they all convert into with `From`"));
    }
    Ok(ty)
}

/// Where the groups of clauses that follow a body at `start` end.
fn trailing(cursor: &Cursor, start: usize) -> usize {
    let mut end = start;
    while CLAUSE_WORDS.iter().any(|word| cursor.word_after(end, word)) {
        // A variable of that name may start the next statement, but then a mark follows it.
        let mut rest = cursor
            .after
            .range(end + 1..)
            .take(3)
            .take_while(|tree| !matches!(tree, TokenTree::Punct(_)));
        let Some(braces) = rest.position(|tree| is_group(Some(tree), Delimiter::Brace)) else {
            break;
        };
        let braces = end + 1 + braces;
        end = braces + 1;
    }
    end
}

const CLAUSE_WORDS: [&str; 5] = ["finally", "override", "with", "catch", "except"];

impl Parser<'_> {
    pub(super) fn using(&mut self, word: &Ident, cursor: &mut Cursor) -> bool {
        // Two names in a row are not Rust. Anything else may be a variable or a call.
        let is_certain = starts_value(cursor.after.front());
        let may_be = [Delimiter::Parenthesis, Delimiter::Brace]
            .iter()
            .any(|kind| is_group(cursor.after.front(), *kind))
            || ['&', '*', '<', ':'].iter().any(|mark| is_mark(cursor.after.front(), *mark))
            || ["if", "unsafe", "const"].iter().any(|word| cursor.word_after(0, word));
        if !is_certain && !may_be {
            return false;
        }
        let is_certain = is_certain || is_mark(cursor.after.get(1), '@');
        let (run, head) = match find_run(cursor) {
            Some((run, head)) if is_certain || head.is_ok() => (Some(run), head),
            None if is_certain => {
                let shape = "the form is `using RUNNER [@ STATE] run { .. }`";
                (None, Err(Error::new(word.span(), format!("expected `run {{ .. }}`: {shape}"))))
            }
            _ => return false,
        };
        let tokens = cursor.take(run.unwrap_or_else(|| cursor.statement_len()));
        let mut mistake = None;
        let Head { runner, init, forward } = head.unwrap_or_else(|error| {
            self.note(&mut mistake, at(error, Some(word.span())));
            Head::verbatim(tokens)
        });
        let span = word.span();
        let body = Block { brace_token: token::Brace(span), stmts: Vec::new() };
        let mut using = Using {
            span,
            runner,
            init,
            forward,
            raises: None,
            body,
            overrides: false,
            finally: None,
            mistake,
        };
        let rest =
            cursor.take(run.and(cursor.body_after(1)).map_or(0, |it| trailing(cursor, it + 1)));
        let form = self.form(word, rest, |parser, input| {
            if eat_word(input, "run").is_some() {
                using.raises = raises(input)?;
                using.body = parser.block(&braces(input, "a block")?);
            }
            using.overrides = input.parse::<Option<Token![override]>>()?.is_some();
            if !input.is_empty() {
                using.finally =
                    Some(parser.clauses_after(input, ClauseWord::Finally, "`run { .. }`")?);
            }
            Ok(Form::Using(using))
        });
        self.place_block(form, cursor);
        true
    }

    pub(super) fn kernel(&mut self, word: &Ident, cursor: &mut Cursor) -> bool {
        if !is_mark(cursor.after.get(1), '@')
            && !cursor.word_after(1, "finally")
            && !cursor.word_after(1, "with")
        {
            return false;
        }
        let clauses =
            cursor.after.iter().enumerate().take_while(|(_, tree)| !is_mark(Some(tree), ';')).find(
                |(index, tree)| {
                    (is_word(Some(tree), "finally") || is_word(Some(tree), "with"))
                        && cursor.braces_after(index + 1)
                },
            );
        let end = clauses.map_or_else(|| cursor.statement_len(), |(index, _)| index + 2);
        let shape = "the form is `kernel { .. } @ STATE finally { .. }`";
        let form = self.form(word, cursor.take(end), |parser, input| {
            let body = parser.block(&braces(input, "a block")?);
            if input.parse::<Option<Token![@]>>()?.is_none() {
                return Err(input.error(format!("expected `@` and the initial state: {shape}")));
            }
            let init = input.parse()?;
            if input.is_empty() {
                return Err(Error::new(
                    word.span(),
                    format!("this block has no `finally`: {shape}"),
                ));
            }
            let finally = parser.clauses_after(
                input,
                ClauseWord::Finally,
                "the state of a `kernel` block",
            )?;
            Ok(Form::Kernel(KernelBlock { span: word.span(), body, init, finally }))
        });
        self.place_block(form, cursor);
        true
    }

    /// `try` or `user`.
    pub(super) fn handle(&mut self, word: &Ident, cursor: &mut Cursor) -> bool {
        let end = trailing(cursor, cursor.body_after(0).unwrap_or(0) + 1);
        let form = self.form(word, cursor.take(end), |parser, input| {
            let (span, switches, raises) = (word.span(), word == "user", raises(input)?);
            let body = parser.block(&braces(input, "a block")?);
            let has_with = !input.is_empty();
            let clauses = if has_with {
                parser.clauses_after(input, ClauseWord::With, &format!("`{word} {{ .. }}`"))?
            } else if raises.is_some() {
                Clauses::new(span, span)
            } else {
                let shape = format!("`{word} {{ .. }} with {{ raise TYPE => .. }}`");
                let or =
                    if switches { "" } else { "; for a `Result`, write `try raises TYPE { .. }`" };
                let message = format!("`{word}` needs `with`, even if it is empty: {shape}{or}");
                return Err(Error::new(span, message));
            };
            Ok(Form::Handle(Handle { span, switches, raises, body, has_with, clauses }))
        });
        self.place_block(form, cursor);
        true
    }

    /// `user { .. }` at the start of a statement, unless it could be a struct.
    pub(super) fn user_without_clauses(&mut self, word: &Ident, cursor: &mut Cursor) -> bool {
        let Some(TokenTree::Group(body)) = cursor.after.front() else { return false };
        let holds = |mark| body.stream().into_iter().any(|tree| is_mark(Some(&tree), mark));
        let starts_statement = cursor.before.is_empty() || is_mark(cursor.back(0), ';');
        starts_statement && (holds(';') || holds('?') && !holds(':')) && self.handle(word, cursor)
    }

    /// `with { .. }` or `finally { .. }`, and then nothing.
    fn clauses_after(
        &mut self,
        input: ParseStream,
        kind: ClauseWord,
        what: &str,
    ) -> Result<Clauses> {
        let (word, example) = match kind {
            ClauseWord::With => ("with", "raise error: TYPE => .."),
            ClauseWord::Finally => ("finally", "return value @ state => .."),
        };
        let advice =
            "to clean up on every outcome, use the `finally` of a `using` or `kernel` block";
        let Some(span) = eat_word(input, word) else {
            let advice =
                if peek_word(input, "finally") { format!("; {advice}") } else { String::new() };
            return Err(
                input.error(format!("expected `{word} {{ {example} }}` after {what}{advice}"))
            );
        };
        let group = braces(input, &format!("clauses in braces: `{word} {{ {example} }}`"))?;
        let clauses = self.clauses(span, &group, kind);
        match input.parse::<Option<TokenTree>>()? {
            Some(extra) if kind == ClauseWord::With && is_word(Some(&extra), "finally") => {
                Err(Error::new(extra.span(), format!("{what} has no `finally`; {advice}")))
            }
            Some(extra) => Err(Error::new(
                extra.span(),
                format!("all of a block's clauses go in one `{word}`"),
            )),
            None => Ok(clauses),
        }
    }
}
