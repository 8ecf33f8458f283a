//! One run of one program, in a process of its own: the child's side, and the parent's.

use crate::cross_crate::workloads;
use crate::process;
use anyhow::{Context as _, Result, anyhow, bail, ensure};
use coop_bench::{Program, STACK_BYTES, Style, Workload};
use cpu_time::ThreadTime;
use std::{hint::black_box, process::Command, thread};

/// What one run gave and took.
pub struct Sample {
    pub result: u64,
    pub nanoseconds: u64,
    pub allocations: u64,
}

fn sample(program: Program, input: u64) -> Result<Sample> {
    let (mut result, start) = (0, ThreadTime::try_now()?);
    let counts = allocation_counter::measure(|| result = black_box(program)(black_box(input)));
    let nanoseconds = start.try_elapsed()?.as_nanos().try_into()?;
    Ok(Sample { result, nanoseconds, allocations: counts.count_total })
}

/// The `once` command. Its parent checks the result, so that the check is not counted.
pub fn run(workload: &str, style: &str, input: &str) -> Result<()> {
    let Some(workload) = workloads().find(|found| found.name == workload) else {
        let names: Vec<_> = workloads().map(|found| found.name).collect();
        bail!("unknown workload `{workload}`; there are {}", names.join(", "));
    };
    let Some(&(_, program)) = workload.programs.iter().find(|(found, _)| found.name() == style)
    else {
        let names: Vec<_> = workload.programs.iter().map(|(found, _)| found.name()).collect();
        bail!("{} has no style `{style}`; it has {}", workload.name, names.join(", "));
    };
    let input = input.parse().with_context(|| format!("the input `{input}` is not a count"))?;
    let worker =
        thread::Builder::new().stack_size(STACK_BYTES).spawn(move || sample(program, input))?;
    let Sample { result, nanoseconds, allocations } =
        worker.join().map_err(|_| anyhow!("the program panicked"))??;
    println!("{result} {nanoseconds} {allocations}");
    Ok(())
}

/// Runs `once` through a command that starts a build of this tool, and checks the result.
pub fn spawn(mut tool: Command, workload: &Workload, style: Style, input: u64) -> Result<Sample> {
    let line =
        process::output(tool.args(["once", workload.name, style.name(), &input.to_string()]))?;
    let numbers: Result<Vec<u64>, _> = line.split_whitespace().map(str::parse).collect();
    let Ok(&[result, nanoseconds, allocations]) = numbers.as_deref() else {
        bail!("`once` printed {line:?}, and not three numbers");
    };
    let expected = (workload.expected)(input);
    ensure!(
        result == expected,
        "{} ({}) gave {result} for {input}, and not {expected}",
        workload.name,
        style.name(),
    );
    Ok(Sample { result, nanoseconds, allocations })
}
