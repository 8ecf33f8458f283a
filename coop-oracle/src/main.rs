//! `coop-oracle FIRST_SEED COUNT` compares the macros with the oracle on generated programs.

use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};
use coop_oracle::compare::{Report, compare};
use coop_oracle::compile::Scratch;

const USAGE: &str = "usage: coop-oracle FIRST_SEED COUNT

Checks the programs of COUNT consecutive seeds. Progress goes to standard error, and each
program that fails goes to standard output as a test file.";

/// How many seeds are checked between progress reports.
const ROUND: u64 = 80;

fn main() -> Result<ExitCode> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (first, count): (u64, u64) = match arguments.as_slice() {
        [help] if help == "--help" || help == "-h" => {
            println!("{USAGE}");
            return Ok(ExitCode::SUCCESS);
        }
        [first, count] => (
            first.parse().with_context(|| format!("FIRST_SEED is not a whole number: {first}"))?,
            count.parse().with_context(|| format!("COUNT is not a whole number: {count}"))?,
        ),
        _ => bail!("expected two arguments\n\n{USAGE}"),
    };
    ensure!(count > 0, "COUNT must be at least 1");
    let end = first.checked_add(count).context("FIRST_SEED + COUNT does not fit in 64 bits")?;

    let scratch = Scratch::open()?;
    let mut total = Report::default();
    for start in (first..end).step_by(ROUND as usize) {
        let stop = start.saturating_add(ROUND).min(end);
        let report = compare(&scratch, start..stop)?;
        report.failures.iter().for_each(|failure| println!("{failure}"));
        total += report;
        eprintln!("seeds {first}..{stop}: {total}");
    }
    Ok(if total.failures.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
