//! Multiply 1000, 999, .., 0 by non-tail recursion, aborting with 0 on meeting 0, and sum n such runs.
//! A step is one call.

use crate::{Style, Workload};
use std::hint::black_box;

const FACTORS: usize = 1001;

pub const WORKLOAD: Workload = Workload {
    name: "product_early",
    programs: &[
        (Style::Ours, |n| repeat(n, ours::run)),
        (Style::Generic, |n| repeat(n, plain::generic)),
        (Style::Dyn, |n| repeat(n, plain::dynamic)),
        (Style::Corophage, |n| repeat(n, peer::run)),
    ],
    baseline: Style::Generic,
    target: Some(1.05),
    expected: |_| 0,
    steps: |n| n * FACTORS as u64,
    small: (5, 0),
    large: (100_000, 0),
    counted: 200,
    timed: 5_000,
};

fn repeat(n: u64, product: impl Fn(&[u64]) -> u64) -> u64 {
    let factors: [u64; FACTORS] = std::array::from_fn(|index| (FACTORS - 1 - index) as u64);
    (0..n).map(|_| product(black_box(&factors))).sum()
}

mod ours {
    use coop::{coop, runner};

    struct Aborted(u64);

    coop! {
        effect Abort {
            fn done(result: u64) -> !;
        }

        user fn product(factors: &[u64]) -> u64 uses Abort {
            match factors {
                [] => 1,
                [0, ..] => done(0)?,
                [first, rest @ ..] => first * product(rest)?,
            }
        }
    }

    runner! {
        struct Exit kills Aborted {
            impl Abort {
                fn done(result: u64) -> ! {
                    kill Aborted(result)
                }
            }
        }
    }

    pub fn run(factors: &[u64]) -> u64 {
        coop! {
            using Exit run {
                product(factors)?
            } finally {
                return result @ () => result,
                kill Aborted(result): Aborted => result,
            }
        }
    }
}

mod plain {
    use std::hint::black_box;

    struct Aborted(u64);

    trait Abort {
        fn done(&mut self, result: u64) -> Aborted;
    }

    fn product<A: Abort + ?Sized>(abort: &mut A, factors: &[u64]) -> Result<u64, Aborted> {
        match factors {
            [] => Ok(1),
            [0, ..] => Err(abort.done(0)),
            [first, rest @ ..] => Ok(first * product(abort, rest)?),
        }
    }

    struct Exit;

    impl Abort for Exit {
        fn done(&mut self, result: u64) -> Aborted {
            Aborted(result)
        }
    }

    pub fn generic(factors: &[u64]) -> u64 {
        product(&mut Exit, factors).unwrap_or_else(|Aborted(result)| result)
    }

    pub fn dynamic(factors: &[u64]) -> u64 {
        product(black_box::<&mut dyn Abort>(&mut Exit), factors)
            .unwrap_or_else(|Aborted(result)| result)
    }
}

mod peer {
    use corophage::prelude::*;

    #[effectful(Throw<u64>, boxed)]
    fn product(factors: &[u64]) -> u64 {
        match factors {
            [] => 1,
            [0, ..] => throw!(0u64),
            [first, rest @ ..] => first * invoke!(product(rest)),
        }
    }

    pub fn run(factors: &[u64]) -> u64 {
        let (Ok(result) | Err(result)) =
            product(factors).catch().run_sync().expect("no handler cancels");
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The workload's own result is 0, which a program that did nothing would also give.
    #[test]
    fn each_program_multiplies_unless_it_meets_zero() {
        for product in [ours::run, plain::generic, plain::dynamic, peer::run] {
            assert_eq!(product(&[2, 3, 7]), 42);
            assert_eq!(product(&[2, 0, 7]), 0);
        }
    }
}
