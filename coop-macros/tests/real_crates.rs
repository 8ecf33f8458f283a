//! Real crates, with their function bodies turned into user code, compile and pass their own tests, and
//! get the warnings that they got before.
//!
//! The crates are fetched, and rewritten in the target directory. That takes some minutes, so this runs
//! only when asked: `cargo test -p coop-macros --test real_crates -- --ignored`.

mod support;

use quote::ToTokens as _;
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, ops::Range};
use support::{cargo, dependency, scratch, warnings};
use syn::spanned::Spanned as _;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, ReturnType, Signature, Type};

/// What the rewritten bodies use to take a `Result` type apart, whatever its alias.
const SUPPORT: &str = "
    #[doc(hidden)] pub trait Fallible { type Error; }
    impl<T, E> Fallible for ::core::result::Result<T, E> { type Error = E; }";

/// The lints that are compared, beside those that are on by default.
const LINTS: [&str; 5] = [
    "unused_results",
    "clippy::unwrap_used",
    "clippy::expect_used",
    "clippy::indexing_slicing",
    "clippy::arithmetic_side_effects",
];

/// The folder into which cargo unpacks a crate.
fn fetch(name: &str, version: &str) -> PathBuf {
    let folder = scratch().join(format!("fetch-{name}"));
    let manifest = format!(
        "[package]\nname = \"fetch\"\nedition = \"2024\"\n[lib]\npath = \"lib.rs\"\n[workspace]\n\
         [dependencies]\n{name} = \"{version}\"\n"
    );
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    let metadata: Value =
        serde_json::from_str(&cargo(&folder, &["metadata", "--format-version=1"])).unwrap();
    let package = metadata["packages"].as_array().unwrap().iter().find(|it| it["name"] == name);
    Path::new(package.unwrap()["manifest_path"].as_str().unwrap()).parent().unwrap().to_owned()
}

/// Text to put in at places of a file. It has no line breaks, so every warning keeps its line.
type Insertions = BTreeMap<usize, String>;

fn surround(insertions: &mut Insertions, place: Range<usize>, before: &str, after: &str) {
    insertions.entry(place.start).or_default().push_str(before);
    insertions.entry(place.end).or_default().insert_str(0, after);
}

/// Turns each `return r`, of a `Result`, into `return r?`.
struct Returns<'a>(&'a str, &'a mut Insertions);

impl VisitMut for Returns<'_> {
    fn visit_item_mut(&mut self, _: &mut syn::Item) {}

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if let Expr::Return(syn::ExprReturn { expr: Some(value), .. }) = expr {
            surround(self.1, value.span().byte_range(), &format!("{}(", self.0), ")?");
        }
        if !matches!(expr, Expr::Closure(_) | Expr::Async(_)) {
            visit_mut::visit_expr_mut(self, expr);
        }
    }
}

/// Wraps bodies in `coop!`. One that gives a `Result` raises its error instead.
#[derive(Default)]
struct Wrapper {
    bodies: usize,
    insertions: Insertions,
    /// Whether to make every change but the macro itself, so that the macro alone is compared.
    is_plain: bool,
}

impl Wrapper {
    fn wrap(&mut self, signature: &Signature, body: &mut Block) {
        let result = match &signature.output {
            ReturnType::Type(_, ty) => Some(&**ty),
            ReturnType::Default => None,
        };
        let named = |name| matches!(result, Some(Type::Path(ty)) if ty.path.segments.last().unwrap().ident == name);
        let mentions = |tokens: String, word| tokens.split(' ').any(|it| it == word);
        // `?` on an `Option` is refused, and an opaque type cannot be written in a body.
        let is_refused = named("Option") && body.to_token_stream().to_string().contains('?')
            || named("Result") && mentions(result.to_token_stream().to_string(), "impl");
        if is_refused || signature.constness.is_some() || signature.asyncness.is_some() {
            return;
        }
        self.bodies += 1;
        let (mut before, mut after) = ("let () = (); ".to_owned(), String::new());
        let mut header = String::new();
        let result = result.filter(|_| named("Result")).to_token_stream().to_string();
        let identity = format!("::core::convert::identity::<{result}>");
        if !result.is_empty() {
            header = format!("raises <{result} as crate::Fallible>::Error;");
            (before, after) =
                (format!("{identity}("), (if self.is_plain { ")" } else { ")?" }).into());
        }
        let (open, close) = if self.is_plain {
            (String::new(), "")
        } else {
            (format!("::coop::coop! {{ {header}"), "}")
        };
        let place = body.brace_token.span.join().byte_range();
        surround(
            &mut self.insertions,
            place,
            &format!("{{ {open} {before}"),
            &format!("{after} {close} }}"),
        );
        if !result.is_empty() && !self.is_plain {
            Returns(&identity, &mut self.insertions).visit_block_mut(body);
        }
    }
}

impl VisitMut for Wrapper {
    fn visit_item_fn_mut(&mut self, function: &mut syn::ItemFn) {
        visit_mut::visit_item_fn_mut(self, function);
        self.wrap(&function.sig, &mut function.block);
    }

    fn visit_impl_item_fn_mut(&mut self, function: &mut syn::ImplItemFn) {
        visit_mut::visit_impl_item_fn_mut(self, function);
        self.wrap(&function.sig, &mut function.block);
    }
}

/// Copies a folder, and rewrites the Rust files under `src`.
fn copy(from: &Path, to: &Path, wrapper: &mut Wrapper, is_source: bool) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.is_dir() {
            copy(&from, &to, wrapper, is_source || entry.file_name() == "src");
        } else if is_source && from.extension().is_some_and(|it| it == "rs") {
            let mut text = fs::read_to_string(from).unwrap();
            wrapper.visit_file_mut(&mut syn::parse_file(&text).unwrap());
            for (at, inserted) in std::mem::take(&mut wrapper.insertions).iter().rev() {
                text.insert_str(*at, inserted);
            }
            fs::write(to, text + if entry.file_name() == "lib.rs" { SUPPORT } else { "" }).unwrap();
        } else {
            fs::copy(from, to).unwrap();
        }
    }
}

/// Writes a crate out again, and gives its folder and the number of bodies wrapped.
fn rewrite(name: &str, version: &str, is_plain: bool) -> (PathBuf, usize) {
    let folder = scratch().join(format!("{name}-{}", if is_plain { "plain" } else { "wrapped" }));
    let mut wrapper = Wrapper { is_plain, ..Wrapper::default() };
    _ = fs::remove_dir_all(&folder);
    copy(&fetch(name, version), &folder, &mut wrapper, false);
    let manifest = fs::read_to_string(folder.join("Cargo.toml")).unwrap();
    // Only benchmarks need this, and it takes longer to build than all the rest.
    let tables = manifest.split("\n\n").filter(|it| !it.contains("dev-dependencies.criterion"));
    let manifest = tables.collect::<Vec<_>>().join("\n\n");
    fs::write(folder.join("Cargo.toml"), format!("{manifest}\n{}[workspace]\n", dependency()))
        .unwrap();
    (folder, wrapper.bodies)
}

/// Rewrites a crate, compares its warnings, and runs its tests. The `unseen` lints may be lost. Gives the
/// number of bodies wrapped and of tests passed.
fn port(name: &str, version: &str, skipped: &[&str], unseen: &[&str]) -> (usize, usize) {
    let [(plain, _), (folder, bodies)] = [true, false].map(|it| rewrite(name, version, it));
    let [before, after] = [&plain, &folder].map(|it| warnings(it, &LINTS));
    let lost = before.iter().filter(|(it, _)| !after.contains_key(it) && !unseen.contains(&&*it.2));
    let new = after.iter().filter(|(it, _)| !before.contains_key(it));
    let lost = lost.map(|((.., lint), text)| format!("lost {lint}:\n{text}"));
    let differences: String =
        lost.chain(new.map(|((.., lint), text)| format!("new {lint}:\n{text}"))).collect();
    println!("{name}: {} warnings before, {} after", before.len(), after.len());
    assert!(before.len() >= 20 && differences.is_empty(), "{differences}");

    let mut arguments = vec!["test", "--quiet", "--tests", "--", "--color=never"];
    arguments.extend(skipped.iter().flat_map(|test| ["--skip", test]));
    let printed = cargo(&folder, &arguments);
    let passed = printed.lines().filter_map(|line| {
        line.strip_prefix("test result: ok. ")?.split(' ').next()?.parse::<usize>().ok()
    });
    let counts = (bodies, passed.sum());
    println!("{name}: {} bodies wrapped, {} tests pass", counts.0, counts.1);
    counts
}

#[test]
#[ignore = "fetches and builds a crate"]
fn a_crate_with_errors_of_its_own() {
    let (bodies, tests) = port("semver", "~1.0.28", &[], &[]);
    assert!(bodies >= 50 && tests >= 30);
}

#[test]
#[ignore = "fetches and builds a crate"]
fn a_crate_that_uses_anyhow() {
    // These two need its `wat` feature, which is slow to build.
    let (bodies, tests) =
        port("wit-parser", "~0.220.1", &["simple-wasm-text", "kinds-of-deps"], &[]);
    assert!(bodies >= 300 && tests >= 100);
}
