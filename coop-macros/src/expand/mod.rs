//! Syntax tree to Rust.
//!
//! Generated names are hygienic, and generated tokens are located at the user's token that they stand
//! for. So errors point at the user's code, while lints see that the code came from a macro.

/// `quote!`, with hygienic tokens located at a span.
macro_rules! q {
    ($span:expr => $($tokens:tt)*) => { quote::quote_spanned!($crate::expand::at($span) => $($tokens)*) };
}

mod application;
mod argument;
mod blocks;
mod body;
mod clauses;
mod closure;
mod defaults;
mod diagnostics;
mod docs;
mod effect;
mod erasure;
mod function;
mod generics;
mod inline;
mod locals;
mod operands;
mod outlined;
mod own_finally;
mod perform;
mod relays;
mod runner;
mod sets;
mod visit;

use crate::syntax::{
    Broken, Forms, Header, Input, Macro, Mode, Program, Undecided, stand_in, unknown_type,
};
use body::{Code, Goal};
use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens as _;
use syn::visit_mut::VisitMut as _;
use syn::{Block, Error, Lifetime};

struct Expander {
    facade: Ident,
    forms: Forms,
    code: Code,
    locals: locals::Locals,
    /// The routers of the current body, each with the number of clauses that it must plan for.
    routers: Vec<(Ident, usize)>,
    /// What a closure type with no `uses` may use here.
    caller: Option<TokenStream>,
    owner: Owner,
    /// Whether the core is in scope under a short name, as it is in a body.
    in_body: bool,
    /// The label of the innermost loop, once it has one.
    innermost_loop: Option<Lifetime>,
    /// Whether `#[diagnostic::..]` resolves, once that has been asked.
    has_prelude: std::cell::OnceCell<bool>,
    /// Counts generated names.
    names: usize,
    /// Counts `Box::pin(..).await?`, which marks a function that may be recursive.
    boxed_calls: usize,
    /// Counts rewritten expressions.
    rewrites: usize,
}

/// What the current item is a member of.
enum Owner {
    Module,
    Impl(syn::Generics),
    /// A trait or an impl of one, with the types that stand for the trait's parameters.
    Trait(Vec<String>),
}

pub fn program(program: Program) -> TokenStream {
    let mut expander = Expander {
        facade: program.facade,
        forms: program.forms,
        code: Code::default(),
        locals: locals::Locals::default(),
        routers: Vec::new(),
        caller: None,
        owner: Owner::Module,
        in_body: false,
        innermost_loop: None,
        has_prelude: std::cell::OnceCell::new(),
        names: 0,
        boxed_calls: 0,
        rewrites: 0,
    };
    // Errors come last: an editor completes half-typed code only if what precedes it expands as usual.
    let errors: TokenStream = program.errors.0.into_iter().map(Error::into_compile_error).collect();
    let expression = match program.input {
        Input::Items(mut items) => {
            items.iter_mut().for_each(|item| expander.visit_stmt_mut(item));
            return quote::quote!(#(#items)* #errors);
        }
        Input::Runners(runners) => {
            let runners = runners.into_iter().map(|runner| match runner {
                Ok(item) => expander.runner(item),
                Err(item) => broken(&item, true),
            });
            return quote::quote!(#(#runners)* #errors);
        }
        Input::Undecided(undecided) => return expander.decide(undecided),
        Input::Block(header, block) => expander.top_level(header, block),
        Input::Inline(inline) => expander.inline(*inline),
        Input::Broken(stand_in) => stand_in.into_token_stream(),
    };
    q!(Span::call_site() => { #errors #expression })
}

fn at(span: Span) -> Span {
    Span::mixed_site().located_at(span)
}

/// Defines the name of a broken item as something of unknown type, about which nothing is reported.
fn broken(Broken { vis, name, error }: &Broken, is_type: bool) -> TokenStream {
    let Some(name) = name else { return TokenStream::new() };
    let (value, ty) = (stand_in(error), unknown_type(error));
    let alias = is_type.then(|| q!(name.span() => #vis type #name = #ty;));
    q!(name.span() => #alias #[allow(non_upper_case_globals)] #vis const #name: #ty = #value;)
}

impl Expander {
    /// The path of the core's items.
    fn core(&self, span: Span) -> TokenStream {
        if self.in_body {
            return q!(span => __coop);
        }
        let mut facade = self.facade.clone();
        facade.set_span(facade.span().located_at(span));
        q!(span => #facade::__private)
    }

    fn fresh(&mut self, stem: &str, span: Span) -> Ident {
        self.names += 1;
        Ident::new(&format!("__{stem}{}", self.names), at(span))
    }

    fn label(&mut self, span: Span) -> Lifetime {
        Lifetime { apostrophe: at(span), ident: self.fresh("block", span) }
    }

    /// `coop!` as an expression.
    fn top_level(&mut self, header: Header, block: Block) -> TokenStream {
        let span = Span::call_site();
        let c = self.core(span);
        let raises = self.exceptions(header.raises.as_slice(), span);
        let goal = Goal {
            mode: Mode::User,
            is_async: header.is_async,
            value: None,
            raises,
            kills: None,
            span,
        };
        let body = self.root(goal, block);
        let body =
            self.sealed(q!(span => { let __cx = &mut #c::Top; #body }), header.is_async, span);
        let value = if header.raises.is_some() {
            q!(span => #c::into_result(#body))
        } else {
            q!(span => #c::into_value(#body))
        };
        let capture = header.capture;
        if header.is_async { q!(span => async #capture { #value }) } else { value }
    }

    /// Expands the input again under each value of a `cfg` predicate. Only one of the two is compiled.
    fn decide(
        &self,
        Undecided { which, is_expression, predicate, decided, tokens }: Undecided,
    ) -> TokenStream {
        let span = Span::call_site();
        let (c, facade) = (self.core(span), &self.facade);
        let expand =
            if which == Macro::Coop { q!(span => expand_coop) } else { q!(span => expand_runner) };
        let [yes, no] = [true, false].map(|holds| {
            let call = q!(span => #c::#expand! { #facade [#decided (#predicate) #holds] #tokens });
            if is_expression { q!(span => { #call }) } else { call }
        });
        let both = q!(span => #[cfg(#predicate)] #yes #[cfg(not(#predicate))] #no);
        if is_expression { q!(span => { #both }) } else { both }
    }
}
