//! Runs cargo on crates that the tests write.

use serde_json::Value;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, process::Command};

pub fn scratch() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("crates")
}

/// The manifest's table for lambda-coop: this checkout, or the one in `COOP_PATH`.
pub fn dependency() -> String {
    let here = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().to_str().unwrap();
    let path = Value::from(env::var("COOP_PATH").unwrap_or_else(|_| here.to_owned()));
    format!(
        "[dependencies.lambda-coop]\npath = {path}\ndefault-features = false\nfeatures = [\"std\"]\n"
    )
}

/// What a command prints. It must succeed.
pub fn cargo(folder: &Path, arguments: &[&str]) -> String {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(arguments).current_dir(folder).env("CARGO_TARGET_DIR", scratch().join("target"));
    cargo.env("CARGO_PROFILE_DEV_DEBUG", "false").env("CARGO_INCREMENTAL", "0");
    let output = cargo.output().unwrap();
    let (printed, errors) = (String::from_utf8(output.stdout).unwrap(), output.stderr);
    let shown: String = match arguments.contains(&JSON) {
        true => (messages(&printed).filter(|it| it["level"] == "error"))
            .map(|it| it["rendered"].as_str().unwrap().to_owned())
            .collect(),
        false => printed.clone(),
    };
    assert!(output.status.success(), "{shown}\n{}", String::from_utf8_lossy(&errors));
    printed
}

const JSON: &str = "--message-format=json";

fn messages(printed: &str) -> impl Iterator<Item = Value> {
    printed.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()["message"].take())
}

/// The file, line and lint of a warning.
pub type Warning = (String, u64, String);

/// Each warning of rustc and clippy for a crate, with its text. The `lints` are turned on too.
pub fn warnings(folder: &Path, lints: &[&str]) -> BTreeMap<Warning, String> {
    let mut arguments = vec!["clippy", "--keep-going", JSON, "--", "--cap-lints=warn"];
    arguments.extend(lints.iter().flat_map(|lint| ["-W", lint]));
    let warning = |message: Value| {
        let mut span = message["spans"].as_array()?.iter().find(|it| it["is_primary"] == true)?;
        while Path::new(span["file_name"].as_str()?).has_root() {
            span = &span["expansion"]["span"];
        }
        let (file, lint) = (span["file_name"].as_str()?, message["code"]["code"].as_str()?);
        let key = (file.to_owned(), span["line_start"].as_u64()?, lint.to_owned());
        Some((key, message["rendered"].as_str()?.to_owned()))
    };
    messages(&cargo(folder, &arguments)).filter_map(warning).collect()
}
