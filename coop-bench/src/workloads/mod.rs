//! One workload a file.

mod asynchronous;
#[cfg(feature = "std")]
mod clean_up;
mod countdown;
mod dyn_recursion;
mod forwarding;
mod handled;
mod handler_sieve;
mod iterator;
mod nested;
mod paired;
mod parsing_dollars;
mod product_early;

use crate::Workload;

/// The programs of effect-handlers-bench whose handlers only resume in tail position, or abort.
/// Their small and large inputs, and the results of those, are that suite's.
pub const SUITE: &[Workload] = &[
    countdown::WORKLOAD,
    iterator::WORKLOAD,
    product_early::WORKLOAD,
    parsing_dollars::WORKLOAD,
    handler_sieve::WORKLOAD,
];

/// Countdown, through each way of composing runners and calling them.
pub const STACKED: &[Workload] = &[
    nested::WORKLOAD,
    handled::WORKLOAD,
    paired::WORKLOAD,
    forwarding::IN_PLACE,
    forwarding::OUTLINED,
    forwarding::BORROWED,
    asynchronous::WORKLOAD,
    dyn_recursion::WORKLOAD,
];

/// Functions with clean-up statements, which need the `std` feature.
pub const CLEAN_UP: &[Workload] = &[
    #[cfg(feature = "std")]
    clean_up::ALWAYS,
    #[cfg(feature = "std")]
    clean_up::ROLLBACK,
];

/// 0 + 1 + .. + n.
fn triangle(n: u64) -> u64 {
    n * (n + 1) / 2
}
