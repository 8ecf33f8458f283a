//! The block forms: `using`, `kernel`, `try` and `user`.

use super::clauses::Kind;
use super::lift::{Cursor, is_group, is_mark, is_word, starts_value};
use super::{Parser, braces, eat_word, peek_word, signature};
use crate::syntax::{EffectRef, Form, Handle, KernelBlock, Using};
use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser as _};
use syn::{Error, Expr, Result, Token};

/// `RUNNER [@ INIT] [forward EFFECTS]`
fn using_header(input: ParseStream) -> Result<(Expr, Option<Expr>, Vec<EffectRef>)> {
    let runner = input.parse()?;
    if input.peek(Token![,]) {
        return Err(input.error("pair runners in parentheses: `using (A, B) @ (a, b) run { .. }`"));
    }
    let init = input.parse::<Option<Token![@]>>()?.map(|_| input.parse()).transpose()?;
    let forward =
        eat_word(input, "forward").map(|_| signature::effects(input, true)).transpose()?;
    if !input.is_empty() {
        return Err(input.error(
            "expected `run`: the form is `using RUNNER [@ STATE] [forward EFFECTS] run { .. }`",
        ));
    }
    Ok((runner, init, forward.unwrap_or_default()))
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

impl Parser {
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
        let (mut header, mut first_error) = (None, None);
        for (run, tree) in cursor
            .after
            .iter()
            .enumerate()
            .take_while(|(_, tree)| !is_mark(Some(tree), ';'))
            .skip(1)
        {
            if is_word(Some(tree), "run") && cursor.braces_after(run + 1) {
                match using_header.parse2(cursor.after.range(..run).cloned().collect()) {
                    Ok(parsed) => header = Some((run, Ok(parsed))),
                    Err(error) if first_error.is_none() => first_error = Some((run, Err(error))),
                    Err(_) => break,
                }
                if header.is_some() {
                    break;
                }
            }
        }
        let is_certain = is_certain || is_mark(cursor.after.get(1), '@');
        let form = match header.or(first_error.filter(|_| is_certain)) {
            Some((run, header)) => {
                let end = trailing(cursor, run + 2);
                cursor.take(run + 1);
                let rest = cursor.take(end - run - 1);
                header.and_then(|header| {
                    (|input: ParseStream| self.using_rest(word, header, input)).parse2(rest)
                })
            }
            None if is_certain => {
                cursor.take(cursor.statement_len());
                Err(Error::new(
                    word.span(),
                    "expected `run { .. }`: the form is `using RUNNER [@ STATE] run { .. }`",
                ))
            }
            None => return false,
        };
        self.place_block(form, word.span(), cursor);
        true
    }

    fn using_rest(
        &mut self,
        word: &Ident,
        (runner, init, forward): (Expr, Option<Expr>, Vec<EffectRef>),
        input: ParseStream,
    ) -> Result<Form> {
        let body = self.block(&braces(input, "a block")?);
        let overrides = input.parse::<Option<Token![override]>>()?.is_some();
        let finally = if input.is_empty() {
            None
        } else {
            Some(self.clauses_after(input, Kind::Finally, "`run { .. }`")?)
        };
        Ok(Form::Using(Using {
            span: word.span(),
            runner,
            init,
            forward,
            body,
            overrides,
            finally,
        }))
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
        let parse = |input: ParseStream| {
            let body = self.block(&braces(input, "a block")?);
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
            let finally =
                self.clauses_after(input, Kind::Finally, "the state of a `kernel` block")?;
            Ok(Form::Kernel(KernelBlock { span: word.span(), body, init, finally }))
        };
        let form = parse.parse2(cursor.take(end));
        self.place_block(form, word.span(), cursor);
        true
    }

    /// `try` or `user`.
    pub(super) fn handle(&mut self, word: &Ident, cursor: &mut Cursor) -> bool {
        let tokens: TokenStream = cursor.take(trailing(cursor, 1));
        let parse = |input: ParseStream| {
            let body = self.block(&braces(input, "a block")?);
            if input.is_empty() {
                return Err(Error::new(
                    word.span(),
                    format!(
                        "`{word}` needs `with`, even if it is empty: `{word} {{ .. }} with {{ raise TYPE => .. }}`"
                    ),
                ));
            }
            let clauses = self.clauses_after(input, Kind::With, &format!("`{word} {{ .. }}`"))?;
            Ok(Form::Handle(Handle { span: word.span(), switches: word == "user", body, clauses }))
        };
        let form = parse.parse2(tokens);
        self.place_block(form, word.span(), cursor);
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
        kind: Kind,
        what: &str,
    ) -> Result<crate::syntax::Clauses> {
        let (word, example) = match kind {
            Kind::With => ("with", "raise error: TYPE => .."),
            Kind::Finally => ("finally", "return value @ state => .."),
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
        let clauses = self.clauses(
            span,
            &braces(input, &format!("clauses in braces: `{word} {{ {example} }}`"))?,
            kind,
        )?;
        match input.parse::<Option<TokenTree>>()? {
            Some(extra) if kind == Kind::With && is_word(Some(&extra), "finally") => {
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
