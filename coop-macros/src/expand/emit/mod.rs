//! How types, paths and attributes are spelt. Nothing here changes, or looks inside a body.

mod broken;
mod core_path;
pub mod docs;
pub mod generics;
pub mod names;
mod owner;
pub mod sets;
mod types;

pub use broken::broken;
pub use core_path::CorePath;
pub use owner::Owner;

use crate::check::{Actions, Checked};
use coop_syntax::{Effect, Forms, Function};
use proc_macro2::{Ident, Span, TokenStream};
use std::cell::OnceCell;
use syn::Attribute;

/// An item of λcoop's that may stand among Rust's.
#[derive(Clone, Copy)]
pub enum Item<'a> {
    Effect(&'a Effect),
    Function(&'a Function),
}

type Define = fn(Emitter, &Owner, Item) -> TokenStream;

/// What all of an expansion may read.
#[derive(Clone, Copy)]
pub struct Emitter<'a> {
    /// `$crate`, as the facade's wrapper passed it.
    facade: &'a Ident,
    program: &'a Checked,
    define: Define,
    /// Whether `#[diagnostic::..]` resolves. Finding out reads files, so it waits until it is asked.
    pub has_prelude: &'a OnceCell<bool>,
    /// Whether the user has turned our warnings off here.
    pub allows_deprecated: bool,
    /// Whether the core is in scope under a short name, as it is in a body.
    in_body: bool,
}

impl<'a> Emitter<'a> {
    pub fn new(
        facade: &'a Ident,
        program: &'a Checked,
        has_prelude: &'a OnceCell<bool>,
        define: Define,
    ) -> Self {
        Self { facade, program, define, has_prelude, allows_deprecated: false, in_body: false }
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

    /// What an item defines, as a member of `owner`.
    pub fn define(self, owner: &Owner, item: Item) -> TokenStream {
        (self.define)(self.enter_item(), owner, item)
    }

    /// The path of the core's items.
    pub fn core(self, span: Span) -> CorePath {
        CorePath::new((!self.in_body).then_some(self.facade), span)
    }

    /// The line of the facade that asks whether a `?` is missing, for the compiler to quote.
    pub fn hint(self) -> Span {
        self.facade.span()
    }

    /// A statement whose code is checked for types and lints, but is never run or checked for borrows.
    pub fn unreached(self, code: &TokenStream, span: Span) -> TokenStream {
        let c = self.core(span);
        q!(span =>
            #[allow(unreachable_code)]
            if false { #c::ruled_out(); #code }
        )
    }

    /// Declares `witness` with the type that is expected of `code`, or of the `Ok` that it gives.
    pub fn expecting(self, witness: &Ident, is_ok: bool, code: &TokenStream) -> TokenStream {
        let (span, c) = (witness.span(), self.core(witness.span()));
        let any = q!(span => #witness.any());
        let any = if is_ok { q!(span => #c::Ok(#any)) } else { any };
        q!(span =>
            let #witness = #c::Witness::NEW;
            if false {
                #[allow(unreachable_code)]
                { #c::ruled_out(); #any }
            } else {
                #code
            }
        )
    }

    /// Runs `code` as a closure's body, which no jump can leave.
    pub fn sealed(self, code: &TokenStream, span: Span) -> TokenStream {
        let c = self.core(span);
        q!(span => #c::run(#[inline] || #code))
    }

    /// `PREFIX { CODE }`, as [`covered`] has it, for user code that has no braces of its own.
    pub fn enclosed(
        self,
        prefix: &TokenStream,
        code: &TokenStream,
        ends: [Span; 2],
    ) -> TokenStream {
        let ([first, last], block) = (ends, covered(ends[0], code));
        if !proc_macro::is_available() || first.unwrap().file() != last.unwrap().file() {
            return q!(first => #prefix #block);
        }
        let (c, end) = (self.enter_item().core(first), self.facade.span().located_at(last));
        spanned!(end => #c::enclosed!(#prefix #block))
    }
}

/// The body of a generated function or closure, in the user's own `braces`. Coverage counts only the code
/// that lies between them. The inner braces keep `code` to our own edition.
pub fn covered(braces: Span, code: &TokenStream) -> TokenStream {
    let block = q!(braces => { #code });
    spanned!(braces => { #block })
}

pub const LINT_LEVELS: [&str; 4] = ["allow", "warn", "deny", "forbid"];

pub fn is_one_of(attr: &Attribute, names: &[&str]) -> bool {
    names.iter().any(|name| attr.path().is_ident(name))
}
