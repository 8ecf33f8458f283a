//! Sum the primes below n. Each prime adds a runner that denies its multiples and asks outward about
//! other numbers. A step is one runner's answer.
//!
//! The depth is known only at run time, which rules out a generic trait. A corophage handler cannot
//! ask outward.

use crate::{Style, Workload};

pub const WORKLOAD: Workload = Workload {
    name: "handler_sieve",
    programs: &[(Style::Ours, ours::run), (Style::Dyn, plain::dynamic)],
    baseline: Style::Dyn,
    target: Some(1.2),
    expected: |n| trial_division(n).0.iter().sum(),
    steps: |n| trial_division(n).1,
    small: (10, 17),
    large: (60_000, 171_848_738),
    counted: 2_000,
    timed: 12_000,
};

/// The primes below n, and how many answers the runners give, the newest first.
fn trial_division(n: u64) -> (Vec<u64>, u64) {
    let (mut primes, mut answers) = (Vec::new(), 0);
    for candidate in 2..n {
        let denial = primes.iter().rev().position(|prime| candidate.is_multiple_of(*prime));
        answers += denial.unwrap_or(primes.len()) as u64 + 1;
        if denial.is_none() {
            primes.push(candidate);
        }
    }
    (primes, answers)
}

mod ours {
    use coop::{coop, runner};

    coop! {
        effect Prime {
            fn prime(n: u64) -> bool;
        }

        user fn sieve(from: u64, to: u64) -> u64 uses dyn Prime {
            for n in from..to {
                if prime(n)? {
                    return n + using Filter { divisor: n } run { sieve(n + 1, to)? };
                }
            }
            0
        }
    }

    runner! {
        struct AllPrime {
            impl Prime {
                fn prime(_: u64) -> bool {
                    true
                }
            }
        }

        struct Filter {
            divisor: u64,
        } uses Prime {
            impl Prime {
                fn prime(n: u64) -> bool {
                    !n.is_multiple_of(self.divisor) && prime(n)?
                }
            }
        }
    }

    pub fn run(n: u64) -> u64 {
        coop! { using AllPrime run { sieve(2, n)? } }
    }
}

mod plain {
    trait Prime {
        fn prime(&mut self, n: u64) -> bool;
    }

    fn sieve(outer: &mut dyn Prime, from: u64, to: u64) -> u64 {
        for n in from..to {
            if outer.prime(n) {
                return n + sieve(&mut Filter { divisor: n, outer }, n + 1, to);
            }
        }
        0
    }

    struct AllPrime;

    impl Prime for AllPrime {
        fn prime(&mut self, _: u64) -> bool {
            true
        }
    }

    struct Filter<'a> {
        divisor: u64,
        outer: &'a mut dyn Prime,
    }

    impl Prime for Filter<'_> {
        fn prime(&mut self, n: u64) -> bool {
            !n.is_multiple_of(self.divisor) && self.outer.prime(n)
        }
    }

    pub fn dynamic(n: u64) -> u64 {
        sieve(&mut AllPrime, 2, n)
    }
}
