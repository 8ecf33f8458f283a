//! Countdown, where the effect, the runner and the body of the loop come from another crate.

use super::countdown;
use crate::{Style, Workload};
use coop_bench_upstream::{ours, plain};

pub const WORKLOAD: Workload = Workload {
    name: "cross_crate",
    programs: &[(Style::Ours, with_runner), (Style::Generic, with_trait)],
    ..countdown::WORKLOAD
};

fn with_runner(n: u64) -> u64 {
    coop::coop! {
        using ours::Memory @ n run { while ours::decrement()? {} } finally { return () @ left => left }
    }
}

fn with_trait(n: u64) -> u64 {
    let mut memory = plain::Memory(n);
    while plain::decrement(&mut memory) {}
    memory.0
}
