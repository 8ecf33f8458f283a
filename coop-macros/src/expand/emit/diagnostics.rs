//! The `#[diagnostic::..]` attributes that put the compiler's errors into λcoop's words.
//!
//! Under `#[no_implicit_prelude]` the name `diagnostic` does not resolve, and stable Rust has no other
//! path to it, nor a way for a macro to ask. So the source is searched for that attribute, and where
//! it may apply the expansion does without these and the compiler's errors are plainer.

use super::Emitter;
use proc_macro2::{Span, TokenStream};
use std::path::{Path, PathBuf};

/// The file of the macro call, and the files that may hold the modules around it.
fn modules(file: &Path) -> Vec<PathBuf> {
    let folders = file.ancestors().skip(1).take_while(|folder| !folder.join("Cargo.toml").exists());
    let parents = folders.flat_map(|folder| {
        ["mod.rs", "lib.rs", "main.rs"]
            .map(|name| folder.join(name))
            .into_iter()
            .chain([folder.with_extension("rs")])
    });
    parents.chain([file.to_owned()]).collect()
}

fn has_prelude(span: Span) -> bool {
    let opts_out = |file: &PathBuf| {
        std::fs::read_to_string(file).is_ok_and(|source| source.contains("[no_implicit_prelude]"))
    };
    let file = proc_macro::is_available().then(|| span.unwrap().local_file()).flatten();
    file.is_none_or(|file| !modules(&file).iter().any(opts_out))
}

impl Emitter<'_> {
    fn diagnostic(self, attribute: &TokenStream, span: Span) -> Option<TokenStream> {
        self.has_prelude
            .get_or_init(|| has_prelude(span))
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
