//! Countdown, where the effect, the runner and the body of the loop come from another crate.

use coop_bench::upstream::{ours, plain};
use coop_bench::{SUITE, Style, Workload};

pub const WORKLOAD: Workload = Workload {
    name: "cross_crate",
    programs: &[(Style::Ours, with_runner), (Style::Generic, with_trait)],
    ..SUITE[0]
};

/// The library's workloads, and this one, which cannot be in the library.
pub fn workloads() -> impl Iterator<Item = &'static Workload> {
    Workload::all().chain([&WORKLOAD])
}

fn with_runner(n: u64) -> u64 {
    coop::coop! {
        using ours::Memory @ n run {
            while ours::decrement()? {}
        } finally {
            return () @ left => left,
        }
    }
}

fn with_trait(n: u64) -> u64 {
    let mut memory = plain::Memory(n);
    while plain::decrement(&mut memory) {}
    memory.0
}

#[test]
fn both_programs_give_the_known_result() {
    let (input, result) = WORKLOAD.small;
    assert_eq!([with_runner(input), with_trait(input)], [result; 2]);
}
