//! The statements of `#[coop::scope]`. To Rust's grammar they are calls of macros.

use proc_macro2::{Span, TokenStream};
use syn::parse::discouraged::Speculative as _;
use syn::parse::{ParseStream, Parser as _};
use syn::punctuated::Punctuated;
use syn::{
    Attribute, Block, Error, Expr, ImplItemFn, Local, Macro, Pat, Path, Result, Stmt, Token,
};

/// The name of one of those macros.
#[derive(Clone, Copy, PartialEq)]
pub enum Word {
    /// `always!`
    Always,
    /// `on_success!`
    OnSuccess,
    /// `on_failure!`
    OnFailure,
    /// `using!`
    Using,
    /// `commit!`
    Commit,
    /// `discard!`
    Discard,
}

impl Word {
    /// The word that is spelt so.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "always" => Self::Always,
            "on_success" => Self::OnSuccess,
            "on_failure" => Self::OnFailure,
            "using" => Self::Using,
            "commit" => Self::Commit,
            "discard" => Self::Discard,
            _ => return None,
        })
    }

    /// The word that a call has, and its span.
    pub fn of(call: &Macro) -> Option<(Self, Span)> {
        let name = call.path.get_ident()?;
        Some((Self::named(&name.to_string())?, name.span()))
    }

    /// Whether it marks a jump, and so is not a statement.
    pub fn is_mark(self) -> bool {
        matches!(self, Self::Commit | Self::Discard)
    }
}

/// What a statement does once the rest of its block is left.
pub enum CleanUp {
    /// `always!`, `on_success!` or `on_failure!`.
    Action {
        /// What `always!(|ending| ..)` binds.
        ending: Option<Pat>,
        /// The action, between the brackets of the call.
        code: Block,
    },
    /// `using!`.
    Using {
        /// The runner.
        runner: Expr,
        /// Its initial state, unless it has none.
        state: Option<Expr>,
    },
}

/// The call in a statement, if that is `always!`, `on_success!`, `on_failure!` or `using!`, and its attributes.
pub fn statement_call(stmt: &mut Stmt) -> Option<(&Macro, &mut Vec<Attribute>)> {
    let (call, attrs) = match stmt {
        Stmt::Macro(stmt) => (&stmt.mac, &mut stmt.attrs),
        Stmt::Expr(Expr::Macro(call), _) => (&call.mac, &mut call.attrs),
        Stmt::Local(Local { attrs, init: Some(init), .. }) if init.diverge.is_none() => {
            let Expr::Macro(call) = &*init.expr else { return None };
            Word::of(&call.mac).filter(|(word, _)| *word == Word::Using)?;
            (&call.mac, attrs)
        }
        _ => return None,
    };
    Word::of(call).filter(|(word, _)| !word.is_mark()).map(|_| (call, attrs))
}

impl CleanUp {
    /// Parses the arguments of a statement.
    ///
    /// # Errors
    ///
    /// Fails if they do not fit its word.
    pub fn parse(word: Word, call: &Macro) -> Result<Self> {
        let span = call.delimiter.span().join();
        if word == Word::Using {
            let mut all =
                call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)?.into_iter();
            return match (all.next(), all.next(), all.next()) {
                (None, ..) | (Some(Expr::Try(_)), None, _) | (.., Some(_)) => {
                    Err(Error::new(span, "write `using!(RUNNER, STATE)`"))
                }
                (Some(runner), state, None) => Ok(Self::Using { runner, state }),
            };
        }
        let action = |input: ParseStream| {
            let ahead = input.fork();
            if !input.peek(Token![let])
                && let Ok(action) = ahead.parse()
                && ahead.parse::<Option<Token![,]>>().is_ok()
                && ahead.is_empty()
            {
                input.advance_to(&ahead);
                return Ok(vec![Stmt::Expr(action, None)]);
            }
            let tokens: TokenStream = input.parse()?;
            // A last `let` needs no `;`.
            let ended =
                |error| Block::parse_within.parse2(quote::quote!(#tokens;)).map_err(|_| error);
            Block::parse_within.parse2(tokens.clone()).or_else(ended)
        };
        let (mut stmts, mut ending) = (call.parse_body_with(action)?, None);
        if let [Stmt::Expr(Expr::Closure(closure), None)] = stmts.as_mut_slice() {
            let is_plain = closure.capture.is_none() && closure.asyncness.is_none();
            if word != Word::Always || closure.inputs.len() != 1 || !is_plain {
                let message = "write the action itself, not a closure; only `always!(|ending| ..)` takes a parameter";
                return Err(Error::new(span, message));
            }
            ending = closure.inputs.first().cloned();
            stmts =
                vec![Stmt::Expr(std::mem::replace(&mut *closure.body, Expr::PLACEHOLDER), None)];
        }
        let brace_token = syn::token::Brace(*call.delimiter.span());
        Ok(Self::Action { ending, code: Block { brace_token, stmts } })
    }
}

/// Parses the function that the attribute stands on.
///
/// # Errors
///
/// Fails if it is any other item, or is nested too deeply.
pub fn function(item: TokenStream) -> Result<ImplItemFn> {
    crate::parse::check_depth(item.clone())?;
    let is_body = |tree| matches!(tree, proc_macro2::TokenTree::Group(it) if it.delimiter() != proc_macro2::Delimiter::Parenthesis);
    let is_function = item
        .clone()
        .into_iter()
        .any(|tree| matches!(tree, proc_macro2::TokenTree::Ident(word) if word == "fn"));
    if !is_function || !item.clone().into_iter().last().is_some_and(is_body) {
        let message = "`#[coop::scope]` stands on a function or a method that has a body";
        return Err(Error::new(Span::call_site(), message));
    }
    syn::parse2(item)
}

/// Parses the attribute's arguments: nothing, or `crate = PATH`.
///
/// # Errors
///
/// Fails on anything else.
pub fn facade(arguments: TokenStream) -> Result<Option<Path>> {
    let path = |input: ParseStream| {
        if input.is_empty() {
            return Ok(None);
        }
        let is_crate = input.parse::<Token![crate]>().and_then(|_| input.parse::<Token![=]>());
        is_crate.map_err(|it| Error::new(it.span(), "the only argument is `crate = PATH`"))?;
        let path = match input.parse::<Option<syn::LitStr>>()? {
            Some(text) => text.parse()?,
            None => input.call(Path::parse_mod_style)?,
        };
        input.parse::<Option<Token![,]>>().map(|_| Some(path))
    };
    path.parse2(arguments)
}
