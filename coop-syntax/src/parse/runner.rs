//! The input of `runner!`.

use super::clauses::ClauseWord;
use super::items::{members, name_after, visibility};
use super::lift::{is_group, is_mark, is_word};
use super::signature::{self, Declarer};
use super::{Parser, all, at, braces, eat_word, peek_word, skip_rest};
use crate::{
    Broken, CoOperation, Forward, Impl, Inline, Input, OwnFinally, Runner, RunnerItem, Sets,
};
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser as _};
use syn::{Attribute, Block, Error, Generics, Pat, Result, Stmt, Token, token};

const MEMBERS: &str =
    "a runner holds `impl EFFECT { .. }`, `forward EFFECTS;` and `finally { .. }`";

/// Splits tokens before each one that `starts` a new part, given the part so far.
fn split(
    tokens: TokenStream,
    starts: impl Fn(&[TokenTree], &TokenTree) -> bool,
) -> Vec<TokenStream> {
    let mut parts = vec![Vec::new()];
    for tree in tokens {
        let Some(part) = parts.last_mut() else { break };
        if starts(part, &tree) {
            parts.push(vec![tree]);
        } else {
            part.push(tree);
        }
    }
    parts.into_iter().filter(|part| !part.is_empty()).map(TokenStream::from_iter).collect()
}

impl Parser<'_> {
    pub(super) fn runners(&mut self, input: ParseStream) -> Result<Input> {
        let is_inline = input.peek(Token![move])
            || input.peek(Token![@])
            || input.peek(token::Brace)
            || peek_word(input, "uses")
            || peek_word(input, "kills");
        if is_inline {
            let capture = input.parse()?;
            let sets = signature::sets(input, Declarer::Runner, true)?;
            let runner = self.runner(sets, &braces(input, "the runner's body in braces")?)?;
            return Ok(Input::Inline(Box::new(Inline { capture, runner })));
        }
        // This may stand for an expression, where only a lone error is valid.
        if input.peek(Token![impl]) || ["forward", "finally"].iter().any(|it| peek_word(input, it))
        {
            return Err(input.error(
                "a runner's members go inside braces of its own: write `runner! { { .. } }` for an inline runner with no state, or `struct NAME { .. }`",
            ));
        }
        let starts = |part: &[TokenTree], next: &TokenTree| {
            is_group(part.last(), Delimiter::Brace)
                && (is_mark(Some(next), '#')
                    || is_word(Some(next), "pub")
                    || is_word(Some(next), "struct"))
        };
        let items = split(input.parse()?, starts)
            .into_iter()
            .filter_map(|tokens| self.runner_or_broken(tokens));
        Ok(Input::Runners(items.collect()))
    }

    fn runner_or_broken(
        &mut self,
        tokens: TokenStream,
    ) -> Option<std::result::Result<RunnerItem, Broken>> {
        let item = (|input: ParseStream| self.runner_item(input)).parse2(tokens.clone());
        item.map_err(|error| {
            self.broken(visibility(tokens.clone()), name_after("struct", tokens), error)
        })
        .transpose()
    }

    fn runner_item(&mut self, input: ParseStream) -> Result<Option<RunnerItem>> {
        let mut attrs = input.call(Attribute::parse_outer)?;
        if !self.enabled(&mut attrs) {
            skip_rest(input);
            return Ok(None);
        }
        let mut hook = |name| {
            let index = attrs.iter().position(|attr| attr.path().is_ident(name));
            index.map(|index| attrs.remove(index).parse_args()).transpose()
        };
        let (entered, exited) = (hook("__entered")?, hook("__exited")?);
        let vis = input.parse()?;
        if input.parse::<Option<Token![struct]>>()?.is_none() {
            return Err(input.error(
                "expected `struct NAME @ STATE { .. }`, or for an inline runner `@ STATE { .. }`, with each `impl` inside the braces",
            ));
        }
        let name = input.parse()?;
        let mut generics: Generics = input.parse()?;
        if input.peek(token::Paren) {
            return Err(input.error("a runner's fields are named, in braces: `struct NAME { field: TYPE } @ STATE { .. }`"));
        }
        let ahead = input.fork();
        let has_fields =
            input.peek(token::Brace) && ahead.parse::<TokenTree>().is_ok() && !ahead.is_empty();
        let fields = has_fields.then(|| input.parse()).transpose()?;
        let sets = signature::sets(input, Declarer::Runner, true)?;
        generics.where_clause = input.parse()?;
        if input.peek(Token![impl]) || input.peek(Token![;]) {
            return Err(input.error(format!("expected the runner's body in braces; {MEMBERS}")));
        }
        let runner = self.runner(
            sets,
            &braces(input, "`@ STATE`, `uses`, `kills` or the runner's body in braces")?,
        )?;
        if !input.is_empty() {
            return Err(input.error("`runner!` holds only runners; write each `impl EFFECT` inside one, and other items outside the macro"));
        }
        Ok(Some(RunnerItem { attrs, vis, name, generics, fields, entered, exited, runner }))
    }

    fn runner(&mut self, sets: Sets, group: &Group) -> Result<Runner> {
        let mut runner = Runner { sets, impls: Vec::new(), forwards: Vec::new(), finally: None };
        let starts = |part: &[TokenTree], next: &TokenTree| {
            is_mark(part.last(), ';')
                || is_group(part.last(), Delimiter::Brace)
                    && (is_mark(Some(next), '#')
                        || ["impl", "forward", "finally", "async", "fn"]
                            .iter()
                            .any(|word| is_word(Some(next), word)))
        };
        all(split(group.stream(), starts).into_iter().map(|tokens| {
            let member = |input: ParseStream| self.member(input, &mut runner);
            member.parse2(tokens).map_err(|error| at(error, Some(group.span_close())))
        }))?;
        Ok(runner)
    }

    fn member(&mut self, input: ParseStream, runner: &mut Runner) -> Result<()> {
        let mut attrs = input.call(Attribute::parse_outer)?;
        if !self.enabled(&mut attrs) {
            skip_rest(input);
        } else if input.parse::<Option<Token![impl]>>()?.is_some() {
            runner.impls.push(self.implementation(attrs, input)?);
        } else if eat_word(input, "forward").is_some() {
            runner.forwards.push(forward(input)?);
        } else {
            let asyncness = input.parse()?;
            let Some(span) = eat_word(input, "finally") else { return Err(input.error(MEMBERS)) };
            let raises = eat_word(input, "raises")
                .map_or(Ok(Vec::new()), |_| signature::types(input, true))?;
            let group = braces(input, "`raises`, or clauses in braces")?;
            let clauses = self.clauses(span, &group, ClauseWord::Finally);
            if runner.finally.replace(OwnFinally { asyncness, raises, clauses }).is_some() {
                return Err(Error::new(
                    span,
                    "a runner has one `finally`; put all of its clauses there",
                ));
            }
        }
        Ok(())
    }

    fn implementation(&mut self, attrs: Vec<Attribute>, input: ParseStream) -> Result<Impl> {
        if input.peek(Token![<]) {
            return Err(input.error("declare generic parameters on the runner, as in `struct Cell<T> @ T { impl State<T> { .. } }`"));
        }
        let effect = signature::effect_path(input)?;
        if input.peek(Token![for]) {
            return Err(input
                .error("write just `impl EFFECT { .. }`; it is for the runner that it stands in"));
        }
        let group = braces(input, "co-operations in braces")?;
        let co_operations = all(members(group.stream()).into_iter().map(|tokens| {
            (|input: ParseStream| self.co_operation(input))
                .parse2(tokens)
                .map_err(|error| at(error, Some(group.span_close())))
        }))?;
        Ok(Impl { attrs, effect, co_operations: co_operations.into_iter().flatten().collect() })
    }

    fn co_operation(&mut self, input: ParseStream) -> Result<Option<CoOperation>> {
        let mut attrs = input.call(Attribute::parse_outer)?;
        let enabled = self.enabled(&mut attrs);
        if !input.peek(Token![fn]) && !input.peek(Token![async]) {
            return Err(input.error("expected a co-operation, written `fn NAME(..) { .. }` with no `pub`, `user` or `kernel`"));
        }
        let signature = self.named_signature(input, Declarer::CoOperation)?;
        let body = braces(input, "`raises`, or the co-operation's body")?;
        Ok(enabled.then(|| CoOperation { attrs, signature, body: self.block(&body) }))
    }
}

/// `EFFECTS [=> |op| KERNEL CODE];`
fn forward(input: ParseStream) -> Result<Forward> {
    let effects = signature::effects(input, true)?;
    let hook = |_| {
        if input.parse::<Option<Token![|]>>()?.is_none() {
            return Err(
                input.error("a hook takes the operation's name: `forward EFFECTS => |op| ..;`")
            );
        }
        let pat = Pat::parse_single(input)?;
        if input.parse::<Option<Token![:]>>()?.is_some() {
            input.parse::<syn::Type>()?;
        }
        input.parse::<Token![|]>()?;
        let brace_token = token::Brace(proc_macro2::Span::mixed_site().located_at(input.span()));
        Ok((pat, Block { brace_token, stmts: vec![Stmt::Expr(input.parse()?, None)] }))
    };
    let hook = input.parse::<Option<Token![=>]>>()?.map(hook).transpose()?;
    input.parse::<Option<Token![;]>>()?;
    Ok(Forward { effects, hook })
}
