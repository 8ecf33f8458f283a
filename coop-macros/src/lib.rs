//! The procedural macros of `lambda-coop`. Use them through that crate's `coop!` and `runner!`.
//!
//! Data flows one way: `parse` turns tokens into the tree of `syntax`, `check` finds the mistakes
//! that need no types, and `expand` writes Rust whose trait bounds let the compiler find the rest.
#![forbid(unsafe_code)]

mod check;
mod expand;
mod parse;
mod syntax;
#[cfg(test)]
mod tests;
mod text;

use proc_macro::TokenStream;
use syntax::Macro;

/// Expands `coop!`. The input starts with `$crate` and the `cfg` predicates decided so far.
#[proc_macro]
pub fn expand_coop(input: TokenStream) -> TokenStream {
    compile(Macro::Coop, input.into()).into()
}

/// Expands `runner!`. The input starts as that of [`expand_coop!`] does.
#[proc_macro]
pub fn expand_runner(input: TokenStream) -> TokenStream {
    compile(Macro::Runner, input.into()).into()
}

fn compile(which: Macro, input: proc_macro2::TokenStream) -> proc_macro2::TokenStream {
    match parse::program(which, input) {
        Ok(mut program) => {
            check::program(&mut program);
            expand::program(program)
        }
        Err(error) => error.into_compile_error(),
    }
}
