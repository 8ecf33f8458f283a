//! The state starts at n. Get it; stop at 0, or else put it less one. A step is one get or put.

use crate::{Style, Workload};

pub const WORKLOAD: Workload = Workload {
    name: "countdown",
    programs: &[
        (Style::Ours, ours::run),
        (Style::Generic, plain::generic),
        (Style::Dyn, plain::dynamic),
        (Style::Corophage, peer::run),
    ],
    baseline: Style::Generic,
    target: Some(1.05),
    expected: |_| 0,
    steps: |n| 2 * n + 1,
    small: (5, 0),
    large: (200_000_000, 0),
    counted: 100_000,
    timed: 5_000_000,
};

pub mod ours {
    use coop::{coop, runner};
    use std::hint::black_box;

    coop! {
        pub effect State {
            fn get() -> u64;
            fn put(value: u64);
        }

        #[inline]
        pub user fn countdown() uses State {
            loop {
                let value = black_box(get()?);
                if value == 0 {
                    break;
                }
                put(value - 1)?;
            }
        }
    }

    runner! {
        pub struct Cell @ u64 {
            impl State {
                fn get() -> u64 {
                    *getenv()
                }
                fn put(value: u64) {
                    setenv(value)
                }
            }
        }
    }

    pub fn run(n: u64) -> u64 {
        coop! {
            using Cell @ n run {
                countdown()?
            } finally {
                return () @ left => left,
            }
        }
    }
}

pub mod plain {
    use std::hint::black_box;

    pub trait State {
        fn get(&mut self) -> u64;
        fn put(&mut self, value: u64);
    }

    #[inline]
    pub fn countdown<S: State + ?Sized>(state: &mut S) {
        loop {
            let value = black_box(state.get());
            if value == 0 {
                break;
            }
            state.put(value - 1);
        }
    }

    pub struct Cell(pub u64);

    impl State for Cell {
        #[inline]
        fn get(&mut self) -> u64 {
            self.0
        }

        #[inline]
        fn put(&mut self, value: u64) {
            self.0 = value;
        }
    }

    pub fn generic(n: u64) -> u64 {
        let mut cell = Cell(n);
        countdown(&mut cell);
        cell.0
    }

    pub fn dynamic(n: u64) -> u64 {
        let mut cell = Cell(n);
        countdown(black_box::<&mut dyn State>(&mut cell));
        cell.0
    }
}

mod peer {
    use corophage::prelude::*;
    use std::hint::black_box;

    #[effect(u64)]
    struct Get;
    #[effect(())]
    struct Put(u64);

    #[effectful(Get, Put)]
    fn countdown() {
        loop {
            let value = black_box(yield_!(Get));
            if value == 0 {
                break;
            }
            yield_!(Put(value - 1));
        }
    }

    pub fn run(mut n: u64) -> u64 {
        countdown()
            .with_state(&mut n)
            .handle(|state: &mut u64, _: Get| Control::resume(*state))
            .handle(|state: &mut u64, Put(value)| {
                *state = value;
                Control::resume(())
            })
            .run_sync()
            .expect("no handler cancels");
        n
    }
}
