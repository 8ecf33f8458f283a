//! Compiles and runs printed programs, many to a compiler run, in a crate under `target/`.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

use crate::print::{self, Mode};

/// The most programs in one binary. Cargo compiles the binaries in parallel.
const PER_BINARY: usize = 40;

/// A printed program.
#[derive(Clone, Debug)]
pub struct Unit {
    /// Its mode.
    pub mode: Mode,
    /// Its [`print::items`].
    pub items: String,
    /// Whether it should be refused. Such units are kept apart, since one error stops a binary.
    pub ill_typed: bool,
}

/// What became of a [`Unit`].
#[derive(Clone, Debug)]
pub enum Verdict {
    /// The compiler refused it, with these errors.
    Refused(String),
    /// It was compiled, and run under each injection.
    Ran(Output),
}

/// The generated crate. Only one process at a time can have it open.
#[derive(Debug)]
pub struct Scratch {
    root: PathBuf,
    _lock: File,
}

impl Scratch {
    /// Writes the crate to `oracle/` in the workspace's target directory, once that is free.
    pub fn open() -> Result<Self> {
        let here = Path::new(env!("CARGO_MANIFEST_DIR"));
        let output = cargo(here, &["metadata", "--no-deps", "--format-version=1"])?;
        let metadata: Value = serde_json::from_slice(&output.stdout).with_context(|| {
            format!("`cargo metadata` failed: {}", String::from_utf8_lossy(&output.stderr))
        })?;
        let path = |key| metadata[key].as_str().map(Path::new).context("unknown cargo metadata");
        let (workspace, root) = (path("workspace_root")?, path("target_directory")?.join("oracle"));
        let cannot_write = || format!("cannot write the generated crate to {}", root.display());
        // Whoever holds the lock may be replacing anything else in there.
        fs::create_dir_all(&root).with_context(cannot_write)?;
        let lock = File::create(root.join("lock")).with_context(cannot_write)?;
        lock.lock().with_context(cannot_write)?;
        fs::create_dir_all(root.join("src/bin")).with_context(cannot_write)?;

        let manifest = format!(
            "[package]\nname = \"generated\"\nedition = \"2024\"\n\n\
             [lib]\nname = \"coop_oracle\"\n\n\
             [dependencies]\nlambda-coop = {{ path = {}, default-features = false, features = [\"std\"] }}\n\n\
             [profile.dev]\ndebug = false\nincremental = false\ncodegen-units = 1\n\n\
             [workspace]\n",
            metadata["workspace_root"]
        );
        // The workspace's lock file pins the versions that have been fetched.
        let versions = fs::read_to_string(workspace.join("Cargo.lock")).context("no Cargo.lock")?;
        for (file, text) in [
            ("Cargo.toml", manifest.as_str()),
            ("Cargo.lock", versions.as_str()),
            ("src/lib.rs", "pub mod probe;\npub mod trace;\n"),
            ("src/probe.rs", include_str!("probe.rs")),
            ("src/trace.rs", include_str!("trace.rs")),
        ] {
            fs::write(root.join(file), text).with_context(cannot_write)?;
        }
        Ok(Self { root, _lock: lock })
    }

    /// The verdict on each of `units`, in order.
    ///
    /// An error can hide those of the compiler's later passes. So the units that got none are
    /// compiled again without the others, until each has been refused or has run.
    pub fn judge(&self, units: &[Unit]) -> Result<Vec<Verdict>> {
        let mut verdicts = BTreeMap::new();
        while verdicts.len() < units.len() {
            let mut binaries = Vec::new();
            for ill_typed in [false, true] {
                for mode in [Mode::Async, Mode::Sync] {
                    let waiting = units.iter().enumerate().filter(|(index, unit)| {
                        (unit.ill_typed, unit.mode) == (ill_typed, mode)
                            && !verdicts.contains_key(index)
                    });
                    let waiting: Vec<_> = waiting.collect();
                    binaries.extend(waiting.chunks(PER_BINARY).map(|it| Binary::new(mode, it)));
                }
            }
            let found = self.build(&binaries)?;
            verdicts.extend(found);
        }
        Ok(verdicts.into_values().collect())
    }

    /// Builds `binaries` and runs those that compile. Gives at least one verdict.
    fn build(&self, binaries: &[Binary]) -> Result<BTreeMap<usize, Verdict>> {
        let directory = self.root.join("src/bin");
        fs::remove_dir_all(&directory)?;
        fs::create_dir(&directory)?;
        let names: Vec<_> = (0..binaries.len()).map(|number| format!("batch{number}")).collect();
        for (name, binary) in names.iter().zip(binaries) {
            fs::write(directory.join(name).with_extension("rs"), &binary.source)?;
        }
        let arguments = ["build", "--keep-going", "--message-format=json", "--target-dir=target"];
        let output = cargo(&self.root, &arguments)?;

        let (mut verdicts, mut stray_errors) = (BTreeMap::new(), String::new());
        let mut errors = BTreeMap::<_, String>::new();
        for message in serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>() {
            let message = message.context("cannot read cargo's messages")?;
            let number = names.iter().position(|name| message["target"]["name"] == **name);
            if let (Some(number), Some(executable)) = (number, message["executable"].as_str()) {
                for &index in binaries[number].first_lines.values() {
                    let run = Command::new(executable).arg(index.to_string()).output();
                    let run = run.with_context(|| format!("cannot run {executable}"))?;
                    verdicts.insert(index, Verdict::Ran(run));
                }
            } else if message["message"]["level"] == "error" {
                let text = message["message"]["rendered"].as_str().unwrap_or_default();
                let culprit = number.and_then(|number| {
                    let file = format!("{}.rs", names[number]);
                    binaries[number].unit_at(first_line(&message["message"], &file)?)
                });
                match culprit {
                    Some(index) => *errors.entry(index).or_default() += text,
                    None => stray_errors += text,
                }
            }
        }
        verdicts.extend(errors.into_iter().map(|(index, text)| (index, Verdict::Refused(text))));
        ensure!(
            !verdicts.is_empty(),
            "the generated crate in {} does not build:\n{stray_errors}{}",
            self.root.display(),
            String::from_utf8_lossy(&output.stderr)
        );
        Ok(verdicts)
    }
}

/// The source of a binary that runs the unit whose index is its argument.
struct Binary {
    source: String,
    /// The index of the unit that starts at each line.
    first_lines: BTreeMap<u64, usize>,
}

impl Binary {
    fn new(mode: Mode, units: &[(usize, &Unit)]) -> Self {
        let arm = |(index, _): &(usize, _)| format!("Some(\"{index}\") => unit{index}::PROGRAM,\n");
        let mut source = format!(
            "#![allow(warnings)]\n{}\n{}\nfn main() {{\n\
             match std::env::args().nth(1).as_deref() {{\n{}\
             other => panic!(\"no unit {{other:?}}\"),\n}}.print_traces()\n}}\n",
            print::IMPORTS,
            print::effects(mode),
            units.iter().map(arm).collect::<String>()
        );
        let mut first_lines = BTreeMap::new();
        for (index, unit) in units {
            first_lines.insert(source.lines().count() as u64 + 1, *index);
            source += &format!("mod unit{index} {{\nuse super::*;\n{}\n}}\n", unit.items);
        }
        Self { source: print::indent(&source), first_lines }
    }

    fn unit_at(&self, line: u64) -> Option<usize> {
        self.first_lines.range(..=line).next_back().map(|(_, &index)| index)
    }
}

/// The line of `file` that a diagnostic is about: that of its primary span, or of the macro call
/// that the span comes from.
fn first_line(diagnostic: &Value, file: &str) -> Option<u64> {
    let mut span =
        diagnostic["spans"].as_array()?.iter().find(|span| span["is_primary"] == true)?;
    while !span["file_name"].as_str()?.ends_with(file) {
        span = &span["expansion"]["span"];
    }
    span["line_start"].as_u64()
}

fn cargo(directory: &Path, arguments: &[&str]) -> Result<Output> {
    let cargo = std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into());
    match Command::new(&cargo).current_dir(directory).args(arguments).arg("--offline").output() {
        Ok(output) => Ok(output),
        Err(error) => bail!("cannot run {}: {error}", cargo.display()),
    }
}
