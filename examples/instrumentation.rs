//! Instrumentation: runners that watch operations on their way out.
//!
//! `Meter` counts them, and `Fuel` stops the program when it has made too many. The program is the
//! same under both, and cannot catch the signal that stops it.

use coop::{coop, runner};
use std::collections::BTreeMap;

struct OutOfFuel;

coop! {
    effect Register {
        fn load() -> i64;
        fn store(value: i64);
    }

    /// Follows the Collatz sequence to 1. From a negative number, it never gets there.
    user fn collatz() uses Register {
        loop {
            match load()? {
                1 => return,
                n if n % 2 == 0 => store(n / 2)?,
                n => store(3 * n + 1)?,
            }
        }
    }
}

runner! {
    struct Machine @ i64 {
        impl Register {
            fn load() -> i64 {
                *getenv()
            }
            fn store(value: i64) {
                setenv(value)
            }
        }
    }

    struct Meter @ BTreeMap<&'static str, u32> {
        forward Register => |op| *getenv().entry(op).or_default() += 1;
        finally {
            _ | drop @ costs => println!("  cost: {costs:?}"),
        }
    }

    struct Fuel @ u32 kills OutOfFuel {
        forward Register => |_| match getenv().checked_sub(1) {
            Some(left) => setenv(left),
            None => kill OutOfFuel,
        };
    }
}

fn main() {
    for start in [6, -5] {
        println!("from {start}:");
        coop! {
            using Machine @ start run {
                using Meter @ BTreeMap::new() run {
                    using Fuel @ 100 run {
                        collatz()?
                    } finally {
                        return () @ left => println!("  done with {left} fuel left"),
                        kill OutOfFuel => println!("  out of fuel"),
                    }
                }
            } finally {
                return () @ register => println!("  register: {register}"),
            }
        }
    }
}
