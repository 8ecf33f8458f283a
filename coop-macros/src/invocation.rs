//! What the facade's wrappers pass to the macros, and how a `cfg` predicate gets decided.

use coop_syntax::{Input, Macro};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser as _};
use syn::{Error, LitBool, Result, parenthesized};

/// `$crate [(unix) true (feature = "x") false ..] TOKENS`
pub struct Invocation {
    pub which: Macro,
    /// `$crate`
    pub facade: Ident,
    pub decided: Vec<(TokenStream, bool)>,
    /// What the user wrote.
    pub tokens: TokenStream,
}

impl Invocation {
    pub fn new(which: Macro, input: TokenStream) -> Result<Self> {
        let mut trees = input.into_iter();
        let (Some(TokenTree::Ident(facade)), Some(TokenTree::Group(decided))) =
            (trees.next(), trees.next())
        else {
            let message = "call this through `coop::coop!` or `coop::runner!`";
            return Err(Error::new(Span::call_site(), message));
        };
        let decided = decisions.parse2(decided.stream())?;
        Ok(Self { which, facade, decided, tokens: trees.collect() })
    }

    /// Calls the macro again under each value of a predicate, since `cfg` cannot stand in a type or a
    /// `where` clause. Only one of the two calls is compiled.
    pub fn decide(&self, predicate: &TokenStream, input: &Input) -> TokenStream {
        let (span, Self { facade, tokens, .. }) = (Span::call_site(), self);
        let is_expression = matches!(input, Input::Block(..) | Input::Inline(_));
        let whole = |code| if is_expression { q!(span => { #code }) } else { code };
        let name = match self.which {
            Macro::Coop => q!(span => expand_coop),
            Macro::Runner => q!(span => expand_runner),
        };
        let [yes, no] = [true, false].map(|holds| {
            let decided = self.decided.iter().map(|(known, holds)| q!(span => (#known) #holds));
            whole(q!(span =>
                #facade::__private::#name! { #facade [#(#decided)* (#predicate) #holds] #tokens }
            ))
        });
        whole(q!(span =>
            #[cfg(#predicate)] #yes
            #[cfg(not(#predicate))] #no
        ))
    }
}

fn decisions(input: ParseStream) -> Result<Vec<(TokenStream, bool)>> {
    let mut decided = Vec::new();
    while !input.is_empty() {
        let predicate;
        parenthesized!(predicate in input);
        decided.push((predicate.parse()?, input.parse::<LitBool>()?.value));
    }
    Ok(decided)
}
