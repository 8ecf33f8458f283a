//! Tests that drive the whole pipeline on tokens, without the compiler.

mod corpus;
mod layers;
mod mutation;
mod nesting;
mod snapshots;

use coop_syntax::Macro;
use proc_macro2::TokenStream;
use quote::quote;
use std::path::{Path, PathBuf};

fn expand(which: Macro, input: &TokenStream) -> TokenStream {
    crate::compile(which, quote!(facade [] #input)).unwrap_or_else(syn::Error::into_compile_error)
}

fn is_refused(output: &TokenStream) -> bool {
    output.to_string().contains(":: core :: compile_error !")
}

/// Runs a test on three quarters of the 8 MiB stack that the compiler shares with macros.
fn on_compiler_stack(test: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new().stack_size(6 << 20).spawn(test).unwrap();
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
}

/// The Rust files below a folder, in order.
fn sources(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<_> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    let files = entries
        .into_iter()
        .flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}
