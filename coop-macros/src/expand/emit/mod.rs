//! How types, paths and attributes are spelt. Nothing here changes, or looks inside a body.

mod diagnostics;
pub mod docs;
pub mod generics;
pub mod names;
pub mod sets;
mod types;

use crate::check::{Actions, Checked};
use coop_syntax::Forms;
use proc_macro2::{Ident, Span, TokenStream};
use std::cell::OnceCell;
use syn::Attribute;

/// What all of an expansion may read.
#[derive(Clone, Copy)]
pub struct Emitter<'a> {
    /// `$crate`, as the facade's wrapper passed it.
    facade: &'a Ident,
    program: &'a Checked,
    /// Whether `#[diagnostic::..]` resolves. Finding out reads files, so it waits until it is asked.
    has_prelude: &'a OnceCell<bool>,
    /// Whether the core is in scope under a short name, as it is in a body.
    in_body: bool,
}

impl<'a> Emitter<'a> {
    pub fn new(facade: &'a Ident, program: &'a Checked, has_prelude: &'a OnceCell<bool>) -> Self {
        Self { facade, program, has_prelude, in_body: false }
    }

    pub fn forms(self) -> &'a Forms {
        &self.program.forms
    }

    pub fn actions(self) -> &'a Actions {
        &self.program.actions
    }

    pub fn is_in_body(self) -> bool {
        self.in_body
    }

    /// The emitter for the inside of a body, and the import that it needs if it is the outermost.
    pub fn enter_body(self, span: Span) -> (Self, Option<TokenStream>) {
        let import = (!self.in_body).then(|| {
            let c = self.core(span);
            q!(span => use #c as __coop;)
        });
        (Self { in_body: true, ..self }, import)
    }

    /// The emitter for an item, which sees nothing of the code around it.
    pub fn enter_item(self) -> Self {
        Self { in_body: false, ..self }
    }

    /// The path of the core's items.
    pub fn core(self, span: Span) -> TokenStream {
        if self.in_body {
            return q!(span => __coop);
        }
        let mut facade = self.facade.clone();
        facade.set_span(facade.span().located_at(span));
        q!(span => #facade::__private)
    }

    /// The line of the facade that asks whether a `?` is missing, for the compiler to quote.
    pub fn hint(self) -> Span {
        self.facade.span()
    }

    /// Runs code in a closure or an `async` block, which no jump can leave.
    pub fn sealed(self, code: &TokenStream, is_async: bool, span: Span) -> TokenStream {
        let c = self.core(span);
        if is_async {
            q!(span => #c::run_async(async { #code }).await)
        } else {
            q!(span => #c::run(#[inline] || #code))
        }
    }
}

pub const LINT_LEVELS: [&str; 4] = ["allow", "warn", "deny", "forbid"];

pub fn is_one_of(attr: &Attribute, names: &[&str]) -> bool {
    names.iter().any(|name| attr.path().is_ident(name))
}
