//! The `#[diagnostic::..]` attributes that put the compiler's errors into λcoop's words.
//!
//! Under `#[no_implicit_prelude]` the name `diagnostic` does not resolve, and stable Rust has no other
//! path to it, nor a way for a macro to ask. So the source is searched for that attribute, and where
//! it may apply the expansion does without these and the compiler's errors are plainer.

use crate::expand::Emitter;
use crate::source::Source;
use proc_macro2::{Span, TokenStream};

const OPT_OUT: &str = "no_implicit_prelude";

impl Emitter<'_> {
    fn diagnostic(self, attribute: &TokenStream, span: Span) -> Option<TokenStream> {
        self.has_prelude
            .get_or_init(|| !Source::around(span).has_attribute(OPT_OUT, OPT_OUT))
            .then(|| q!(span => #[diagnostic::#attribute]))
    }

    /// Keeps an impl out of docs, and it and its bounds out of error messages.
    pub fn quiet(self, span: Span) -> TokenStream {
        let attribute = self.diagnostic(&q!(span => do_not_recommend), span);
        q!(span => #[doc(hidden)] #attribute)
    }

    /// The error for a type that lacks a trait.
    pub fn on_unimplemented(
        self,
        message: &str,
        label: &str,
        notes: &[&str],
        span: Span,
    ) -> Option<TokenStream> {
        self.diagnostic(
            &q!(span => on_unimplemented(message = #message, label = #label, #(note = #notes),*)),
            span,
        )
    }
}
