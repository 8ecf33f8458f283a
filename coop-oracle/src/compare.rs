//! Compares the real macros with the oracle, and reports each disagreement as a test.

use std::fmt;
use std::ops::{AddAssign, Range};

use anyhow::Result;

use crate::compile::{Scratch, Unit, Verdict};
use crate::generate::{Case, generate};
use crate::interpret::interpret;
use crate::print::{self, Mode};
use crate::syntax::Program;
use crate::trace::Injection;

/// A program on which the macros and the oracle disagree. Its text is a test file.
#[derive(Clone, Debug)]
pub struct Failure {
    /// The seed of the program.
    pub seed: u64,
    /// The mode in which it was printed.
    pub mode: Mode,
    /// What went wrong.
    pub problem: String,
    items: String,
    /// A run and the oracle's trace for it, or `None` for a program that must not compile.
    expected: Option<(Injection, String)>,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { seed, mode, problem, items, expected } = self;
        let problem = format!("Seed {seed}, {mode:?}: {problem}");
        problem.lines().try_for_each(|line| writeln!(f, "// {line}"))?;
        let check = match expected {
            Some((injection, trace)) => format!(
                "#[test]\nfn seed_{seed}() {{\n\
                 assert_eq!(PROGRAM.trace(Injection::{injection:?}).to_string(), {trace:?});\n}}"
            ),
            None => "fn main() {}".to_owned(),
        };
        let (imports, effects) = (print::IMPORTS, print::effects(*mode));
        let file = format!("#![allow(warnings)]\n{imports}\n{effects}\n{items}\n{check}");
        f.write_str(&print::indent(&file))
    }
}

/// What a comparison found.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// How many programs agreed with the oracle in every run. Each seed has a sync and an async one.
    pub programs: usize,
    /// How many runs those programs made, with and without an injection.
    pub runs: usize,
    /// How many ill-typed programs were refused.
    pub refused: usize,
    /// The disagreements.
    pub failures: Vec<Failure>,
}

impl AddAssign for Report {
    fn add_assign(&mut self, other: Self) {
        self.programs += other.programs;
        self.runs += other.runs;
        self.refused += other.refused;
        self.failures.extend(other.failures);
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { programs, runs, refused, failures } = self;
        let failures = failures.len();
        write!(f, "{programs} programs agree in {runs} runs, {refused} refused, {failures} failed")
    }
}

/// For each seed, checks the program in both modes, and its ill-typed copy in one of them.
///
/// # Errors
///
/// If the generated crate cannot be written or built. A disagreement is part of the report.
pub fn compare(scratch: &Scratch, seeds: Range<u64>) -> Result<Report> {
    let cases: Vec<_> = seeds.map(|seed| (seed, generate(seed))).collect();
    let (mut units, mut origins) = (Vec::new(), Vec::new());
    for (seed, case) in &cases {
        let either = if seed % 2 == 0 { Mode::Sync } else { Mode::Async };
        for (mode, ill_typed) in [(Mode::Sync, false), (Mode::Async, false), (either, true)] {
            let program = if ill_typed { &case.broken.0.program } else { &case.program };
            units.push(Unit { mode, items: print::items(program, mode), ill_typed });
            origins.push((*seed, case));
        }
    }
    let verdicts = scratch.judge(&units)?;
    let mut report = Report::default();
    for ((unit, (seed, case)), verdict) in units.into_iter().zip(origins).zip(verdicts) {
        match assess(case, &unit, verdict) {
            Ok(_) if unit.ill_typed => report.refused += 1,
            Ok(runs) => report += Report { programs: 1, runs, ..Report::default() },
            Err((problem, injection)) => {
                let expected = injection.map(|it| (it, expect(&case.program, it)));
                let Unit { mode, items, .. } = unit;
                report.failures.push(Failure { seed, mode, problem, items, expected });
            }
        }
    }
    Ok(report)
}

fn expect(program: &Program, injection: Injection) -> String {
    interpret(program, injection).0.to_string()
}

/// Gives the number of runs that agree, or else the problem and the run that shows it.
fn assess(
    case: &Case,
    unit: &Unit,
    verdict: Verdict,
) -> Result<usize, (String, Option<Injection>)> {
    let output = match (verdict, unit.ill_typed) {
        (Verdict::Refused(errors), true) => {
            let (removed, error) = (case.broken.0.removed, case.broken.1);
            let mut headlines = errors.lines().filter(|line| line.starts_with("error"));
            if headlines.any(|line| error.messages().iter().any(|it| line.contains(it))) {
                return Ok(0);
            }
            let problem = format!("without {removed} it gets no {error:?} error, but\n{errors}");
            return Err((problem, None));
        }
        (Verdict::Ran(output), false) => output,
        (Verdict::Refused(error), false) => {
            return Err((
                format!("a well-typed program is refused\n{error}"),
                Some(Injection::None),
            ));
        }
        (Verdict::Ran(_), true) => {
            let (removed, error) = (case.broken.0.removed, case.broken.1);
            return Err((format!("it compiles without {removed} ({error:?} error)"), None));
        }
    };
    let (stdout, stderr) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    let mut traces = stdout.lines();
    let steps = interpret(&case.program, Injection::None).0.steps();
    for injection in Injection::all(steps, unit.mode == Mode::Async) {
        let (expected, _) = interpret(&case.program, injection);
        let problem = match traces.next() {
            None => format!("the program crashes ({})\n{}", output.status, stderr.trim()),
            Some(actual) if actual != expected.to_string() => format!(
                "the traces differ with {injection:?}\noracle: {expected}\nmacros: {actual}"
            ),
            Some(_) => match expected.check_finalisation() {
                Ok(()) => continue,
                Err(breach) => format!("finalisation fails with {injection:?}: {breach}"),
            },
        };
        return Err((problem, Some(injection)));
    }
    Ok(stdout.lines().count())
}
