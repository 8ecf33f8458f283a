//! What rust-analyzer gets in place of the expansion: a *sketch*, which has the same names, scopes and
//! types of values, and is never compiled.
//!
//! The real expansion cannot serve an editor:
//!
//! - It locates generated tokens at the user's, so that errors point there. An editor takes every such
//!   token for the user's own, and shows all of their definitions. A sketch lends no span.
//! - Its hidden variables and type parameters are offered as completions, whatever their hygiene. A
//!   sketch has none: a call is a plain function that gives a `Result`.
//! - To complete, rust-analyzer expands the input with and without a marker at the cursor, and needs the
//!   two to be the same text up to there. So code that does not parse is kept, token for token, and what
//!   comes before a token never depends on whether its statement parsed.
//!
//! Mistakes in effects and sets are left to the compiler, which an editor runs on saving.

mod blocks;
mod items;
mod runners;
mod signatures;
mod spacing;

use crate::check;
use crate::invocation::Invocation;
use crate::template::concat;
use coop_syntax::{
    Callee, Cfg, Form, FormId, Forms, Header, Input, PLACEHOLDER, Program, StopWord,
};
use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::ToTokens;
use std::sync::LazyLock;
use syn::{Error, Result, Stmt};

/// Whether this process is rust-analyzer's macro server, which other editors use too. Stable Rust gives
/// a macro no better sign, and a compiler never has that name.
pub fn is_asking() -> bool {
    static IS_ASKING: LazyLock<bool> = LazyLock::new(|| {
        let program = std::env::current_exe().unwrap_or_default();
        program.file_name().is_some_and(|name| name.to_string_lossy().starts_with("rust-analyzer"))
    });
    *IS_ASKING
}

#[derive(Clone)]
struct Sketch<'a> {
    forms: &'a Forms,
    /// The path of the core's items.
    core: TokenStream,
    /// The path of the facade's `editor` module.
    e: TokenStream,
    /// Whether the code at hand may await.
    is_async: bool,
}

pub fn sketch(call: &Invocation) -> Result<TokenStream> {
    whole(call).map(spacing::normalised)
}

/// A sketch that was written by hand, with the docs of the item that it stands for.
pub fn replaced(item: TokenStream, sketch: TokenStream) -> TokenStream {
    let trees: Vec<_> = item.into_iter().collect();
    let count = trees.iter().step_by(2).take_while(|tree| tree.to_string() == "#").count();
    let attributes = trees.iter().take(2 * count);
    plain!(#(#attributes)* #sketch)
}

fn whole(call: &Invocation) -> Result<TokenStream> {
    let Program { input, forms, errors, .. } =
        coop_syntax::parse(call.which, call.tokens.clone(), Cfg::Keep)?;
    let errors = concat(mistakes(call, errors)?.iter().map(Error::to_compile_error));
    let facade = &call.facade;
    let core = plain!(#facade::__private);
    let sketch = Sketch { forms: &forms, e: plain!(#core::editor), core, is_async: false };
    let expression = match &input {
        Input::Items(stmts) if stmts.iter().any(|stmt| !sketch.is_unparsed(stmt)) => {
            let items = sketch.code(&plain!(#(#stmts)*));
            return Ok(plain!(#items #errors));
        }
        Input::Runners(runners) => {
            let runners = runners.iter().map(|runner| match runner {
                Ok(item) => sketch.runner(item),
                Err(item) => sketch.broken(item),
            });
            return Ok(plain!(#(#runners)* #errors));
        }
        Input::Items(stmts) => sketch.top_level(&Header::default(), &plain!({ #(#stmts)* })),
        Input::Block(header, block) => {
            let stmts = &block.stmts;
            sketch.top_level(header, &plain!({ #(#stmts)* }))
        }
        Input::Inline(inline) => sketch.inline(inline),
    };
    Ok(if errors.is_empty() { plain!((#expression)) } else { plain!((#expression, { #errors }).0) })
}

/// The checker's mistakes too, unless they may depend on a `cfg`.
fn mistakes(call: &Invocation, parsed: Vec<Error>) -> Result<Vec<Error>> {
    let program = coop_syntax::parse(call.which, call.tokens.clone(), Cfg::Decided(&[]))?;
    Ok(if program.undecided.is_none() { check::program(program).errors } else { parsed })
}

/// A name that the user's code at `user` can refer to, though it stands nowhere in that code.
fn visible(name: &str, user: Span) -> proc_macro2::Ident {
    proc_macro2::Ident::new(name, Span::call_site().resolved_at(user))
}

impl Sketch<'_> {
    fn awaiting(&self, is_async: bool) -> Self {
        Self { is_async, ..self.clone() }
    }

    fn is_unparsed(&self, stmt: &Stmt) -> bool {
        let Stmt::Macro(call) = stmt else { return false };
        FormId::of_macro(&call.mac).is_some_and(|id| matches!(self.forms[id], Form::Unparsed(_)))
    }

    /// The tokens of any node, with each form among them sketched.
    fn code(&self, node: &dyn ToTokens) -> TokenStream {
        let (mut trees, mut code) = (node.to_token_stream().into_iter(), Vec::new());
        while let Some(tree) = trees.next() {
            match tree {
                TokenTree::Ident(word) if word == PLACEHOLDER => {
                    if let Some(id) = FormId::after_name(&mut trees) {
                        code.extend(self.form(id));
                    }
                }
                TokenTree::Ident(word) if word == "break" && is_stop(trees.clone()) => {
                    trees.nth(1);
                    // Only this, of Rust's prefixes, takes a value of any type and diverges.
                    code.extend(plain!(do yeet));
                }
                TokenTree::Ident(name) if is_bail(&name, trees.clone()) => {
                    let start = path_start(&code);
                    let path = concat(code.split_off(start).iter());
                    let call = self.code(&concat(trees.by_ref().take(2)));
                    // Its `return` must not be taken for the body's. A program's own may `break` too.
                    let e = &self.e;
                    let call = plain!(async { loop { #path #name #call; }; #e::any() });
                    code.extend(if name == "bail" {
                        plain!((do yeet #call))
                    } else {
                        plain!((#call, #e::any()).1)
                    });
                }
                TokenTree::Group(old) => {
                    let mut new = Group::new(old.delimiter(), self.code(&old.stream()));
                    new.set_span(old.span());
                    code.push(TokenTree::from(new));
                }
                other => code.push(other),
            }
        }
        code.into_iter().collect()
    }

    fn form(&self, id: FormId) -> TokenStream {
        match &self.forms[id] {
            Form::Effect(effect) => self.effect(effect),
            Form::Function(function) => self.function(function),
            Form::Using(using) => self.using(using),
            Form::Kernel(kernel) => self.kernel(kernel),
            Form::Handle(handle) => self.handle(handle),
            Form::Closure(closure) => self.closure(closure),
            Form::ClosureType(closure) => self.closure_type(closure),
            Form::RunnerType(runner) => self.runner_type(runner),
            Form::Arguments(arguments) => self.code(&arguments.lifted),
            Form::Broken(item) => self.broken(item),
            Form::Unparsed(unparsed) => self.code(&unparsed.tokens),
            Form::Disabled => plain!(),
        }
    }
}

/// Whether the tokens after a `break` make it `raise` or `kill`.
fn is_stop(mut trees: impl Iterator<Item = TokenTree>) -> bool {
    matches!(trees.nth(1), Some(TokenTree::Ident(label)) if StopWord::of_label(&label).is_some())
}

/// Whether a name and the tokens after it are a call of `bail!` or `ensure!`.
fn is_bail(name: &proc_macro2::Ident, mut trees: impl Iterator<Item = TokenTree>) -> bool {
    matches!(Callee::named(&name.to_string()), Callee::Bail | Callee::Ensure)
        && matches!(trees.next(), Some(TokenTree::Punct(mark)) if mark.as_char() == '!')
        && matches!(trees.next(), Some(TokenTree::Group(_)))
}

/// Where the segments of a path start, if some tokens end in any.
fn path_start(mut trees: &[TokenTree]) -> usize {
    while let [before @ .., TokenTree::Punct(one), TokenTree::Punct(two)] = trees
        && [one.as_char(), two.as_char()] == [':'; 2]
    {
        trees = if let [rest @ .., TokenTree::Ident(_)] = before { rest } else { before };
    }
    trees.len()
}
