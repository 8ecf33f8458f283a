//! Emit 0 to n, for the runner to sum. A step is one emit.

use crate::{Style, Workload};

pub const WORKLOAD: Workload = Workload {
    name: "iterator",
    programs: &[
        (Style::Ours, ours::run),
        (Style::Generic, plain::generic),
        (Style::Dyn, plain::dynamic),
        (Style::Corophage, peer::run),
    ],
    baseline: Style::Generic,
    target: Some(1.05),
    expected: super::triangle,
    steps: |n| n + 1,
    small: (5, 15),
    large: (40_000_000, 800_000_020_000_000),
    counted: 200_000,
    timed: 10_000_000,
};

pub mod ours {
    use coop::{coop, runner};
    use std::hint::black_box;

    coop! {
        pub effect Emit {
            fn emit(value: u64);
        }

        user fn range(last: u64) uses Emit {
            let mut next = 0;
            while next <= last {
                emit(black_box(next))?;
                next += 1;
            }
        }
    }

    runner! {
        pub struct Sum @ u64 {
            impl Emit {
                fn emit(value: u64) {
                    *getenv() += value
                }
            }
        }
    }

    pub fn run(n: u64) -> u64 {
        coop! {
            using Sum @ 0 run {
                range(n)?
            } finally {
                return () @ sum => sum,
            }
        }
    }
}

pub mod plain {
    use std::hint::black_box;

    pub trait Emit {
        fn emit(&mut self, value: u64);
    }

    fn range<E: Emit + ?Sized>(output: &mut E, last: u64) {
        let mut next = 0;
        while next <= last {
            output.emit(black_box(next));
            next += 1;
        }
    }

    pub struct Sum(pub u64);

    impl Emit for Sum {
        #[inline]
        fn emit(&mut self, value: u64) {
            self.0 += value;
        }
    }

    pub fn generic(n: u64) -> u64 {
        let mut sum = Sum(0);
        range(&mut sum, n);
        sum.0
    }

    pub fn dynamic(n: u64) -> u64 {
        let mut sum = Sum(0);
        range(black_box::<&mut dyn Emit>(&mut sum), n);
        sum.0
    }
}

mod peer {
    use corophage::prelude::*;
    use std::hint::black_box;

    #[effect(())]
    struct Emit(u64);

    #[effectful(Emit)]
    fn range(last: u64) {
        let mut next = 0;
        while next <= last {
            yield_!(Emit(black_box(next)));
            next += 1;
        }
    }

    pub fn run(n: u64) -> u64 {
        let mut sum = 0;
        range(n)
            .handle(|Emit(value)| {
                sum += value;
                Control::resume(())
            })
            .run_sync()
            .expect("no handler cancels");
        sum
    }
}
