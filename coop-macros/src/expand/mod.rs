//! A checked program to Rust.
//!
//! The modules are layers, and each uses only those above it:
//!
//! | module | what it writes |
//! |---|---|
//! | `emit` | types, paths and attributes |
//! | `body` | code. It alone keeps state, for one body at a time, and returns what it learned |
//! | `instrument` | the span of `#[instrument]`, around a body |
//! | `function` | user and kernel functions |
//! | `effect` | effects and their operations |
//! | `runner` | runners |
//!
//! Code may hold items, so `body` hands each back to [`define`] through the [`Emitter`].
//!
//! In every template, `#c` is the path of the core's items.

mod body;
mod effect;
mod emit;
mod function;
mod instrument;
mod runner;

pub use emit::{Emitter, docs, generics};
#[cfg(feature = "scope")]
pub use {body::keep_precedence, emit::covered};

use crate::check::Checked;
use crate::template::concat;
use body::{Expected, Goal, Lowering, Raises};
use coop_syntax::{Form, FormId, Header, Input, Mode, stand_in};
use emit::{Item, Owner, broken};
use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens as _;
use syn::visit_mut::VisitMut as _;
use syn::{Block, Error, Stmt};

pub fn program(facade: &Ident, program: &Checked) -> TokenStream {
    let has_prelude = std::cell::OnceCell::new();
    let emit = Emitter::new(facade, program, &has_prelude, define);
    let errors = concat(program.errors.iter().map(Error::to_compile_error));
    let expression = match &program.input {
        Ok(Input::Items(items)) => {
            let items = items.iter().filter_map(|found| item(emit, found));
            return plain!(#(#items)* #errors);
        }
        Ok(Input::Runners(runners)) => {
            let runners = runners.iter().map(|runner| match runner {
                Ok(item) => runner::item(emit, item),
                Err(item) => broken(item, true),
            });
            return plain!(#(#runners)* #errors);
        }
        Ok(Input::Block(header, block)) => top_level(emit, header, block),
        Ok(Input::Inline(inline)) => runner::inline(emit, inline),
        Err(error) => stand_in(error),
    };
    q!(Span::call_site() => { #errors #expression })
}

/// An item of `coop!`. Tokens that did not parse define nothing, and their error is reported apart.
fn item(emit: Emitter, item: &Stmt) -> Option<TokenStream> {
    if let Stmt::Macro(call) = item
        && FormId::of_macro(&call.mac)
            .is_some_and(|id| matches!(emit.forms()[id], Form::Unparsed(_)))
    {
        return None;
    }
    let mut item = item.clone();
    Lowering::new(emit).visit_stmt_mut(&mut item);
    Some(item.into_token_stream())
}

/// What an effect or a function defines, wherever it stands.
fn define(emit: Emitter, owner: &Owner, item: Item) -> TokenStream {
    match item {
        Item::Effect(found) => effect::item(emit, found),
        Item::Function(found) => function::item(emit, owner, found),
    }
}

/// `coop!` as an expression.
fn top_level(emit: Emitter, header: &Header, block: &Block) -> TokenStream {
    let (span, Header { is_async, capture, raises, .. }) = (Span::call_site(), header);
    let c = emit.core(span);
    let witness = Ident::new("__expected", crate::at(span));
    let goal = Goal {
        value: Expected::Witnessed(witness.clone()),
        raises: Raises::listed(emit, raises.as_slice(), span),
        kills: emit.kills(Mode::User, &[], span),
        span,
    };
    let outcome = Lowering::new(emit).body(&goal, &[], block).outcome;
    let code = q!(span => let __cx = &mut #c::Top; #outcome);
    let ends = [block.brace_token.span.open(), header.end.unwrap_or(span)];
    if *is_async {
        let code = q!(span => let #witness = #c::Witness::NEW; #code);
        let future = emit.enclosed(&q!(span => async #capture), &code, ends);
        return q!(span => #c::coop_future(#future));
    }
    let outcome = emit.sealed(&emit.enclosed(&TokenStream::new(), &code, ends), span);
    let value = match raises {
        Some(_) => q!(span => #c::into_result(#outcome)),
        None => q!(span => #c::into_value(#outcome)),
    };
    emit.expecting(&witness, raises.is_some(), &value)
}
