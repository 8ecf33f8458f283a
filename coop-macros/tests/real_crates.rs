//! Real crates, with their function bodies turned into user code, compile and pass their own tests.
//!
//! The crates are fetched, and rewritten in the target directory. That takes some minutes, so this runs
//! only when asked: `cargo test -p coop-macros --test real_crates -- --ignored`.

use quote::ToTokens as _;
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::{fs, process::Command};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, ReturnType, Signature, Type, parse_quote};

/// What the rewritten bodies use to take a `Result` type apart, whatever its alias.
const SUPPORT: &str = "
    #[doc(hidden)] pub trait Fallible { type Error; }
    impl<T, E> Fallible for ::core::result::Result<T, E> { type Error = E; }";

fn cargo(folder: &Path, arguments: &[&str]) -> String {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(arguments).current_dir(folder).env("CARGO_TARGET_DIR", scratch().join("target"));
    let output = cargo.env("CARGO_PROFILE_DEV_DEBUG", "false").output().unwrap();
    let (printed, errors) = (String::from_utf8(output.stdout).unwrap(), output.stderr);
    assert!(output.status.success(), "{printed}\n{}", String::from_utf8_lossy(&errors));
    printed
}

fn scratch() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("real-crates")
}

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

/// Turns each `return r`, of a `Result`, into `return r?`.
struct Returns<'a>(&'a Type);

impl VisitMut for Returns<'_> {
    fn visit_item_mut(&mut self, _: &mut syn::Item) {}

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if !matches!(expr, Expr::Closure(_) | Expr::Async(_)) {
            visit_mut::visit_expr_mut(self, expr);
        }
        if let Expr::Return(syn::ExprReturn { expr: Some(value), .. }) = expr {
            let result = self.0;
            **value = parse_quote!(::core::convert::identity::<#result>(#value)?);
        }
    }
}

/// Wraps bodies in `coop!`. One that gives a `Result` raises its error instead.
#[derive(Default)]
struct Wrapper {
    bodies: usize,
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
        *body = match result.filter(|_| named("Result")) {
            Some(result) => {
                Returns(result).visit_block_mut(body);
                parse_quote!({
                    ::coop::coop! { raises <#result as crate::Fallible>::Error;
                        ::core::convert::identity::<#result>(#body)?
                    }
                })
            }
            None => parse_quote!({
                ::coop::coop! { let () = (); #body }
            }),
        };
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
            let mut file = syn::parse_file(&fs::read_to_string(from).unwrap()).unwrap();
            wrapper.visit_file_mut(&mut file);
            let support = if entry.file_name() == "lib.rs" { SUPPORT } else { "" };
            fs::write(to, format!("{}{support}", file.to_token_stream())).unwrap();
        } else {
            fs::copy(from, to).unwrap();
        }
    }
}

/// Rewrites a crate and runs its tests. Gives the number of bodies wrapped and of tests passed.
fn port(name: &str, version: &str, skipped: &[&str]) -> (usize, usize) {
    let (folder, mut wrapper) = (scratch().join(name), Wrapper::default());
    _ = fs::remove_dir_all(&folder);
    copy(&fetch(name, version), &folder, &mut wrapper, false);
    let project = Value::from(Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().to_str());
    let manifest = fs::read_to_string(folder.join("Cargo.toml")).unwrap();
    // Only benchmarks need this, and it takes longer to build than all the rest.
    let tables = manifest.split("\n\n").filter(|it| !it.contains("dev-dependencies.criterion"));
    let manifest = tables.collect::<Vec<_>>().join("\n\n");
    let ours = format!("[dependencies.lambda-coop]\npath = {project}\ndefault-features = false");
    fs::write(folder.join("Cargo.toml"), format!("{manifest}\n{ours}\n[workspace]\n")).unwrap();

    let mut arguments = vec!["test", "--quiet", "--tests", "--", "--color=never"];
    arguments.extend(skipped.iter().flat_map(|test| ["--skip", test]));
    let printed = cargo(&folder, &arguments);
    let passed = printed.lines().filter_map(|line| {
        line.strip_prefix("test result: ok. ")?.split(' ').next()?.parse::<usize>().ok()
    });
    let counts = (wrapper.bodies, passed.sum());
    println!("{name}: {} bodies wrapped, {} tests pass", counts.0, counts.1);
    counts
}

#[test]
#[ignore = "fetches and builds a crate"]
fn a_crate_with_errors_of_its_own() {
    let (bodies, tests) = port("semver", "~1.0.28", &[]);
    assert!(bodies >= 50 && tests >= 30);
}

#[test]
#[ignore = "fetches and builds a crate"]
fn a_crate_that_uses_anyhow() {
    // These two need its `wat` feature, which is slow to build.
    let (bodies, tests) = port("wit-parser", "~0.220.1", &["simple-wasm-text", "kinds-of-deps"]);
    assert!(bodies >= 300 && tests >= 100);
}
