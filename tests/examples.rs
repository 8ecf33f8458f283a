//! Runs the examples, and checks what they print.

use std::io::{Seek, Write};
use std::{env::consts::EXE_SUFFIX, fs, path::Path, process::Command};

/// Builds and runs an example in an empty directory, which it must leave empty.
fn run(name: &str, input: &str) -> Vec<String> {
    run_with(name, &[], &[], input)
}

/// The same, with more flags for cargo and with arguments for the example.
fn run_with(name: &str, flags: &[&str], arguments: &[&Path], input: &str) -> Vec<String> {
    // `cargo test --test examples` does not build the examples, and old ones may be lying around.
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();
    let build = Command::new(env!("CARGO"))
        .args(["build", "--offline", "--example", name, "--target-dir"])
        .arg(target)
        .args(flags)
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .output()
        .unwrap();
    assert!(build.status.success(), "{}", String::from_utf8_lossy(&build.stderr));

    let mut stdin = tempfile::tempfile().unwrap();
    stdin.write_all(input.as_bytes()).unwrap();
    stdin.rewind().unwrap();
    let scratch = tempfile::tempdir().unwrap();
    let output = Command::new(target.join(format!("debug/examples/{name}{EXE_SUFFIX}")))
        .args(arguments)
        .current_dir(&scratch)
        .envs(["TMPDIR", "TMP"].map(|variable| (variable, scratch.path())))
        .stdin(stdin)
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(fs::read_dir(&scratch).unwrap().count(), 0, "{name} left files behind");
    String::from_utf8(output.stdout).unwrap().lines().map(str::to_owned).collect()
}

#[test]
fn file_io_returns_raises_and_is_killed_by_the_system() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let refusal = fs::File::open(&file).unwrap().write(b"x").unwrap_err();
    let expected = [
        "return: saved 13 bytes",
        r#"  the file holds "Hello, world.""#,
        "raise: the quota is 16 bytes; took back 7 bytes",
        r#"  the file holds """#,
        &format!("kill: the system refused a write: {refusal}"),
        r#"  the file holds """#,
    ];
    assert_eq!(run("file_io", ""), expected);
}

#[test]
fn nesting_writes_all_or_nothing() {
    let expected = [
        r#"buffered, quota 64: fits, "Hello, world. Hello, again.""#,
        r#"buffered, quota 20: too long, """#,
        r#"direct, quota 20: too long, "Hello, world. ""#,
    ];
    assert_eq!(run("nesting", ""), expected);
}

#[test]
fn instrumentation_counts_operations_and_stops_an_endless_loop() {
    let expected = [
        "from 6:",
        "  done with 83 fuel left",
        r#"  cost: {"load": 9, "store": 8}"#,
        "  register: 1",
        "from -5:",
        "  out of fuel",
        r#"  cost: {"load": 50, "store": 50}"#,
        "  register: -5",
    ];
    assert_eq!(run("instrumentation", ""), expected);
}

#[test]
fn ml_references_refuses_freed_and_foreign_references() {
    let expected = ["2 runners", "after free: Err(Dangling)", "from another heap: Err(Dangling)"];
    assert_eq!(run("ml_references", ""), expected);
}

#[test]
fn monotonic_state_keeps_each_reference_to_its_order() {
    let expected = [
        "clock is now 5",
        "clock cannot go from 5 to 3",
        "budget is now 3",
        "budget cannot go from 3 to 5",
        "stranger has no preorder, and stays 0",
    ];
    assert_eq!(run("monotonic_state", ""), expected);
}

#[test]
fn pairing_finalises_both_halves_of_the_state() {
    let expected = ["full after 2 lines and 28 bytes", "1. operations", "2. exceptions"];
    assert_eq!(run("pairing", ""), expected);
}

#[test]
fn footprint_writes_back_only_on_success() {
    let expected = [
        "moved 30",
        "  balances: 70 30 1000",
        "did not move 80: overdrawn",
        "  balances: 70 30 1000",
        "did not move 500: outside the footprint",
        "  balances: 70 30 1000",
    ];
    assert_eq!(run("footprint", ""), expected);
}

#[test]
fn ambients_runs_a_function_with_the_width_where_it_was_bound() {
    let expected = [
        "[       direct       ]",
        "[      ambient       ]",
        "[  direct  ]",
        "[      ambient       ]",
    ];
    assert_eq!(run("ambients", ""), expected);
}

#[test]
fn record_replay_tells_a_changed_program_from_the_recorded_one() {
    let expected = [
        "numbers, please",
        "total 42",
        "recorded 5 events",
        "the same program: matches",
        r#"one that subtracts: the recording has Some(Printed("total 42")), but the program printed "total -42""#,
    ];
    assert_eq!(run("record_replay", "40\n2\n\n"), expected);
}

#[test]
fn interpreter_scopes_and_shadows_variables() {
    let expected = [
        "let x = 1 in let y = 2 in x + y => 3",
        "let x = 5 in (let x = x + x in x) + x => 15",
        "(let y = 1 in y) + y => `y` is not bound",
    ];
    assert_eq!(run("interpreter", ""), expected);
}

#[cfg(feature = "os")]
#[test]
fn archive_adds_verifies_and_publishes() {
    let directory = tempfile::tempdir().unwrap();
    let target = directory.path().join("manual.tar.gz");
    let arguments = [&target, Path::new(env!("CARGO_MANIFEST_DIR")), Path::new("README.md")];
    let expected = ["adding README.md", "verifying README.md", "publishing"];
    assert_eq!(run_with("archive", &[], &arguments, ""), expected);
    assert!(fs::read(target).unwrap().starts_with(b"\x1f\x8b"));
}

#[cfg(feature = "tokio")]
#[test]
fn worker_ships_one_order_and_undoes_the_other() {
    // With this test's own features, the library is already built.
    let features = if cfg!(feature = "sqlite") { "--all-features" } else { "--features=tokio" };
    let mut lines = run_with("worker", &[features], &[], "");
    lines.retain(|line| !line.ends_with("Renew"));
    let expected = [
        "order 1: Lease",
        "order 1: Reserve",
        "order 1: Charge",
        "order 1: Ship",
        "order 1: Release",
        "order 1 is done",
        "order 2: Lease",
        "order 2: Reserve",
        "order 2: Charge",
        "order 2: Ship",
        "order 2: Refund",
        "order 2: Restock",
        "order 2: Release",
        "order 2 failed: no such address",
    ];
    assert_eq!(lines, expected);
}
