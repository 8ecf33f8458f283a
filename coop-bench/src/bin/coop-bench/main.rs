//! Prints what lambda-coop costs, as Markdown tables. See `docs/internals/benchmarks.md`.

mod compile_time;
mod cross_crate;
mod once;
mod process;
mod report;
mod run_time;
mod sources;

use anyhow::{Result, bail};
use std::process::ExitCode;

const USAGE: &str = "\
usage: cargo run --release -p coop-bench -- COMMAND

  run-time [FILTER]            instructions, time, allocations, debug builds and stack
  compile-time [FILTER]        check and build times of generated crates
  once WORKLOAD STYLE INPUT    run one program, for a profiler; prints its result,
                               nanoseconds and allocations

FILTER keeps the rows whose names contain it.";

fn run(arguments: &[&str]) -> Result<()> {
    match *arguments {
        ["run-time"] => run_time::report(""),
        ["run-time", filter] => run_time::report(filter),
        ["compile-time"] => compile_time::report(""),
        ["compile-time", filter] => compile_time::report(filter),
        ["once", workload, style, input] => once::run(workload, style, input),
        ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        [] => bail!("no command was given\n\n{USAGE}"),
        [command @ ("run-time" | "compile-time" | "once"), ..] => {
            bail!("wrong number of arguments for `{command}`\n\n{USAGE}")
        }
        [command, ..] => bail!("unknown command `{command}`\n\n{USAGE}"),
    }
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let arguments: Vec<_> = arguments.iter().map(|argument| argument.to_string_lossy()).collect();
    match run(&arguments.iter().map(AsRef::as_ref).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
