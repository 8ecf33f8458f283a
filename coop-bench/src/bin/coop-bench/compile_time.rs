//! The `compile-time` command.

use crate::process;
use crate::report::{Table, check_filter, verdict};
use crate::sources::{self, Dependency, Source};
use anyhow::{Context as _, Result, ensure};
use std::path::{Path, PathBuf};
use std::{fs, process::Command};

const RUNS: usize = 3;

/// What is timed.
#[derive(Clone, Copy, PartialEq)]
enum Job {
    /// `cargo check` of the crate alone.
    Check,
    /// `cargo build` of the crate alone.
    Build,
    /// `cargo build` of the crate and its dependencies.
    CleanBuild,
}

impl Job {
    fn name(self) -> &'static str {
        match self {
            Self::Check => "check",
            Self::Build => "build",
            Self::CleanBuild => "clean build",
        }
    }
}

/// A crate that should take at most `target` times as long as another, net of cargo's own time.
struct Row {
    job: Job,
    measured: Source,
    baseline: Source,
    target: f64,
}

impl Row {
    fn new(job: Job, measured: Source, baseline: Source, target: f64) -> Self {
        Self { job, measured, baseline, target }
    }
}

fn rows() -> Vec<Row> {
    let functions = |count, target| {
        Row::new(Job::Check, sources::functions(count), sources::plain_functions(count), target)
    };
    let doubled = |source: fn(usize) -> Source, size| {
        Row::new(Job::Build, source(size), source(size / 2), 3.0)
    };
    vec![
        functions(1000, 3.0),
        Row::new(
            Job::Check,
            sources::async_functions(1000),
            sources::plain_async_functions(1000),
            4.0,
        ),
        functions(100, 12.0),
        Row::new(Job::Check, sources::scopes(1000), sources::guards(1000), 2.5),
        doubled(sources::nested, 32),
        doubled(sources::wide, 16),
        doubled(sources::long, 1000),
        Row::new(Job::CleanBuild, sources::small(), sources::small_async_trait(), 1.8),
    ]
}

pub fn report(filter: &str) -> Result<()> {
    let rows = rows();
    check_filter(filter, &rows.iter().map(|row| row.measured.name.clone()).collect::<Vec<_>>())?;
    let columns = [
        "crate",
        "against",
        "job",
        "crate, s",
        "against, s",
        "empty, s",
        "ratio",
        "net ratio",
        "target",
    ];
    let (mut table, mut failures) = (Table::new("Compile time", &columns), Vec::new());
    for row in rows.iter().filter(|row| row.measured.name.contains(filter)) {
        match least_seconds(row.job, [&row.measured, &row.baseline, &sources::empty()]) {
            Ok([measured, baseline, empty]) => {
                // Cargo's own time is in both figures, and draws their ratio toward 1.
                let (ratio, net_ratio) =
                    (measured / baseline, (measured - empty) / (baseline - empty));
                let figures =
                    [measured, baseline, empty, ratio, net_ratio].map(|it| format!("{it:.2}"));
                let mut cells =
                    vec![row.measured.name.as_str(), &row.baseline.name, row.job.name()];
                let verdict = verdict(net_ratio, row.target);
                cells.extend(figures.iter().chain([&verdict]).map(String::as_str));
                table.row(&cells);
            }
            Err(error) => failures.push(format!("{error:#}")),
        }
    }
    ensure!(failures.is_empty(), "{}", failures.join("\n"));
    Ok(())
}

/// The least CPU time of each crate. They take turns, so that a busy spell slows them alike.
fn least_seconds<const N: usize>(job: Job, sources: [&Source; N]) -> Result<[f64; N]> {
    let mut packages = Vec::new();
    for source in sources {
        packages.push(Package::prepare(source, job)?);
    }
    let mut least = [f64::INFINITY; N];
    for _ in 0..RUNS {
        for (package, least) in packages.iter().zip(&mut least) {
            *least = least.min(package.time()?);
        }
    }
    Ok(least)
}

/// A generated crate on disk. It is a workspace of its own, so it has cargo's default profiles.
struct Package<'a> {
    source: &'a Source,
    job: Job,
    dir: PathBuf,
    target_dir: PathBuf,
}

impl<'a> Package<'a> {
    /// Writes the crate, and does whatever must not be timed.
    fn prepare(source: &'a Source, job: Job) -> Result<Self> {
        let dir = process::scratch(&source.name)?;
        let target_dir =
            if job == Job::CleanBuild { dir.join("target") } else { process::scratch("target")? };
        fs::write(dir.join("Cargo.toml"), manifest(source, process::workspace()))?;
        fs::copy(process::workspace().join("Cargo.lock"), dir.join("Cargo.lock"))?;
        // With no code yet, this only fetches and builds the dependencies.
        fs::write(dir.join("lib.rs"), "")?;
        let package = Self { source, job, dir, target_dir };
        let mut warm_up = match job {
            Job::CleanBuild => process::cargo("fetch", &package.dir, &package.target_dir),
            Job::Check | Job::Build => package.cargo(),
        };
        process::output(&mut warm_up)
            .with_context(|| format!("cannot prepare the dependencies of {}", source.name))?;
        Ok(package)
    }

    fn cargo(&self) -> Command {
        let subcommand = if self.job == Job::Check { "check" } else { "build" };
        let mut command = process::cargo(subcommand, &self.dir, &self.target_dir);
        // A wrapper may be a cache, which would leave nothing to time.
        command.env("CARGO_INCREMENTAL", "0").env("RUSTC_WRAPPER", "");
        command
    }

    fn time(&self) -> Result<f64> {
        // Writing the file is what makes cargo compile it again.
        fs::write(self.dir.join("lib.rs"), &self.source.code)?;
        if self.job == Job::CleanBuild && self.target_dir.exists() {
            fs::remove_dir_all(&self.target_dir)?;
        }
        process::cpu_seconds(&mut self.cargo())
            .with_context(|| format!("{} does not compile", self.source.name))
    }
}

fn manifest(Source { name, dependency, .. }: &Source, checkout: &Path) -> String {
    let dependency = match dependency {
        Dependency::Nothing => String::new(),
        Dependency::Coop => {
            format!("lambda-coop = {{ path = {checkout:?}, default-features = false }}")
        }
        Dependency::CoopWithStd => format!(
            "lambda-coop = {{ path = {checkout:?}, default-features = false, features = [\"std\"] }}"
        ),
        Dependency::Scopeguard => "scopeguard = \"1\"".to_owned(),
        Dependency::AsyncTrait => "async-trait = \"0.1\"".to_owned(),
    };
    format!(
        "[package]\nname = \"{name}\"\nedition = \"2024\"\n\n[lib]\npath = \"lib.rs\"\n\n\
         [dependencies]\n{dependency}\n\n[workspace]\n"
    )
}
