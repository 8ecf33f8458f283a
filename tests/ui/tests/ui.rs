//! Each case is a program with a mistake, beside the error that it must get.
//!
//! A comment `//~ TEXT` mends the line above it, and every mended program must compile. Cases in
//! `rules/` are named for the paper's typing rule and the premise that they break. After changing a
//! message, rerun with `TRYBUILD=overwrite` and read the difference.
//!
//! Compilers lay their errors out differently, so whole snapshots are compared only on [`PINNED`].
//! Any other gets the check in [`wording`].

mod wording;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// How `rustc --version` starts on the compiler that wrote the snapshots.
const PINNED: &str = "rustc 1.95.";

const FOLDERS: [&str; 7] =
    ["statements", "rules", "language", "habits", "rust", "recovery", "warnings"];

/// The cases that get more than one error, and how many.
const SEVERAL_ERRORS: &[(&str, usize)] = &[
    ("two_mistakes", 2),
    ("two_mistakes_of_different_stages", 2),
    // The compiler says these twice in plain Rust too.
    ("computation_is_not_a_future", 4),
    ("question_mark_in_an_ordinary_closure", 2),
    ("macro_hides_async_block", 2),
    ("loan_leaves_its_block", 2),
    ("question_mark_in_an_ordinary_function", 2),
    // It asks for each type that it cannot infer.
    ("ambiguous_async_effect", 4),
    ("forgotten_question_mark_on_an_async_call", 2),
    ("forgotten_question_mark_on_an_unused_value", 2),
    // It repeats a call's unmet bound at each function that the call is passed to.
    ("join_lacks_an_effect", 3),
    ("join_of_a_loan", 2),
    ("join_shares_a_lending_effect", 3),
    ("join_shares_an_async_effect", 3),
    ("parallel_of_a_loan", 3),
    // The method is not the trait's, and its return type, which is looked up by its name, is not found.
    ("ty_value_runner-no_other_operation", 2),
];

fn cases() -> Vec<PathBuf> {
    let entries = FOLDERS.iter().flat_map(|folder| fs::read_dir(folder).unwrap());
    let mut cases: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    cases.retain(|path| path.extension().is_some_and(|extension| extension == "rs"));
    cases.sort();
    cases
}

fn mended(case: &Path) -> String {
    let source = fs::read_to_string(case).unwrap();
    assert!(source.contains("//~"), "{} has no mend", case.display());
    let mut lines = Vec::new();
    for line in source.lines() {
        match line.trim_start().strip_prefix("//~") {
            Some(mend) => *lines.last_mut().unwrap() = mend,
            None => lines.push(line),
        }
    }
    lines.join("\n")
}

fn ask_rustc(question: &str) -> String {
    let rustc = env::var_os("RUSTC").unwrap_or("rustc".into());
    let output = Command::new(rustc).arg(question).output().unwrap();
    String::from_utf8(output.stdout).unwrap().trim().to_owned()
}

#[test]
fn each_mistake_gets_its_error() {
    let is_pinned = ask_rustc("--version").starts_with(PINNED);
    // Where the standard library's source is installed, errors quote it. The snapshots do not.
    let quotes_std = Path::new(&ask_rustc("--print=sysroot")).join("lib/rustlib/src").exists();
    let (exact, others): (Vec<_>, Vec<_>) = cases().into_iter().partition(|case| {
        let snapshot = fs::read_to_string(case.with_extension("stderr")).unwrap_or_default();
        is_pinned && !(quotes_std && snapshot.contains("$RUST/"))
    });
    wording::check(&others);
    if is_pinned {
        let tests = trybuild::TestCases::new();
        exact.into_iter().for_each(|case| tests.compile_fail(case));
    }
}

#[test]
fn each_mended_program_compiles() {
    let module = |(index, case): (usize, &PathBuf)| {
        format!("// {}\nmod case_{index} {{\n{}\n}}\n", case.display(), mended(case))
    };
    compiles("mended.rs", &cases().iter().enumerate().map(module).collect::<String>());
}

/// The cases in `warnings/` fail only because they forbid what is deprecated.
#[test]
fn a_warning_fails_no_build() {
    let mut modules = String::new();
    for (index, case) in cases().iter().filter(|case| case.starts_with("warnings")).enumerate() {
        let source = fs::read_to_string(case).unwrap();
        for lint in ["warnings", "deprecated"] {
            let source = source.replace("forbid(deprecated)", &format!("deny({lint})"));
            modules += &format!("mod {lint}_{index} {{\n{source}\n}}\n");
        }
    }
    compiles("warned.rs", &modules);
}

fn compiles(name: &str, modules: &str) {
    let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::write(&program, format!("#![allow(unused)]\n{modules}fn main() {{}}\n")).unwrap();
    trybuild::TestCases::new().pass(program);
}

#[test]
fn one_mistake_gives_one_short_error_in_the_users_words() {
    for case in cases() {
        let name = case.file_stem().unwrap().to_str().unwrap();
        let output = fs::read_to_string(case.with_extension("stderr")).unwrap();
        let expected =
            SEVERAL_ERRORS.iter().find(|(known, _)| *known == name).map_or(1, |(_, count)| *count);
        let headlines: Vec<_> = output.lines().filter(|line| line.starts_with("error")).collect();
        assert_eq!(headlines.len(), expected, "{name}");
        assert!(output.lines().count() <= 30 * expected, "{name}");
        assert!(output.lines().nth(1).unwrap().contains(name), "{name} points outside the case");
        let is_internal = |headline: &&str| {
            ["coop_core", "__private", "__Context", "Scope<"]
                .iter()
                .any(|word| headline.contains(word))
        };
        // An operator's error always names its operand's type, so that name says what is missing.
        // A warning always starts with the path of what is deprecated, and goes on in our words.
        let tells = |headline: &&str| {
            headline.contains("CallWithoutQuestionMark") || headline.contains("use of deprecated")
        };
        assert!(headlines.iter().all(|line| !is_internal(line) || tells(line)), "{name}");
    }
}
