//! Ordinary Rust means the same inside the macros as outside.
//!
//! Each generated body is compiled plain and wrapped, on the same lines of two files. Both must do the
//! same, get the same warnings, and take much the same stack in a debug build. `ORDINARY_SEED` and
//! `ORDINARY_COUNT` give a longer run.

mod generate;
#[path = "../support/mod.rs"]
mod support;

use generate::Generator;
use std::{env, fs, ops::Range, path::Path};
use support::{cargo, dependency, scratch, warnings};

/// What stands before and after a body to make it the future of a `program`.
struct Wrapper {
    is_async: bool,
    plain: [&'static str; 2],
    wrapped: [&'static str; 2],
    /// Whether the two have as many functions and futures, so that their stacks can be compared.
    is_alike: bool,
}

const SYNC: [&str; 2] = ["fn body() -> u32 {", "} Box::pin(async { body() })"];
const ASYNC: [&str; 2] = ["async fn body() -> u32 {", "} Box::pin(async { body().await })"];

const fn wrapper(is_async: bool, wrapped: [&'static str; 2], is_alike: bool) -> Wrapper {
    Wrapper { is_async, plain: if is_async { ASYNC } else { SYNC }, wrapped, is_alike }
}

#[rustfmt::skip]
const WRAPPERS: [Wrapper; 13] = [
    wrapper(false, ["fn body() -> u32 { coop! {", "} } Box::pin(async { body() })"], true),
    wrapper(false, ["coop! { user fn body() -> u32 {", "} } Box::pin(async { coop! { body()? } })"], true),
    wrapper(false, ["coop! { kernel fn body() -> u32 @ () {", "} } Box::pin(async { coop! { kernel { body()? } @ () finally { _ @ () => {} } } })"], true),
    wrapper(false, ["fn body() -> u32 { coop! { using Idle run {", "} } } Box::pin(async { body() })"], true),
    wrapper(false, ["let inline = || runner! { { impl Body { fn now() -> u32 {", "} } } }; Box::pin(async move { coop! { using inline() run { now()? } } })"], true),
    Wrapper { plain: ["Box::pin(async {", "})"], ..wrapper(true, ["Box::pin(coop! { async;", "})"], true) },
    wrapper(true, ["coop! { async user fn body() -> u32 {", "} } Box::pin(coop! { async; body().await? })"], true),
    wrapper(true, ["Box::pin(coop! { async; kernel {", "} @ () finally { _ @ () => {} } })"], false),
    wrapper(true, ["runner! { struct Serving { impl Later { async fn later() -> u32 {", "} } } } Box::pin(coop! { async; using Serving run { later().await? } })"], false),
    wrapper(false, ["#[coop::scope] fn body() -> u32 { always!(drop(zero()));", SYNC[1]], true),
    wrapper(false, ["#[coop::scope] fn body() -> u32 { let value = { always!(drop(zero()));", "}; value } Box::pin(async { body() })"], true),
    wrapper(true, ["#[coop::scope] async fn body() -> u32 { always!(drop(zero()));", ASYNC[1]], false),
    wrapper(true, ["#[coop::scope] async fn body() -> u32 { always!(async {}.await);", ASYNC[1]], false),
];

const HEAD: &str = "#![allow(unused_imports, unused_macros, dead_code)]
#[allow(warnings, clippy::all, clippy::pedantic, clippy::restriction)] mod prelude;
use coop::{coop, runner};
use prelude::*;
coop! { effect Body { fn now() -> u32; } effect Later { async fn later() -> u32; } }
runner! { struct Idle {} }";

const LINTS: [&str; 4] =
    ["clippy::pedantic", "clippy::unwrap_used", "clippy::expect_used", "unused_results"];

/// The lints that look at a call through its `.await`, which the expansion stands between.
const UNSEEN: [&str; 2] = ["clippy::large_futures", "clippy::ignored_unit_patterns"];

/// The frames of the wrapper itself, in bytes.
const ALLOWANCE: usize = 4096;

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |value| value.parse().expect(name))
}

/// Writes the crate, and gives each body with the lines that it is on.
fn write(folder: &Path, edition: &str, seeds: &[u64]) -> Vec<(Range<u64>, String)> {
    let (mut files, mut lines) = ([HEAD, HEAD].map(|it| it.to_owned() + generate::MACROS), vec![]);
    for &seed in seeds {
        let Wrapper { is_async, plain, wrapped, .. } = WRAPPERS[seed as usize % WRAPPERS.len()];
        let random = fastrand::Rng::with_seed(seed);
        let body = Generator { random, is_async, numbers: 0 }.body();
        let start = files[0].lines().count() as u64 + 2;
        lines.push((start..start + body.lines().count() as u64, body.clone()));
        for (file, [before, after]) in files.iter_mut().zip([plain, wrapped]) {
            *file += &format!("fn program_{seed}() -> Task {{ {before}\n{body}\n{after} }}\n");
        }
    }
    let names: String = seeds.iter().map(|seed| format!("program_{seed}, ")).collect();
    let mut manifest =
        format!("[package]\nname = \"ordinary\"\nedition = \"{edition}\"\n[workspace]\n");
    fs::create_dir_all(folder).unwrap();
    for (name, file) in ["plain", "wrapped"].iter().zip(files) {
        manifest += &format!("[[bin]]\nname = \"{name}{edition}\"\npath = \"{name}.rs\"\n");
        let file = format!("{file}fn main() {{ run(&[{names}]); }}\n");
        fs::write(folder.join(name).with_extension("rs"), file).unwrap();
    }
    fs::write(folder.join("prelude.rs"), include_str!("prelude.rs")).unwrap();
    fs::write(folder.join("Cargo.toml"), manifest + &dependency()).unwrap();
    lines
}

/// How the programs of some seeds differ when they are wrapped.
fn differences(edition: &str, seeds: &[u64]) -> Vec<String> {
    let (folder, mut found) = (scratch().join(format!("ordinary-{edition}")), Vec::new());
    let lines = write(&folder, edition, seeds);

    let all = warnings(&folder, &LINTS);
    let in_bodies =
        all.iter().filter(|((_, line, _), _)| lines.iter().any(|it| it.0.contains(line)));
    assert!(in_bodies.clone().count() > seeds.len(), "the programs must set off lints");
    for ((file, line, lint), text) in in_bodies {
        let (twin, what) =
            if file == "plain.rs" { ("wrapped.rs", "lost") } else { ("plain.rs", "new") };
        if file != "prelude.rs"
            && !UNSEEN.contains(&lint.as_str())
            && !all.contains_key(&(twin.to_owned(), *line, lint.clone()))
        {
            found.push(format!("{what} {lint}:\n{text}"));
        }
    }

    let [plain, wrapped] = ["plain", "wrapped"].map(|name| {
        let (binary, lenient) = (format!("--bin={name}{edition}"), "--cap-lints=allow");
        cargo(&folder, &["rustc", "--quiet", &binary, "--", lenient]);
        let run =
            std::process::Command::new(scratch().join(format!("target/debug/{name}{edition}")))
                .output();
        String::from_utf8(run.unwrap().stdout).unwrap()
    });
    assert_eq!([plain.lines().count(), wrapped.lines().count()], [seeds.len(); 2]);
    for ((seed, (_, body)), (plain, wrapped)) in
        seeds.iter().zip(&lines).zip(plain.lines().zip(wrapped.lines()))
    {
        let [(plain_stack, plain), (stack, wrapped)] = [plain, wrapped].map(|line| {
            line.split_once(' ')
                .map(|(stack, trace)| (stack.parse::<usize>().unwrap(), trace))
                .unwrap()
        });
        if plain != wrapped {
            found.push(format!("trace of {seed}:\n  {plain}\n  {wrapped}"));
        }
        // A value that is used as a `Result` is copied twice more, where plain Rust copies it twice.
        let limit = ALLOWANCE
            + if body.contains(".large()") { plain_stack * 2 } else { plain_stack * 3 / 2 };
        if WRAPPERS[*seed as usize % WRAPPERS.len()].is_alike && stack > limit {
            found.push(format!("stack of {seed}: {stack} bytes against {plain_stack}"));
        }
    }
    found
}

fn compare(edition: &str) {
    let first = setting("ORDINARY_SEED", 0);
    let seeds: Vec<_> = (first..first + setting("ORDINARY_COUNT", 65)).collect();
    for batch in seeds.chunks(250) {
        let found = differences(edition, batch);
        assert!(found.is_empty(), "{} differences:\n{}", found.len(), found.join("\n"));
    }
}

#[test]
fn wrapped_code_is_like_plain_code_in_edition_2021() {
    compare("2021");
}

#[test]
fn wrapped_code_is_like_plain_code_in_edition_2024() {
    compare("2024");
}
