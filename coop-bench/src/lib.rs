//! The programs that `coop-bench` measures, each written with runners and in the ways it is compared to.
//!
//! The implementations of one workload do the same work, with `black_box` at the same places.

pub mod size;
pub mod stack;
#[cfg(feature = "std")]
pub mod statement_size;
pub mod upstream;
mod workloads;

pub use workloads::{CLEAN_UP, STACKED, SUITE};

/// A stack that is enough for any program, some of which recurse thousands of calls deep.
pub const STACK_BYTES: usize = 256 << 20;

/// A way to write a workload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// With `coop!` and `runner!`, or with `#[coop::scope]`.
    Ours,
    /// With a hand-written trait, as a generic bound.
    Generic,
    /// With a hand-written trait, as an object that the optimiser cannot see through.
    Dyn,
    /// By hand, with no traits.
    Direct,
    /// With the `corophage` crate.
    Corophage,
    /// With the `scopeguard` crate.
    Scopeguard,
}

impl Style {
    /// Its name in tables and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ours => "coop",
            Self::Generic => "generic",
            Self::Dyn => "dyn",
            Self::Direct => "direct",
            Self::Corophage => "corophage",
            Self::Scopeguard => "scopeguard",
        }
    }
}

/// An implementation of a workload, from its input to its result.
pub type Program = fn(u64) -> u64;

/// A task, its implementations, and how to measure them.
pub struct Workload {
    /// Its name in tables and on the command line.
    pub name: &'static str,
    /// The styles that can express it.
    pub programs: &'static [(Style, Program)],
    /// The style that ours is held against.
    pub baseline: Style,
    /// The most instructions that ours should take, as a multiple of the baseline's. There is none if
    /// the baseline is not the fastest reasonable code, and only explains another row.
    pub target: Option<f64>,
    /// The result for an input, worked out without any of the programs.
    pub expected: fn(u64) -> u64,
    /// How many steps an input takes. Costs are given for one step.
    pub steps: fn(u64) -> u64,
    /// A small input, and its known result.
    pub small: (u64, u64),
    /// A large input, and its known result.
    pub large: (u64, u64),
    /// An input that takes some hundred thousand steps, which is enough to count instructions.
    pub counted: u64,
    /// An input that takes some ten million steps, which is enough to time.
    pub timed: u64,
}

impl Workload {
    /// Every workload.
    pub fn all() -> impl Iterator<Item = &'static Self> {
        SUITE.iter().chain(STACKED).chain(CLEAN_UP)
    }
}
