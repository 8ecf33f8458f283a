//! The check for compilers that lay errors out differently from the snapshots.
//!
//! Each error of a snapshot must come again, at the same line and with the same code. If the project
//! worded its headline, that must be the same too. If the compiler did, it may have been reworded, but
//! must still quote the same names from the case.

use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, PoisonError};

/// An error, as a snapshot or the compiler gives it.
#[derive(Debug)]
struct Error {
    code: Option<String>,
    headline: String,
    /// The whole text.
    rendered: String,
}

impl Error {
    fn parse(rendered: &str) -> Self {
        let (level, headline) = rendered.lines().next().unwrap().split_once(": ").unwrap();
        let code = level.strip_prefix("error[").map(|code| code.trim_end_matches(']').to_owned());
        Self { code, headline: headline.to_owned(), rendered: rendered.to_owned() }
    }

    /// The line that it points at.
    fn line(&self) -> Option<&str> {
        self.rendered.split_once("--> ")?.1.split_once(".rs:")?.1.split(':').next()
    }

    /// Whether the headline's longest stretch of prose is in the project's sources.
    fn is_worded_by(&self, sources: &str) -> bool {
        let prose = self.headline.split('`').step_by(2).max_by_key(|prose| prose.len()).unwrap();
        sources.contains(prose)
    }

    fn repeats(&self, expected: &Self, case: &str, sources: &str) -> bool {
        let same_words = if expected.is_worded_by(sources) {
            self.headline == expected.headline
        } else {
            let names = expected.headline.split('`').skip(1).step_by(2);
            names.filter(|name| case.contains(name)).all(|name| self.rendered.contains(name))
        };
        same_words && self.code == expected.code && self.line() == expected.line()
    }
}

fn snapshot(case: &Path) -> Vec<Error> {
    let text = format!("\n{}", fs::read_to_string(case.with_extension("stderr")).unwrap());
    text.split("\nerror").skip(1).map(|rest| Error::parse(&format!("error{rest}"))).collect()
}

/// The code under `folder`, without its comments.
fn code_under(folder: &Path) -> String {
    let text = |path: PathBuf| match fs::read_to_string(&path) {
        Ok(text) => text.lines().filter(|line| !line.trim_start().starts_with("//")).collect(),
        Err(_) if path.is_dir() => code_under(&path),
        Err(_) => String::new(),
    };
    fs::read_dir(folder).into_iter().flatten().map(|entry| text(entry.unwrap().path())).collect()
}

/// The code of the workspace's `coop-*` crates.
fn sources(workspace: &Path) -> String {
    let crates = fs::read_dir(workspace).unwrap().map(Result::unwrap);
    crates
        .filter(|entry| entry.file_name().to_string_lossy().starts_with("coop-"))
        .map(|entry| code_under(&entry.path().join("src")))
        .collect()
}

/// Checks each case as a binary of a scratch crate, and gives its messages of these `levels`.
fn compile(cases: &[PathBuf], levels: &[&str]) -> Vec<Vec<Error>> {
    static SCRATCH: Mutex<()> = Mutex::new(());
    let _turn = SCRATCH.lock().unwrap_or_else(PoisonError::into_inner);
    let (here, workspace) = (Path::new(env!("CARGO_MANIFEST_DIR")), workspace());
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join("wording");
    let quoted = |path: &Path| Value::from(path.to_str().unwrap());
    let mut manifest = format!(
        "[package]\nname = \"cases\"\nedition = \"2024\"\n[workspace]\n[dependencies]\n\
         coop-ui = {{ path = {} }}\nlambda-coop = {{ path = {}, default-features = false }}\n",
        quoted(here),
        quoted(workspace),
    );
    for (index, case) in cases.iter().enumerate() {
        manifest +=
            &format!("[[bin]]\nname = \"case{index}\"\npath = {}\n", quoted(&here.join(case)));
    }
    fs::create_dir_all(&scratch).unwrap();
    fs::write(scratch.join("Cargo.toml"), manifest).unwrap();
    fs::copy(workspace.join("Cargo.lock"), scratch.join("Cargo.lock")).unwrap();
    let output = Command::new(env!("CARGO"))
        .args(["check", "--offline", "--bins", "--keep-going", "--message-format=json"])
        .arg("--target-dir=target")
        .current_dir(scratch)
        .output()
        .unwrap();

    let mut errors: Vec<Vec<Error>> = cases.iter().map(|_| Vec::new()).collect();
    for message in serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>() {
        let Value::Object(mut message) = message.unwrap() else { continue };
        let is_wanted = |it: &Value| levels.iter().any(|level| it["level"] == *level);
        let Some(error) = message.remove("message").filter(is_wanted) else { continue };
        let (rendered, name) = (error["rendered"].as_str(), message["target"]["name"].as_str());
        let Some(index) = name.and_then(|name| name.strip_prefix("case")) else {
            assert!(error["level"] != "error", "a dependency fails: {}", rendered.unwrap());
            continue;
        };
        errors[index.parse::<usize>().unwrap()].push(Error::parse(rendered.unwrap()));
    }
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(errors.iter().any(|errors| !errors.is_empty()), "no case failed:\n{log}");
    errors
}

fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

/// Asserts that each of `cases` fails with the errors of its snapshot, in any layout.
pub fn check(cases: &[PathBuf]) {
    if cases.is_empty() {
        return;
    }
    let sources = sources(workspace());
    let mut report = String::new();
    let errors = compile(cases, &["error"]);
    for (case, found) in cases.iter().zip(errors) {
        let text = fs::read_to_string(case).unwrap();
        for expected in snapshot(case) {
            if !found.iter().any(|error| error.repeats(&expected, &text, &sources)) {
                let found: String = found.iter().map(|error| error.rendered.as_str()).collect();
                report += &format!("expected:\n{}\nbut found:\n{found}\n", expected.rendered);
            }
        }
    }
    assert!(report.is_empty(), "{report}");
}

#[test]
fn just_the_marked_lines_get_warnings() {
    let case = PathBuf::from("warned.rs");
    let text = fs::read_to_string(&case).unwrap();
    let marks = text
        .lines()
        .zip(1..)
        .filter_map(|(line, number)| Some((u32::to_string(&number), line.split_once(" // ")?.1)));
    let mut found = compile(&[case], &["error", "warning"]).remove(0);
    let mut report = String::new();
    for (line, words) in marks {
        let is_marked = |it: &Error| {
            it.rendered.starts_with("warning")
                && it.line() == Some(&line)
                && it.headline.contains(words)
        };
        match found.iter().position(is_marked) {
            Some(index) => drop(found.remove(index)),
            None => report += &format!("line {line} has no warning with \"{words}\"\n"),
        }
    }
    report.extend(found.iter().map(|unmarked| unmarked.rendered.as_str()));
    assert!(report.is_empty(), "{report}");
}

#[test]
fn only_the_compilers_words_may_change() {
    let sources = sources(workspace());
    let repeats = |found: &str, expected: &str| {
        Error::parse(found).repeats(&Error::parse(expected), "fn main() { beep() }", &sources)
    };
    let ours = "error[E0277]: exception `Full` is neither handled nor declared here\n --> a.rs:3:1";
    assert!(repeats(&format!("{ours}\n = note: a new note"), ours));
    assert!(!repeats(&ours.replace("is neither", "is not"), ours));
    assert!(!repeats(&ours.replace(":3:", ":4:"), ours));

    let theirs = "error[E0425]: cannot find function `beep` in this scope\n --> a.rs:3:1";
    assert!(repeats(&theirs.replace("cannot find", "there is no"), theirs));
    assert!(!repeats(&theirs.replace("beep", "ring"), theirs));
    assert!(!repeats(&theirs.replace("E0425", "E0308"), theirs));
}
