//! Formats standard input, or files and their modules.

use crate::emit::emit;
use crate::format::{File, Formatter};
use crate::options::Options;
use crate::rustfmt::{Configured, Rustfmt};
use crate::source::{Source, crate_skips};
use anyhow::{Context as _, Result};
use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::io::{self, Write as _};
use std::path::{Path, PathBuf};
use std::process::Output;

pub struct Run<'a> {
    rustfmt: &'a Rustfmt,
    options: &'a Options,
    /// The exit status so far.
    status: i32,
}

/// A file, unless it is standard input, and what rustfmt alone makes of it.
type Input = (Option<PathBuf>, Source, String);

/// Gives the exit status.
pub fn run(rustfmt: &Rustfmt, options: &Options) -> Result<i32> {
    let mut run = Run { rustfmt, options, status: 0 };
    if options.files.is_empty() {
        run.standard_input()?
    } else {
        run.files()?
    }
    Ok(run.status)
}

impl Run<'_> {
    fn standard_input(&mut self) -> Result<()> {
        let source =
            Source::new(io::read_to_string(io::stdin()).context("cannot read standard input")?);
        let rustfmt = Configured::new(self.rustfmt, self.options, Path::new("."));
        let output = rustfmt.text(&source.text, None)?;
        self.pass_on(&output);
        if !output.status.success() && output.stdout.is_empty() {
            return Ok(());
        }
        let skips = crate_skips(&source.text);
        self.finish(&rustfmt, &skips, vec![(None, source, String::from_utf8(output.stdout)?)])
    }

    fn files(&mut self) -> Result<()> {
        // A root's configuration and attributes hold for all of its modules.
        let mut groups: BTreeMap<_, Vec<&Path>> = BTreeMap::new();
        for root in &self.options.files {
            let skips = fs::read_to_string(root).map(|text| crate_skips(&Source::new(text).text));
            groups
                .entry((configured_directory(root), skips.unwrap_or_default()))
                .or_default()
                .push(root);
        }
        let mut seen = HashSet::new();
        for ((directory, skips), roots) in &groups {
            let rustfmt = Configured::new(self.rustfmt, self.options, directory);
            let (output, files) = rustfmt.files(roots)?;
            self.pass_on(&output);
            let mut inputs = Vec::new();
            for (path, formatted) in files {
                let unreadable = || format!("cannot read {}", path.display());
                if seen.insert(path.canonicalize().with_context(unreadable)?) {
                    let source = Source::new(fs::read_to_string(&path).with_context(unreadable)?);
                    inputs.push((Some(path), source, formatted));
                }
            }
            if !inputs.is_empty() {
                self.finish(&rustfmt, skips, inputs)?;
            }
        }
        Ok(())
    }

    /// Takes over rustfmt's messages and status.
    fn pass_on(&mut self, output: &Output) {
        let _ = io::stderr().write_all(&output.stderr);
        self.status = self.status.max(output.status.code().unwrap_or(1));
    }

    fn finish(&mut self, rustfmt: &Configured, skips: &str, inputs: Vec<Input>) -> Result<()> {
        let settings = rustfmt.settings()?;
        let mut files: Vec<_> = inputs
            .iter()
            .map(|(_, source, formatted)| File::new(&source.text, formatted.clone()))
            .collect();
        Formatter { rustfmt, settings: &settings, skips }.format(&mut files)?;
        for ((path, source, _), file) in inputs.iter().zip(files) {
            let name = path.as_deref().unwrap_or(Path::new("<stdin>")).display();
            for warning in &file.warnings {
                let place = format!("{name}:{}:{}", warning.line, warning.column);
                let _ = writeln!(io::stderr(), "warning: {}\n --> {place}", warning.message);
            }
            let saved = source.save(&file.formatted, settings.crlf);
            match emit(self.options, path.as_deref(), &source.saved, &saved) {
                Ok(true) => continue,
                Ok(false) => {}
                Err(error) if is_broken_pipe(&error) => return Err(error),
                Err(error) => crate::report(&error),
            }
            self.status = self.status.max(1);
        }
        Ok(())
    }
}

/// A directory that has the same configuration as a file: the nearest with a `rustfmt.toml`, or
/// else the file's own.
fn configured_directory(file: &Path) -> PathBuf {
    let file = file.canonicalize().unwrap_or_default();
    let directories = || file.ancestors().skip(1);
    let has =
        |names: &[&str]| directories().find(|it| names.iter().any(|name| it.join(name).is_file()));
    // Files with no configuration go together if they are in one workspace.
    let found = has(&["rustfmt.toml", ".rustfmt.toml"]).or_else(|| has(&["Cargo.lock"]));
    found.or(directories().next()).unwrap_or(Path::new(".")).to_owned()
}

fn is_broken_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|it| it.kind() == io::ErrorKind::BrokenPipe)
}
