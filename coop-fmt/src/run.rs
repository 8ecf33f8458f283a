//! Formats standard input, or files and their modules.

use crate::emit::emit;
use crate::format::{File, Formatter};
use crate::options::Options;
use crate::rustfmt::{Configured, Rustfmt, Settings};
use crate::source::{Source, crate_skips};
use crate::tokens::Tokens;
use crate::{literals, modules};
use anyhow::{Context as _, Result, anyhow};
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
        if !output.status.success() && output.stdout.is_empty() {
            self.pass_on(&output);
            return Ok(());
        }
        let (settings, skips) = (&rustfmt.settings()?, &crate_skips(&source.text));
        let formatter = Formatter { rustfmt: &rustfmt, settings, skips, are_hidden: false };
        self.finish(&formatter, &output, &[(None, source, str::from_utf8(&output.stdout)?.into())])
    }

    fn files(&mut self) -> Result<()> {
        // A root's configuration and attributes hold for all of its modules.
        let mut groups: BTreeMap<_, Vec<PathBuf>> = BTreeMap::new();
        for root in &self.options.files {
            let skips = fs::read_to_string(root).map(|text| crate_skips(&Source::new(text).text));
            groups
                .entry((configured_directory(root), skips.unwrap_or_default()))
                .or_default()
                .push(root.clone());
        }
        let mut seen = HashSet::new();
        for ((directory, skips), mut roots) in groups {
            let rustfmt = &Configured::new(self.rustfmt, self.options, &directory);
            let mut are_hidden = false;
            while !roots.is_empty() {
                let (output, files) = rustfmt.files(&roots)?;
                let inputs = &read(files, &mut seen)?;
                if inputs.is_empty() {
                    self.pass_on(&output);
                    break;
                }
                let settings = &rustfmt.settings()?;
                let formatter = Formatter { rustfmt, settings, skips: &skips, are_hidden };
                self.finish(&formatter, &output, inputs)?;
                (roots, are_hidden) = (self.hidden_modules(settings, inputs), true);
            }
        }
        Ok(())
    }

    fn hidden_modules(&mut self, settings: &Settings, inputs: &[Input]) -> Vec<PathBuf> {
        let files = inputs.iter().filter(|_| !settings.skips_modules && !self.options.is_partial);
        let files: Vec<_> = files.filter_map(|it| Some((it.0.as_deref()?, &*it.1.text))).collect();
        let found = modules::hidden(&files).into_iter();
        found.filter_map(|file| file.map_err(|error| self.fail(&error)).ok()).collect()
    }

    fn fail(&mut self, error: &anyhow::Error) {
        crate::report(error);
        self.status = self.status.max(1);
    }

    /// Takes over rustfmt's messages and status.
    fn pass_on(&mut self, output: &Output) {
        let _ = io::stderr().write_all(&output.stderr);
        self.status = self.status.max(output.status.code().unwrap_or(1));
    }

    fn finish(&mut self, formatter: &Formatter, output: &Output, inputs: &[Input]) -> Result<()> {
        let mut files: Vec<_> = inputs
            .iter()
            .map(|(_, source, formatted)| File::new(&source.text, formatted.clone()))
            .collect();
        if !self.options.is_partial {
            formatter.format(&mut files)?;
        }
        if !is_mended(output, &files) {
            self.pass_on(output);
        }
        for ((path, source, _), file) in inputs.iter().zip(files) {
            let name = path.as_deref().unwrap_or(Path::new("<stdin>")).display();
            for warning in &file.warnings {
                let place = format!("{name}:{}:{}", warning.line, warning.column);
                let _ = writeln!(io::stderr(), "warning: {}\n --> {place}", warning.message);
            }
            let new = Source::new(source.save(&file.formatted, formatter.settings.crlf));
            let emitted =
                match literals::changed(&source.text, &new.text, formatter.settings.respelled) {
                    Some(line) => Err(anyhow!(
                        "the file is left as it is, because formatting would change a literal; \
                     put `#[rustfmt::skip]` on the item that holds it\n --> {name}:{line}"
                    )),
                    None => emit(self.options, path.as_deref(), &source.saved, &new.saved),
                };
            match emitted {
                Ok(is_success) => self.status = self.status.max(i32::from(!is_success)),
                Err(error) if is_broken_pipe(&error) => return Err(error),
                Err(error) => self.fail(&error),
            }
        }
        Ok(())
    }
}

/// Reads the files that rustfmt has formatted, but for those already `seen`.
fn read(files: Vec<(PathBuf, String)>, seen: &mut HashSet<PathBuf>) -> Result<Vec<Input>> {
    let mut inputs = Vec::new();
    for (path, formatted) in files {
        let unreadable = || format!("cannot read {}", path.display());
        if seen.insert(path.canonicalize().with_context(unreadable)?) {
            let source = Source::new(fs::read_to_string(&path).with_context(unreadable)?);
            inputs.push((Some(path), source, formatted));
        }
    }
    Ok(inputs)
}

/// Whether rustfmt complains only of trailing white space that is now gone. In a macro, it leaves that
/// on the last line of a string.
fn is_mended(output: &Output, files: &[File]) -> bool {
    let errors = String::from_utf8_lossy(&output.stderr);
    let count = errors.matches("left behind trailing whitespace").count();
    let is_trimmed = |file: &File| {
        let tokens = Tokens::new(&file.formatted);
        let mut lines = (0..=tokens.len()).flat_map(|index| tokens.gap(index).rsplit('\n').skip(1));
        lines.all(|line| line.contains("///") || !line.ends_with(char::is_whitespace))
    };
    count > 0
        && count == errors.matches("-->").count()
        && !errors.lines().any(|line| line.starts_with("Error"))
        && files.iter().all(is_trimmed)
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
