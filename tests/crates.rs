//! Builds a program of three crates outside the checkout, depending on this package in each way
//! that a user might.

use std::{fs, path::Path, process::Command};

const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");
const SCRATCH: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/crates");

const EXPECTED: &str = "\
moved 3
([], [3, 2, 1])
> filtered
FILTERED
--indented
2 fuel left
no fuel for log
";

/// How one of the three crates gets the macros.
#[derive(Clone)]
struct Setup {
    edition: &'static str,
    /// Its line for this package under `[dependencies]`.
    dependency: String,
    /// The crate that it imports the macros from.
    macros_from: &'static str,
}

impl Setup {
    fn by_path(edition: &'static str) -> Self {
        let dependency =
            format!("lambda-coop = {{ path = {CHECKOUT:?}, default-features = false }}");
        Setup { edition, dependency, macros_from: "coop" }
    }
}

fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}:\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn cargo(directory: &Path) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(directory).env("CARGO_TARGET_DIR", format!("{SCRATCH}/target"));
    command
}

fn write_package(directory: &Path, manifest: &str, root: &str, source: &str) {
    fs::create_dir_all(directory.join("src")).unwrap();
    fs::write(directory.join("Cargo.toml"), manifest).unwrap();
    fs::write(directory.join("src").join(root), source).unwrap();
}

/// Runs the fixtures as a workspace. The packages carry `label` in their names, so that all the
/// tests can share a target directory.
fn run(label: &str, setups: [Setup; 3]) -> String {
    let workspace = tempfile::tempdir().unwrap();
    let workspace = workspace.path();
    let crates = [("effects", "lib.rs"), ("runners", "lib.rs"), ("program", "main.rs")];
    let mut earlier = String::new();
    for ((name, root), Setup { edition, dependency, macros_from }) in crates.into_iter().zip(setups)
    {
        let manifest = format!(
            "[package]\nname = '{name}-{label}'\nedition = '{edition}'\n\
             [lints.rust]\nwarnings = 'deny'\n\
             [dependencies]\n{dependency}\n{earlier}"
        );
        let source = fs::read_to_string(format!("{CHECKOUT}/tests/fixtures/crates/{name}.rs"));
        let source = source.unwrap().replace("use coop::", &format!("use {macros_from}::"));
        write_package(&workspace.join(name), &manifest, root, &source);
        earlier += &format!("{name} = {{ path = '../{name}', package = '{name}-{label}' }}\n");
    }
    let manifest =
        "[workspace]\nmembers = ['program']\nresolver = '3'\n[profile.dev]\ndebug = false";
    fs::write(workspace.join("Cargo.toml"), manifest).unwrap();
    // The versions in the checkout's lock file are the ones that are already downloaded.
    fs::copy(format!("{CHECKOUT}/Cargo.lock"), workspace.join("Cargo.lock")).unwrap();
    succeed(cargo(workspace).args(["run", "--offline"]))
}

/// Commits the checkout, as it stands, to a repository of its own, and gives that repository's URL.
/// The same files give the same commit, so Cargo builds it once.
fn publish_to_git() -> String {
    let repository = format!("{SCRATCH}/lambda-coop.git");
    fs::create_dir_all(&repository).unwrap();
    let git = |arguments: &[&str]| {
        let mut command = Command::new("git");
        command.current_dir(CHECKOUT).env("GIT_DIR", &repository).env_remove("GIT_INDEX_FILE");
        for role in ["AUTHOR", "COMMITTER"] {
            command.env(format!("GIT_{role}_NAME"), "test");
            command.env(format!("GIT_{role}_EMAIL"), "test@example.invalid");
            command.env(format!("GIT_{role}_DATE"), "2020-01-01T00:00:00Z");
        }
        succeed(command.args(arguments)).trim().to_owned()
    };
    git(&["init", "--bare"]);
    git(&["--work-tree=.", "add", "--all"]);
    let commit = git(&["commit-tree", "-m", "Snapshot", &git(&["write-tree"])]);
    git(&["update-ref", "HEAD", &commit]);
    format!("file://{repository}")
}

/// Has Cargo clone `url`, which it will not do offline. `coop-core` depends on nothing, so asking
/// for it alone needs no registry.
fn prefetch(url: &str) {
    let package = tempfile::tempdir().unwrap();
    let manifest = format!(
        "[package]\nname = 'prefetch'\nedition = '2024'\n[workspace]\n\
         [dependencies]\ncoop-core = {{ git = {url:?} }}"
    );
    write_package(package.path(), &manifest, "lib.rs", "");
    succeed(cargo(package.path()).arg("fetch").env("CARGO_NET_OFFLINE", "false"));
}

#[test]
fn three_crates_compose_in_edition_2024() {
    assert_eq!(run("2024", ["2024"; 3].map(Setup::by_path)), EXPECTED);
}

#[test]
fn three_crates_compose_in_edition_2021() {
    assert_eq!(run("2021", ["2021"; 3].map(Setup::by_path)), EXPECTED);
}

#[test]
fn each_crate_may_give_the_dependency_its_own_name() {
    let setups = ["first", "second", "third"].map(|name| Setup {
        edition: "2024",
        dependency: format!(
            "{name} = {{ package = 'lambda-coop', path = {CHECKOUT:?}, default-features = false }}"
        ),
        macros_from: name,
    });
    assert_eq!(run("renamed", setups), EXPECTED);
}

#[test]
fn re_exported_macros_need_no_dependency_in_either_edition() {
    let indirect = |edition| Setup { edition, dependency: String::new(), macros_from: "effects" };
    let setups = [Setup::by_path("2024"), indirect("2021"), indirect("2024")];
    assert_eq!(run("re-exported", setups), EXPECTED);
}

#[test]
fn a_git_url_is_the_only_dependency_needed() {
    let url = publish_to_git();
    prefetch(&url);
    let dependency = format!("lambda-coop = {{ git = {url:?}, default-features = false }}");
    let setup = Setup { edition: "2024", dependency, macros_from: "coop" };
    assert_eq!(run("git", [setup.clone(), setup.clone(), setup]), EXPECTED);
}
