//! Asks a real rust-analyzer about `editor/library.rs` and the manual, as an editor would.
//!
//! None of those programs may have a diagnostic. The first holds its own questions, each in a comment
//! at the place where it is asked:
//!
//! | comment | what must hold |
//! |---|---|
//! | `/*@ type TEXT ~ WORD*/` | after typing the text, the word is offered, and no name that starts with `__` |
//! | `/*@ definition TEXT*/` | the next name has one definition, on a line that holds the text |
//! | `/*@ hover TEXT ~ TEXT*/` | hovering over it shows each text, and nothing of the macros' inside |
//! | `/*@ rename COUNT*/` | renaming it makes that many edits |

mod manual;
mod server;

use serde_json::Value;
use server::Server;
use std::path::{Path, PathBuf};
use std::{fs, process::Command};

const PROGRAM: &str = include_str!("../../editor/library.rs");

/// The program without its questions, and each question with its offset there.
fn questions() -> (String, Vec<(usize, &'static str)>) {
    let mut parts = PROGRAM.split("/*@ ");
    let (mut text, mut questions) = (parts.next().unwrap().to_owned(), Vec::new());
    for part in parts {
        let (question, code) = part.split_once("*/").unwrap();
        questions.push((text.len(), question));
        text += code;
    }
    (text, questions)
}

fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

/// A manifest with all that a doctest can use: every feature and every dependency of the facade.
fn manifest() -> String {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["metadata", "--no-deps", "--format-version=1"]).current_dir(checkout());
    let metadata: Value = serde_json::from_slice(&cargo.output().unwrap().stdout).unwrap();
    let facade = list(&metadata["packages"]).iter().find(|it| it["name"] == "lambda-coop").unwrap();
    let features: Vec<_> = facade["features"].as_object().unwrap().keys().collect();
    let mut manifest = format!(
        "[package]\nname = 'library'\nedition = '2024'\n[workspace]\n\
         [dependencies.lambda-coop]\npath = {:?}\nfeatures = {features:?}\n",
        checkout()
    );
    for it in list(&facade["dependencies"]).iter().filter(|it| it["path"].is_null()) {
        let target = it["target"].as_str().map(|cfg| format!("target.'{cfg}'."));
        let (target, kind) =
            (target.unwrap_or_default(), it["kind"].as_str().map_or("", |_| "dev-"));
        manifest += &format!(
            "[{target}{kind}dependencies.{}]\nversion = {}\nfeatures = {}\ndefault-features = {}\n",
            it["name"], it["req"], it["features"], it["uses_default_features"]
        );
    }
    manifest
}

/// A package whose `main.rs` is `text`, which must compile.
fn package(text: &str) -> PathBuf {
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("editor");
    fs::create_dir_all(root.join("src")).unwrap();
    fs::write(root.join("Cargo.toml"), manifest()).unwrap();
    fs::write(root.join("src/main.rs"), text).unwrap();
    fs::copy(checkout().join("Cargo.lock"), root.join("Cargo.lock")).unwrap();
    let check = Command::new(env!("CARGO")).args(["check", "--quiet"]).current_dir(&root).status();
    assert!(check.unwrap().success());
    root
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// What the server said, if that is not what the question asks for.
fn fault(server: &mut Server, text: &str, offset: usize, question: &str) -> Option<String> {
    let (kind, wanted) = question.split_once(' ').unwrap();
    let (holds, answer) = match kind {
        "type" => {
            let (typed, word) = wanted.split_once(" ~ ").unwrap();
            let text = [&text[..offset], typed, &text[offset..]].concat();
            let answer = server.ask("completion", &text, offset + typed.len());
            let offers = list(&answer["items"]).iter();
            let offers: Vec<_> = offers.filter_map(|offer| offer["filterText"].as_str()).collect();
            let hidden: Vec<_> = offers.iter().filter(|offer| offer.starts_with("__")).collect();
            let holds = offers.contains(&word) && hidden.is_empty();
            (holds, format!("{} offers, with {hidden:?}", offers.len()))
        }
        "definition" => {
            let answer = server.ask("definition", text, offset);
            let line = |place: &Value| {
                let path = place["uri"].as_str()?.strip_prefix("file://")?;
                let number = place["range"]["start"]["line"].as_u64()?.try_into().ok()?;
                Some(fs::read_to_string(path).ok()?.lines().nth(number)?.to_owned())
            };
            let lines: Vec<_> = list(&answer).iter().map(line).collect();
            (
                matches!(lines.as_slice(), [Some(line)] if line.contains(wanted)),
                format!("{lines:?}"),
            )
        }
        "hover" => {
            let answer = server.ask("hover", text, offset);
            let shown = answer["contents"]["value"].as_str().unwrap_or_default();
            let is_plain = !shown.contains("__") && !shown.contains("coop_core");
            (is_plain && wanted.split(" ~ ").all(|part| shown.contains(part)), shown.to_owned())
        }
        "rename" => {
            let answer = server.ask("rename", text, offset);
            let files = list(&answer["documentChanges"]).iter();
            let edits: usize = files.map(|file| list(&file["edits"]).len()).sum();
            (edits.to_string() == wanted, format!("{edits} edits"))
        }
        _ => panic!("unknown question: {question}"),
    };
    (!holds).then(|| format!("line {}, {question}: {answer}", text[..offset].lines().count()))
}

fn diagnostics(server: &mut Server, text: &str) -> Vec<String> {
    let describe = |item: &Value| {
        let number = item["range"]["start"]["line"].as_u64().unwrap().try_into().unwrap();
        let lines: Vec<_> = text.lines().take(usize::saturating_add(number, 1)).collect();
        let module = lines.iter().rfind(|line| line.starts_with("mod ")).unwrap_or(&"");
        format!("{module} .. {}: {}", lines[number].trim(), item["message"])
    };
    let answer = server.ask("diagnostic", text, 0);
    list(&answer["items"]).iter().filter(|it| it["code"] != "inactive-code").map(describe).collect()
}

#[test]
#[ignore = "needs rust-analyzer: see CONTRIBUTING.md"]
fn rust_analyzer_sees_the_users_code_and_nothing_else() {
    let (text, questions) = questions();
    let mut server = Server::start(&package(&text));
    let mut faults = diagnostics(&mut server, &text);
    faults.extend(questions.iter().filter_map(|(at, asked)| fault(&mut server, &text, *at, asked)));

    // The mistake at the end shows that the server expands the macros there, and checks types.
    let programs = manual::programs(checkout());
    let mistake = "mod wrong { fn f() -> u8 { coop::coop! { if true { return 1 } \"one\" } } }";
    let (wrong, others): (Vec<_>, _) = diagnostics(&mut server, &(programs.concat() + mistake))
        .into_iter()
        .partition(|fault| fault.starts_with("mod wrong"));
    faults.extend(others);
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(questions.len() > 50 && programs.len() > 50);
    assert!(matches!(&wrong[..], [only] if only.contains("expected u8")), "{wrong:?}");

    let mistaken = text.replace("raise Overdue", "kill Overdue");
    let reported = diagnostics(&mut server, &mistaken);
    assert!(reported.iter().any(|it| it.contains("`kill` needs kernel code")), "{reported:?}");
}
