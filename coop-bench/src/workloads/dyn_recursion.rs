//! Countdown by a recursive function with dynamic dispatch, as in an interpreter: each call takes one
//! off the number, down to 100 calls deep, and n such descents reach 0. A step is one call.

use crate::{Style, Workload};

const DEPTH: u64 = 100;

pub const WORKLOAD: Workload = Workload {
    name: "dyn_recursion",
    programs: &[(Style::Ours, ours::run), (Style::Dyn, plain::run)],
    baseline: Style::Dyn,
    target: Some(1.2),
    expected: |_| 0,
    steps: |n| n * DEPTH,
    small: (5, 0),
    large: (10_000, 0),
    counted: 200,
    timed: 2_000,
};

mod ours {
    use super::DEPTH;
    use crate::workloads::countdown::ours::{Cell, State, get, put};
    use coop::{coop, runner};
    use std::hint::black_box;

    coop! {
        user fn descend(depth: u64) -> u64 uses dyn State {
            if depth == 0 {
                return 0;
            }
            put(black_box(get()?) - 1)?;
            black_box(descend(depth - 1)?)
        }
    }

    runner! {
        struct Idle {
            impl State {
                fn get() -> u64 {
                    1
                }
                fn put(_: u64) {}
            }
        }
    }

    pub fn run(n: u64) -> u64 {
        coop! {
            // With only one runner, the optimiser would see through the trait object.
            using Idle run {
                descend(black_box(0))?
            };
            using Cell @ n * DEPTH run {
                for _ in 0..n {
                    descend(black_box(DEPTH))?;
                }
            } finally {
                return () @ left => left,
            }
        }
    }
}

mod plain {
    use super::DEPTH;
    use crate::workloads::countdown::plain::{Cell, State};
    use std::hint::black_box;

    fn descend(state: &mut dyn State, depth: u64) -> u64 {
        if depth == 0 {
            return 0;
        }
        let value = black_box(state.get());
        state.put(value - 1);
        black_box(descend(state, depth - 1))
    }

    pub fn run(n: u64) -> u64 {
        let mut cell = Cell(n * DEPTH);
        for _ in 0..n {
            descend(black_box::<&mut dyn State>(&mut cell), black_box(DEPTH));
        }
        cell.0
    }
}
