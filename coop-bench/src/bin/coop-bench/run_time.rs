//! The `run-time` command.

use crate::cross_crate::workloads;
use crate::report::{Table, check_filter, verdict};
use crate::{once, process};
use anyhow::{Context as _, Result, ensure};
use coop_bench::size::sizes;
use coop_bench::stack::{RECURSIONS, bytes_per_call};
#[cfg(feature = "std")]
use coop_bench::statement_size::growths;
use coop_bench::{CLEAN_UP, STACKED, SUITE, Style, Workload};
use std::path::Path;
use std::{env, fs, process::Command};

const TIMED_RUNS: usize = 5;
const DEBUG_TARGET: f64 = 3.0;
const STACK_TARGET: f64 = 1.5;
const SIZE_TARGET: f64 = 2.0;

pub fn report(filter: &str) -> Result<()> {
    let names: Vec<_> = workloads()
        .flat_map(|workload| [workload.name.to_owned(), debug_name(workload)])
        .chain(RECURSIONS.iter().map(|recursion| recursion.name.to_owned()))
        .chain(sizes().map(|size| size.name.to_owned()))
        .collect();
    #[cfg(feature = "std")]
    let names = [names, growths().map(|growth| growth.name.to_owned()).into()].concat();
    check_filter(filter, &names)?;
    if workloads().any(|workload| workload.name.contains(filter)) {
        process::output(Command::new("valgrind").arg("--version"))
            .context("counting instructions needs valgrind on the PATH")?;
    }
    ensure!(!cfg!(debug_assertions), "this is a debug build; run it with `cargo run --release`");
    release("The suite", SUITE, filter)?;
    release("Stacked runners", STACKED, filter)?;
    release("Across crates", &[crate::cross_crate::WORKLOAD], filter)?;
    release("Clean-up statements", CLEAN_UP, filter)?;
    debug(filter)?;
    stack(filter);
    futures(filter);
    #[cfg(feature = "std")]
    statement_futures(filter);
    Ok(())
}

fn debug_name(workload: &Workload) -> String {
    format!("debug_{}", workload.name)
}

/// Instructions for one step. The difference between two run lengths leaves out start-up.
fn instructions(tool: &Path, workload: &Workload, style: Style) -> Result<f64> {
    let profile =
        process::scratch("callgrind")?.join(format!("{}.{}", workload.name, style.name()));
    let count = |input| -> Result<f64> {
        let mut valgrind = Command::new("valgrind");
        valgrind.arg("--tool=callgrind").arg(format!("--callgrind-out-file={}", profile.display()));
        valgrind.arg(tool);
        once::spawn(valgrind, workload, style, input)?;
        let text = fs::read_to_string(&profile)?;
        let total = text.lines().find_map(|line| line.strip_prefix("summary: ")?.parse().ok());
        total.with_context(|| format!("{} has no summary line", profile.display()))
    };
    let (short, long) = (workload.counted, 2 * workload.counted);
    let (fewer, more) = (count(short)?, count(long)?);
    Ok((more - fewer) / ((workload.steps)(long) - (workload.steps)(short)) as f64)
}

/// For each style, the nanoseconds for one step and the allocations of its fastest run. The styles
/// take turns, so that a busy spell slows them alike.
fn timings(
    tool: &Path,
    workload: &Workload,
    styles: &[Style],
    input: u64,
) -> Result<Vec<(f64, u64)>> {
    let mut best = vec![(u64::MAX, 0); styles.len()];
    for _ in 0..TIMED_RUNS {
        for (style, best) in styles.iter().zip(&mut best) {
            let sample = once::spawn(Command::new(tool), workload, *style, input)?;
            *best = (sample.nanoseconds, sample.allocations).min(*best);
        }
    }
    let steps = (workload.steps)(input) as f64;
    Ok(best.into_iter().map(|(time, allocations)| (time as f64 / steps, allocations)).collect())
}

fn release(title: &str, workloads: &[Workload], filter: &str) -> Result<()> {
    let tool = env::current_exe()?;
    let columns =
        ["workload", "style", "instructions/step", "ns/step", "allocations", "ratio", "target"];
    let mut table = Table::new(title, &columns);
    for workload in workloads.iter().filter(|workload| workload.name.contains(filter)) {
        once::spawn(Command::new(&tool), workload, Style::Ours, workload.large.0)?;
        let styles: Vec<_> = workload.programs.iter().map(|(style, _)| *style).collect();
        let timings = timings(&tool, workload, &styles, workload.timed)?;
        let baseline = instructions(&tool, workload, workload.baseline)?;
        for (style, (time, allocations)) in styles.into_iter().zip(timings) {
            let is_baseline = style == workload.baseline;
            let count = if is_baseline { baseline } else { instructions(&tool, workload, style)? };
            let target = match style {
                Style::Ours => {
                    workload.target.map(|it| verdict(count / baseline, it)).unwrap_or_default()
                }
                _ if is_baseline => "baseline".to_owned(),
                _ => String::new(),
            };
            table.row(&[
                workload.name,
                style.name(),
                &format!("{count:.2}"),
                &format!("{time:.2}"),
                &allocations.to_string(),
                &format!("{:.2}", count / baseline),
                &target,
            ]);
        }
    }
    Ok(())
}

fn debug(filter: &str) -> Result<()> {
    let workloads: Vec<_> =
        workloads().filter(|workload| debug_name(workload).contains(filter)).collect();
    if workloads.is_empty() {
        return Ok(());
    }
    let target_dir = process::target_dir()?;
    let mut build = process::cargo("build", process::workspace(), &target_dir);
    build.args(cfg!(feature = "std").then_some("--features=std"));
    process::output(build.args(["--package", env!("CARGO_PKG_NAME")]))?;
    let tool = target_dir.join("debug").join(env!("CARGO_BIN_NAME"));
    let columns = ["workload", "coop, ns/step", "baseline, ns/step", "ratio", "target"];
    let mut table = Table::new("Debug builds", &columns);
    for workload in workloads {
        let styles = [Style::Ours, workload.baseline];
        let times = timings(&tool, workload, &styles, 2 * workload.counted)?;
        table.comparison(&[&debug_name(workload)], [times[0].0, times[1].0], 1, DEBUG_TARGET);
    }
    Ok(())
}

fn stack(filter: &str) {
    let columns = ["recursion", "coop, bytes/call", "plain, bytes/call", "ratio", "target"];
    let mut table = Table::new("Stack", &columns);
    for recursion in RECURSIONS.iter().filter(|recursion| recursion.name.contains(filter)) {
        let bytes = [recursion.ours, recursion.plain].map(bytes_per_call);
        table.comparison(&[recursion.name], bytes, 0, STACK_TARGET);
    }
}

fn futures(filter: &str) {
    let columns = ["future", "coop, bytes", "plain, bytes", "ratio", "target"];
    let mut table = Table::new("Futures", &columns);
    for size in sizes().iter().filter(|size| size.name.contains(filter)) {
        table.comparison(&[size.name], [size.ours as f64, size.plain as f64], 0, SIZE_TARGET);
    }
}

#[cfg(feature = "std")]
fn statement_futures(filter: &str) {
    const TARGET: f64 = 1.25;
    let columns = ["future", "2 statements", "4", "8", "none", "ratio", "target"];
    let mut table = Table::new("Futures with statements, in bytes", &columns);
    for growth in growths().iter().filter(|growth| growth.name.contains(filter)) {
        let [none, two, four, eight] = growth.bytes;
        let labels = [growth.name, &two.to_string(), &four.to_string()];
        table.comparison(&labels, [eight as f64, none as f64], 0, TARGET);
    }
}
