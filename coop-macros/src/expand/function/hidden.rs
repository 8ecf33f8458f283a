//! The type parameters that a function has besides its own. See `coop_core::Packed`.

use crate::at;
use crate::expand::emit::CorePath;
use crate::expand::emit::sets::nested;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::ToTokens as _;

pub struct Hidden {
    core: CorePath,
    span: Span,
    /// Whether they are slots of a single parameter, so that a turbofish takes one `_`.
    packed: bool,
    names: Vec<Ident>,
    pub bounds: Vec<TokenStream>,
}

impl Hidden {
    pub fn new(core: CorePath, packed: bool, span: Span) -> Self {
        Self { core, span, packed, names: Vec::new(), bounds: Vec::new() }
    }

    pub fn fresh(&mut self, stem: &str) -> TokenStream {
        let index = self.names.len();
        let mut name = format!("__{stem}");
        if self.names.iter().any(|taken| *taken == name) {
            name += &format!("_{index}");
        }
        self.names.push(Ident::new(&name, at(self.span)));
        self.get(index)
    }

    fn slot(&self, index: usize) -> TokenStream {
        let (c, slot) = (&self.core, Literal::usize_unsuffixed(index));
        if index == 0 {
            q!(self.span => #c::PerformedWithQuestionMark)
        } else {
            q!(self.span => #c::Slot<#slot>)
        }
    }

    fn get(&self, index: usize) -> TokenStream {
        if !self.packed {
            return self.names[index].to_token_stream();
        }
        let slot = self.slot(index);
        q!(self.span => <__Caller as #slot>::Type)
    }

    pub fn params(&self) -> TokenStream {
        let (names, slots) = (&self.names, (0..self.names.len()).map(|index| self.slot(index)));
        if self.packed {
            q!(self.span => __Caller: #(#slots)+*)
        } else {
            q!(self.span => #(#names),*)
        }
    }

    /// The last type argument of the function's computation, with its comma.
    pub fn marker(&self) -> Option<TokenStream> {
        let (c, count) = (&self.core, Literal::usize_unsuffixed(self.names.len()));
        self.packed.then(|| q!(self.span => , #c::Packed<__Caller, #count>))
    }

    /// Arguments for these parameters: the parameters themselves, with the first few replaced.
    pub fn arguments(&self, first: &[TokenStream]) -> TokenStream {
        let others = (first.len()..self.names.len()).map(|index| self.get(index));
        let all: Vec<_> = first.iter().cloned().chain(others).collect();
        if self.packed { nested(&all, self.span) } else { q!(self.span => #(#all),*) }
    }

    /// The names to add to a `use<..>` bound.
    pub fn names(&self) -> Vec<Ident> {
        if self.packed { vec![Ident::new("__Caller", at(self.span))] } else { self.names.clone() }
    }
}
