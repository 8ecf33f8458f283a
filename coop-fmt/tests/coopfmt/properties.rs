//! What holds for every program: this repository's, and generated ones.
//!
//! `COOPFMT_SEEDS=0..50` tries all of the programs and more disturbances. A plain run has one seed.

use crate::disturb::{add_comments, add_literals, content, respace};
use crate::layouts::SAMPLES;
use crate::support::{Outcome, Project, program};
use coop_oracle::{generate::generate, print};
use fastrand::Rng;
use std::ops::Range;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

/// The programs that each seed generates.
const GENERATED: u64 = 2;

/// Seeds take these in turn.
const CONFIGS: [&str; 3] = [
    "use_small_heuristics = \"Max\"",
    "style_edition = \"2021\"\nhard_tabs = true",
    "max_width = 120\ntab_spaces = 2\nmatch_block_trailing_comma = true",
];

fn seeds() -> Range<u64> {
    let seeds = env::var("COOPFMT_SEEDS").unwrap_or("0..1".to_owned());
    let (start, end) = seeds.split_once("..").expect("COOPFMT_SEEDS is a range, such as 0..50");
    start.parse().unwrap()..end.parse().unwrap()
}

fn add_programs(folder: &Path, programs: &mut Vec<String>) {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    paths.sort();
    for path in paths {
        // The programs in `ui` are wrong on purpose.
        if path.is_dir() && !path.ends_with("ui") && !path.ends_with("target") {
            add_programs(&path, programs);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(path).unwrap();
            let has_modules = text.lines().any(|line| line.contains("mod ") && line.ends_with(';'));
            // Code that asks to be skipped keeps whatever spacing it is given.
            let is_formatted = !has_modules && !text.contains("rustfmt::skip");
            if is_formatted && (text.contains("coop! {") || text.contains("runner! {")) {
                programs.push(text);
            }
        }
    }
}

/// The samples, one in `step` of the repository's programs, and some generated ones.
fn programs(seed: u64, step: usize) -> Vec<String> {
    let mut programs = Vec::new();
    for folder in ["examples", "src", "tests"] {
        add_programs(&Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder), &mut programs);
    }
    assert!(programs.len() > 50);
    let share = programs.into_iter().skip(usize::try_from(seed).unwrap() % step).step_by(step);
    let mut programs: Vec<_> = SAMPLES.iter().map(|it| it.1.to_owned()).chain(share).collect();
    for seed in seed * GENERATED..(seed + 1) * GENERATED {
        let mode = if seed % 2 == 0 { print::Mode::Sync } else { print::Mode::Async };
        programs.push(print::effects(mode) + &print::items(&generate(seed).program, mode));
    }
    programs
}

/// Runs a formatter on all of the programs at once. No import moves, so that tokens keep their order.
fn run(formatter: &str, seed: u64, programs: &[String]) -> (Vec<String>, Outcome) {
    let config = CONFIGS[usize::try_from(seed).unwrap() % CONFIGS.len()];
    let project = Project::new(&format!("edition = \"2024\"\nreorder_imports = false\n{config}"));
    let names: Vec<_> = (0..programs.len()).map(|index| format!("{index}.rs")).collect();
    names.iter().zip(programs).for_each(|(name, text)| project.write(name, text));
    let outcome = project.run(Command::new(formatter).args(&names), "");
    (names.iter().map(|name| project.read(name)).collect(), outcome)
}

fn format(formatter: &str, seed: u64, programs: &[String]) -> Vec<String> {
    let (formatted, outcome) = run(formatter, seed, programs);
    outcome.clean();
    formatted
}

/// Fails with the first changed lines of each program that differs.
#[track_caller]
fn assert_same(what: &str, seed: u64, left: &[String], right: &[String]) {
    let difference = |(left, right): (&String, &String)| {
        let same =
            left.lines().zip(right.lines()).take_while(|(left, right)| left == right).count();
        let lines = |text: &str| {
            text.lines().skip(same.saturating_sub(2)).take(8).collect::<Vec<_>>().join("\n")
        };
        (left != right).then(|| format!("{}\n--- became ---\n{}\n", lines(left), lines(right)))
    };
    let differences: Vec<_> = left.iter().zip(right).filter_map(difference).collect();
    assert!(differences.is_empty(), "seed {seed}: {what}:\n{}", differences.join("\n======\n"));
}

#[track_caller]
fn assert_same_content(seed: u64, before: &[String], after: &[String]) {
    let words = |texts: &[String]| -> Vec<_> {
        texts.iter().map(|text| content(text).concat().join("\n")).collect()
    };
    assert_same("a token or a comment changed", seed, &words(before), &words(after));
}

#[test]
fn any_spacing_gives_one_layout_that_both_formatters_keep() {
    for seed in seeds() {
        let (programs, mut rng) = (programs(seed, 2), Rng::with_seed(seed));
        let formatted = format(&program(), seed, &programs);
        assert_same_content(seed, &programs, &formatted);
        assert_same("a second run", seed, &formatted, &format(&program(), seed, &formatted));
        assert_same("rustfmt", seed, &formatted, &format("rustfmt", seed, &formatted));

        let respaced: Vec<_> = programs.iter().map(|text| respace(text, &mut rng)).collect();
        assert!(respaced.iter().zip(&programs).filter(|(new, old)| new != old).count() > 25);
        assert_same("other spacing", seed, &formatted, &format(&program(), seed, &respaced));
    }
}

#[test]
fn a_comment_is_kept_wherever_it_stands() {
    for seed in seeds() {
        let mut rng = Rng::with_seed(seed);
        let programs = programs(seed, 8);
        let commented: Vec<_> = programs.iter().map(|text| add_comments(text, &mut rng)).collect();
        let (formatted, outcome) = run(&program(), seed, &commented);
        // A block is left as it is if rustfmt would drop one of its comments. Most must not be.
        let calls = commented.iter().map(|text| text.matches("coop!").count()).sum::<usize>();
        assert!(outcome.errors.matches("warning").count() * 4 < calls, "{}", outcome.errors);
        assert_same_content(seed, &commented, &formatted);
        assert_same("a second run", seed, &formatted, &run(&program(), seed, &formatted).0);
    }
}

#[test]
fn a_literal_is_kept_wherever_it_stands() {
    for seed in seeds() {
        let mut rng = Rng::with_seed(seed);
        let programs = programs(seed, 8);
        let changed: Vec<_> = programs.iter().map(|text| add_literals(text, &mut rng)).collect();
        assert!(changed.iter().zip(&programs).filter(|(new, old)| new != old).count() > 10);
        let respaced: Vec<_> = changed.iter().map(|text| respace(text, &mut rng)).collect();
        let formatted = format(&program(), seed, &respaced);
        assert_same_content(seed, &changed, &formatted);
        assert_same("a second run", seed, &formatted, &format(&program(), seed, &formatted));
    }
}

#[test]
fn a_call_whose_layout_never_settles_is_left_as_it_is() {
    let text = "fn f() {\n    runner! {\n        struct A // a\n{\n            label: u8,\n        } uses Log {\n\
        forward B => |op| log(&format!(\"{} {op} at {}\", self.label, get // b\n()?))?;\n        }\n    }\n}\n";
    let (formatted, outcome) = run(&program(), 0, &[text.to_owned()]);
    assert!(outcome.errors.contains("is left as it is"), "{}", outcome.errors);
    assert_same("a second run", 0, &formatted, &run(&program(), 0, &formatted).0);
}
