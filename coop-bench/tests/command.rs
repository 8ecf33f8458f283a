//! The command line.

use std::process::{Command, Output};

/// Runs the tool where it can find no other program.
fn run(arguments: &[&str]) -> Output {
    let mut tool = Command::new(std::env::var_os("CARGO_BIN_EXE_coop-bench").unwrap());
    tool.args(arguments).env("PATH", env!("CARGO_TARGET_TMPDIR")).output().unwrap()
}

#[test]
fn once_prints_the_result_and_counts_allocations() {
    let once = |style| -> Vec<u64> {
        let line = String::from_utf8(run(&["once", "iterator", style, "5"]).stdout).unwrap();
        line.split_whitespace().map(|number| number.parse().unwrap()).collect()
    };
    assert!(matches!(once("coop")[..], [15, _, 0]));
    assert!(matches!(once("corophage")[..], [15, _, allocations] if allocations > 0));
}

#[test]
fn a_mistake_is_named() {
    let cases: [(&[&str], &str); 9] = [
        (&[], "no command was given"),
        (&["sprint"], "unknown command `sprint`"),
        (&["run-time", "a", "b"], "wrong number of arguments for `run-time`"),
        (&["run-time", "sprint"], "no row's name contains `sprint`; the rows are countdown,"),
        (&["compile-time", "sprint"], "no row's name contains `sprint`"),
        (&["run-time", "countdown"], "needs valgrind on the PATH"),
        (&["once", "sprint", "coop", "1"], "unknown workload `sprint`"),
        (&["once", "handler_sieve", "generic", "1"], "no style `generic`; it has coop, dyn"),
        (&["once", "countdown", "coop", "-1"], "the input `-1` is not a count"),
    ];
    for (arguments, message) in cases {
        let output = run(arguments);
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && errors.contains(message), "{arguments:?}: {errors}");
    }
}
