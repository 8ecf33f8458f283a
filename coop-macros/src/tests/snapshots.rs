//! A few whole expansions, kept so that a change to generated code can be read as a difference.
//!
//! Each `snapshots/NAME.coop` is the input of a macro, and `NAME.rs` is its expansion. Set
//! `SNAPSHOTS=overwrite` to rewrite those.

use super::expand;
use coop_syntax::Macro;
use proc_macro2::TokenStream;
use quote::quote;
use std::{env, fs, path::Path};

fn compare(name: &str, which: Macro, around: fn(TokenStream) -> TokenStream) {
    let input = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("snapshots/{name}.coop"));
    let expansion = around(expand(which, &fs::read_to_string(&input).unwrap().parse().unwrap()));
    let found = prettyplease::unparse(&syn::parse2(expansion).unwrap());
    let kept = input.with_extension("rs");
    if env::var_os("SNAPSHOTS").is_some_and(|mode| mode == "overwrite") {
        fs::write(&kept, &found).unwrap();
    }
    let is_same = fs::read_to_string(&kept).unwrap().lines().eq(found.lines());
    assert!(is_same, "{name} now expands differently; rerun with SNAPSHOTS=overwrite:\n{found}");
}

#[test]
fn an_effect() {
    compare("effect", Macro::Coop, |items| items);
}

#[test]
fn functions() {
    compare("functions", Macro::Coop, |items| items);
}

#[test]
fn a_block() {
    compare("block", Macro::Coop, |block| quote!(fn main() { #block; }));
}

#[test]
fn a_runner() {
    compare("runner", Macro::Runner, |items| items);
}
