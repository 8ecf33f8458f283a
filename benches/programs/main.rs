//! Whole jobs done with the ready-made runners, beside the best plain Rust for them.
//!
//! `cargo bench --all-features --bench programs [FILTER]` prints a Markdown table. Each run is a
//! process of its own, so that its peak memory is its own, and the two sides take turns, so that a
//! change in load falls on both.

mod children;
mod sqlite;
mod streams;
mod tasks;

use anyhow::{Context as _, Result, ensure};
use cpu_time::ProcessTime;
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;
use std::{env, io, time::Instant};

const ROUNDS: usize = 11;

/// What a run works on. Standard input is the file `input` too.
struct Job<'a> {
    size: u64,
    input: &'a Path,
    output: &'a Path,
}

/// One side of a comparison. Both must give the same number.
type Program = fn(&Job<'_>) -> io::Result<u64>;

struct Comparison {
    name: &'static str,
    size: u64,
    /// Whether `input` is to hold `size` lines.
    has_input: bool,
    /// Ours, and the baseline.
    programs: [Program; 2],
    target: f64,
}

fn comparisons() -> impl Iterator<Item = &'static Comparison> {
    [streams::ALL, sqlite::ALL, children::ALL, tasks::ALL].into_iter().flatten()
}

fn block_on<F: Future>(future: F) -> F::Output {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    runtime.expect("a runtime can be built").block_on(future)
}

/// In MiB, where the system tells.
fn peak_memory() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes: f64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes / 1024.0)
}

/// The child's side: one run, whose result and costs it prints.
fn once(name: &str, side: usize, size: u64, directory: &Path) -> Result<()> {
    let comparison = comparisons().find(|found| found.name == name).context("no such row")?;
    let job = Job { size, input: &directory.join("input"), output: &directory.join("output") };
    let (cpu, start) = (ProcessTime::now(), Instant::now());
    let result = comparison.programs[side](&job)?;
    let [cpu, elapsed] = [cpu.elapsed(), start.elapsed()].map(|time| time.as_secs_f64() * 1e3);
    println!("{result} {cpu} {elapsed} {}", peak_memory().unwrap_or(f64::NAN));
    Ok(())
}

/// The result of a run, and its CPU time, elapsed time and peak memory.
fn spawn(name: &str, side: usize, size: u64, directory: &Path) -> Result<(String, Vec<f64>)> {
    let mut command = Command::new(env::current_exe()?);
    command.args(["once", name, &side.to_string(), &size.to_string()]).arg(directory);
    let output = command.stdin(File::open(directory.join("input"))?).output()?;
    ensure!(output.status.success(), "{name}: {}", String::from_utf8_lossy(&output.stderr));
    drop(fs::remove_file(directory.join("output")));
    let line = String::from_utf8(output.stdout)?;
    let (result, costs) = line.trim().split_once(' ').context("a run printed no costs")?;
    Ok((result.into(), costs.split(' ').map(str::parse).collect::<Result<_, _>>()?))
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn row(&Comparison { name, has_input, target, .. }: &Comparison, size: u64) -> Result<()> {
    let directory = tempfile::tempdir()?;
    streams::write_lines(&directory.path().join("input"), if has_input { size } else { 0 })?;
    let mut rounds = Vec::new();
    for round in 0..ROUNDS {
        let run = |turn| spawn(name, (round + turn) % 2, size, directory.path());
        let mut runs = [run(0)?, run(1)?];
        runs.rotate_left(round % 2);
        ensure!(runs[0].0 == runs[1].0, "{name}: the two sides disagree: {runs:?}");
        rounds.push(runs.map(|(_, costs)| costs));
    }
    let cost = |side: usize, which: usize| median(rounds.iter().map(|round| round[side][which]));
    let ratio =
        |which: usize| median(rounds.iter().map(|[ours, theirs]| ours[which] / theirs[which]));
    let verdict = match ratio(0).max(ratio(1)) {
        _ if target.is_infinite() => "none".to_owned(),
        worst if worst <= target => format!("{target}: met"),
        _ => format!("{target}: **missed**"),
    };
    println!(
        "| {name} | {size} | {:.0} / {:.0} | {:.2} | {:.2} | {:.1} / {:.1} | {verdict} |",
        cost(0, 0),
        cost(1, 0),
        ratio(0),
        ratio(1),
        cost(0, 2),
        cost(1, 2),
    );
    Ok(())
}

fn main() -> Result<()> {
    let arguments: Vec<_> = env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [command, name, side, size, directory] = &arguments[..]
        && command == "once"
    {
        return once(name, side.parse()?, size.parse()?, directory.as_ref());
    }
    let filter = arguments.first().map_or("", String::as_str);
    let chosen: Vec<_> = comparisons().filter(|found| found.name.contains(filter)).collect();
    ensure!(!chosen.is_empty(), "no row's name contains `{filter}`");
    println!(
        "| job | size | CPU ms, ours / plain | CPU ratio | elapsed ratio | peak MiB, ours / plain | target |"
    );
    println!("|---|---|---|---|---|---|---|");
    for comparison in chosen {
        row(comparison, comparison.size)?;
        row(comparison, 10 * comparison.size)?;
    }
    Ok(())
}
