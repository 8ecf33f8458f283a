//! Countdown through three nested runners, of which the innermost refuses a multiple of eight. A `try`
//! in the loop then takes two off instead. The result counts the refusals. The baseline has no traits.

use super::countdown;
use crate::{Style, Workload};
use std::hint::black_box;

pub const WORKLOAD: Workload = Workload {
    name: "nested_3_try",
    programs: &[
        (Style::Ours, |n| ours::run(n, black_box(u64::MAX))),
        (Style::Direct, |n| plain::run(n, black_box(u64::MAX))),
    ],
    baseline: Style::Direct,
    expected: refusals,
    steps: |n| 2 * n - refusals(n) + 1,
    small: (20, 2),
    large: (200_000_000, 24_999_999),
    ..countdown::WORKLOAD
};

/// The positive multiples of eight below `n`.
fn refusals(n: u64) -> u64 {
    n.saturating_sub(1) / 8
}

fn is_refused(value: u64) -> bool {
    value > 0 && value.is_multiple_of(8)
}

mod ours {
    use super::{black_box, is_refused};
    use coop::{coop, runner};

    struct Refused;
    struct OutOfFuel;
    struct Rose;

    coop! {
        effect State {
            fn get() -> u64;
            fn put(value: u64) raises Refused;
        }
    }

    runner! {
        struct Falling @ u64 kills Rose {
            impl State {
                fn get() -> u64 {
                    *getenv()
                }
                fn put(value: u64) {
                    if value > *getenv() {
                        kill Rose
                    }
                    setenv(value)
                }
            }
        }

        struct Fuel @ u64 kills OutOfFuel {
            forward State => |_| {
                if *getenv() == 0 {
                    kill OutOfFuel
                }
                *getenv() -= 1
            };
        }

        struct Choosy uses State {
            impl State {
                fn get() -> u64 {
                    get()?
                }
                fn put(value: u64) raises Refused {
                    if is_refused(value) {
                        raise Refused
                    }
                    put(value)?
                }
            }
        }
    }

    pub fn run(n: u64, fuel: u64) -> u64 {
        coop! {
            using Falling @ n run {
                using Fuel @ fuel run {
                    using Choosy run {
                        let mut refusals = 0;
                        while let value @ 1.. = black_box(get()?) {
                            try {
                                put(value - 1)?
                            } with {
                                raise Refused => {
                                    refusals += 1;
                                    put(value - 2)?
                                }
                            }
                        }
                        refusals
                    }
                } finally {
                    return refusals @ _ => refusals,
                    raise Refused @ _ => 0,
                    kill OutOfFuel => 0,
                }
            } finally {
                return refusals @ _ => refusals,
                kill Rose => 0,
            }
        }
    }
}

mod plain {
    use super::{black_box, is_refused};

    pub fn run(mut n: u64, mut fuel: u64) -> u64 {
        let mut refusals = 0;
        loop {
            if fuel == 0 {
                return 0;
            }
            fuel -= 1;
            let value @ 1.. = black_box(n) else { return refusals };
            let mut next = value - 1;
            if is_refused(next) {
                refusals += 1;
                next -= 1;
                if is_refused(next) {
                    return 0;
                }
            }
            if fuel == 0 || next > n {
                return 0;
            }
            (fuel, n) = (fuel - 1, next);
        }
    }
}
