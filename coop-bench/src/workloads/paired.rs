//! Countdown under a pair of eight runners. One holds the number, and each round adds the number to
//! a total in each of the seven others. The result is the sum of the totals. A step is one operation.

use super::{countdown, triangle};
use crate::{Style, Workload};

pub const WORKLOAD: Workload = Workload {
    name: "paired_8",
    programs: &[(Style::Ours, ours::run), (Style::Generic, plain::run)],
    expected: |n| 7 * triangle(n),
    steps: |n| 9 * n + 1,
    small: (5, 105),
    large: (40_000_000, 5_600_000_140_000_000),
    counted: 30_000,
    timed: 1_000_000,
    ..countdown::WORKLOAD
};

mod ours {
    use crate::workloads::countdown::ours::{Cell, State, get, put};
    use coop::{coop, runner};
    use std::hint::black_box;

    coop! {
        effect Add<const SLOT: usize> {
            fn add(value: u64);
        }

        user fn countdown() uses State, Add<0>, Add<1>, Add<2>, Add<3>, Add<4>, Add<5>, Add<6> {
            while let value @ 1.. = black_box(get()?) {
                add::<0, _>(black_box(value))?;
                add::<1, _>(black_box(value))?;
                add::<2, _>(black_box(value))?;
                add::<3, _>(black_box(value))?;
                add::<4, _>(black_box(value))?;
                add::<5, _>(black_box(value))?;
                add::<6, _>(black_box(value))?;
                put(value - 1)?;
            }
        }
    }

    runner! {
        struct Total<const SLOT: usize> @ u64 {
            impl Add<SLOT> {
                fn add(value: u64) {
                    *getenv() += value
                }
            }
        }
    }

    pub fn run(n: u64) -> u64 {
        coop! {
            using (
                Total::<0>::new(),
                Total::<1>::new(),
                Total::<2>::new(),
                Total::<3>::new(),
                Total::<4>::new(),
                Total::<5>::new(),
                Total::<6>::new(),
                Cell,
            ) @ (0, 0, 0, 0, 0, 0, 0, n)
            run {
                countdown()?
            } finally {
                return () @ totals => <[u64; 8]>::from(totals).iter().sum(),
            }
        }
    }
}

mod plain {
    use crate::workloads::countdown::plain::State;
    use std::hint::black_box;

    trait Add {
        fn add<const SLOT: usize>(&mut self, value: u64);
    }

    fn countdown(context: &mut (impl State + Add)) {
        while let value @ 1.. = black_box(context.get()) {
            context.add::<0>(black_box(value));
            context.add::<1>(black_box(value));
            context.add::<2>(black_box(value));
            context.add::<3>(black_box(value));
            context.add::<4>(black_box(value));
            context.add::<5>(black_box(value));
            context.add::<6>(black_box(value));
            context.put(value - 1);
        }
    }

    struct Slots([u64; 8]);

    impl State for Slots {
        fn get(&mut self) -> u64 {
            self.0[7]
        }

        fn put(&mut self, value: u64) {
            self.0[7] = value;
        }
    }

    impl Add for Slots {
        fn add<const SLOT: usize>(&mut self, value: u64) {
            self.0[SLOT] += value;
        }
    }

    pub fn run(n: u64) -> u64 {
        let mut slots = Slots([0, 0, 0, 0, 0, 0, 0, n]);
        countdown(&mut slots);
        slots.0.iter().sum()
    }
}
