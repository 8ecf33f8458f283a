//! Generated programs, compiled with the real macros, must do what the oracle says.

use std::collections::BTreeSet;
use std::ops::Range;

use coop_oracle::compare::compare;
use coop_oracle::compile::{Scratch, Unit, Verdict};
use coop_oracle::generate::generate;
use coop_oracle::interpret::Rule;
use coop_oracle::print::{Mode, items};

/// Nine seeds for each rule. A seed gives a sync program, an async one and an ill-typed one.
const SEEDS: Range<u64> = 0..9 * Rule::ALL.len() as u64;

fn agree(seeds: Range<u64>) -> anyhow::Result<()> {
    let count = seeds.clone().count();
    let report = compare(&Scratch::open()?, seeds)?;
    let examples: String = report.failures.iter().take(3).map(|it| format!("\n{it}")).collect();
    assert!(report.failures.is_empty(), "{report}, such as:\n{examples}");
    assert_eq!((report.programs, report.refused), (2 * count, count));
    Ok(())
}

#[test]
fn programs_give_the_oracles_traces_and_broken_ones_are_refused() -> anyhow::Result<()> {
    agree(SEEDS)
}

/// This seed nests inline runners in async code, in a way that none of `SEEDS` does.
#[test]
fn nested_inline_runners_leave_a_future_send() -> anyhow::Result<()> {
    agree(1940..1941)
}

#[test]
fn the_broken_programs_make_every_kind_of_type_error() {
    use coop_oracle::typing::TypeError::*;
    let errors: BTreeSet<_> = SEEDS.map(|seed| generate(seed).broken.1).collect();
    assert_eq!(errors, [Effect, Exception, Signal, Clause, Override].into());
}

#[test]
fn the_programs_have_try_return_at_blocks_and_in_runners() {
    let text: String = SEEDS.map(|seed| items(&generate(seed).program, Mode::Sync)).collect();
    assert!(["try return x", "try return _"].iter().all(|it| text.matches(it).count() >= 10));
}

#[test]
fn a_seed_always_gives_the_same_program() {
    let text = |seed| items(&generate(seed).program, Mode::Sync);
    assert_eq!(text(7), text(7));
    assert_ne!(text(7), text(7 + Rule::ALL.len() as u64));
}

/// An unresolved import stops the compiler before it checks the types of the other units.
#[test]
fn an_error_is_blamed_on_its_own_unit_even_if_another_hides_it() -> anyhow::Result<()> {
    let unit = |extra: &str| Unit {
        mode: Mode::Sync,
        items: format!("{extra}\npub const PROGRAM: Compiled = Compiled::Sync(|| Ok(7));"),
        ill_typed: true,
    };
    let units = ["use missing::*;", "", "const WRONG: u32 = ();"].map(unit);
    match Scratch::open()?.judge(&units)?.as_slice() {
        [Verdict::Refused(import), Verdict::Ran(run), Verdict::Refused(mismatch)] => {
            assert!(import.contains("E0432") && mismatch.contains("E0308"), "{import}{mismatch}");
            assert_eq!(String::from_utf8_lossy(&run.stdout), "return 7\n");
        }
        verdicts => panic!("{verdicts:#?}"),
    }
    Ok(())
}
