//! Countdown through three nested runners. The innermost raises an exception for a value over its
//! ceiling, the next sends a signal when its fuel runs out, and the outermost holds the number and
//! sends a signal if it rises. The result is the fuel burnt, at one for each get or put.

use super::countdown;
use crate::{Style, Workload};
use std::hint::black_box;

pub const WORKLOAD: Workload = Workload {
    name: "nested_3",
    programs: &[
        (Style::Ours, |n| unhindered(n, ours::run)),
        (Style::Generic, |n| unhindered(n, plain::run)),
    ],
    expected: |n| 2 * n + 1,
    small: (5, 11),
    large: (200_000_000, 400_000_001),
    ..countdown::WORKLOAD
};

#[derive(Debug, PartialEq)]
enum Failure {
    TooHigh,
    OutOfFuel,
    Rose,
}

/// Runs with limits that are never reached, which the optimiser does not know.
fn unhindered(n: u64, run: fn(u64, u64, u64) -> Result<u64, Failure>) -> u64 {
    run(n, black_box(u64::MAX), black_box(u64::MAX)).expect("the limits are out of reach")
}

mod ours {
    use super::{Failure, black_box};
    use coop::{coop, runner};

    struct TooHigh;
    struct OutOfFuel;
    struct Rose;

    coop! {
        effect State {
            fn get() -> u64;
            fn put(value: u64) raises TooHigh;
        }

        user fn countdown() uses State raises TooHigh {
            while let value @ 1.. = black_box(get()?) {
                put(value - 1)?;
            }
        }

        kernel fn burn() @ u64 kills OutOfFuel {
            if *getenv() == 0 {
                kill OutOfFuel
            }
            *getenv() -= 1;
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

        struct Fuel @ u64 uses State kills OutOfFuel {
            impl State {
                fn get() -> u64 {
                    burn()?;
                    get()?
                }
                fn put(value: u64) raises TooHigh {
                    burn()?;
                    put(value)?
                }
            }
        }

        struct Capped {
            ceiling: u64,
        } uses State {
            impl State {
                fn get() -> u64 {
                    get()?
                }
                fn put(value: u64) raises TooHigh {
                    if value > self.ceiling {
                        raise TooHigh
                    }
                    put(value)?
                }
            }
        }
    }

    pub fn run(n: u64, fuel: u64, ceiling: u64) -> Result<u64, Failure> {
        coop! {
            using Falling @ n run {
                using Fuel @ fuel run {
                    using Capped { ceiling } run { countdown()? }
                } finally {
                    return () @ left => Ok(fuel - left),
                    raise TooHigh @ _ => Err(Failure::TooHigh),
                    kill OutOfFuel => Err(Failure::OutOfFuel),
                }
            } finally {
                return result @ _ => result,
                kill Rose => Err(Failure::Rose),
            }
        }
    }
}

mod plain {
    use super::{Failure, black_box};

    trait State {
        fn get(&mut self) -> Result<u64, Failure>;
        fn put(&mut self, value: u64) -> Result<(), Failure>;
    }

    fn countdown(state: &mut impl State) -> Result<(), Failure> {
        while let value @ 1.. = black_box(state.get()?) {
            state.put(value - 1)?;
        }
        Ok(())
    }

    struct Falling(u64);

    impl State for Falling {
        fn get(&mut self) -> Result<u64, Failure> {
            Ok(self.0)
        }

        fn put(&mut self, value: u64) -> Result<(), Failure> {
            if value > self.0 {
                return Err(Failure::Rose);
            }
            self.0 = value;
            Ok(())
        }
    }

    struct Fuel<S> {
        left: u64,
        outer: S,
    }

    impl<S> Fuel<S> {
        fn burn(&mut self) -> Result<(), Failure> {
            if self.left == 0 {
                return Err(Failure::OutOfFuel);
            }
            self.left -= 1;
            Ok(())
        }
    }

    impl<S: State> State for Fuel<S> {
        fn get(&mut self) -> Result<u64, Failure> {
            self.burn()?;
            self.outer.get()
        }

        fn put(&mut self, value: u64) -> Result<(), Failure> {
            self.burn()?;
            self.outer.put(value)
        }
    }

    struct Capped<S> {
        ceiling: u64,
        outer: S,
    }

    impl<S: State> State for Capped<S> {
        fn get(&mut self) -> Result<u64, Failure> {
            self.outer.get()
        }

        fn put(&mut self, value: u64) -> Result<(), Failure> {
            if value > self.ceiling {
                return Err(Failure::TooHigh);
            }
            self.outer.put(value)
        }
    }

    pub fn run(n: u64, fuel: u64, ceiling: u64) -> Result<u64, Failure> {
        let mut state = Capped { ceiling, outer: Fuel { left: fuel, outer: Falling(n) } };
        countdown(&mut state)?;
        Ok(fuel - state.outer.left)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_programs_enforce_the_limits() {
        for run in [ours::run, plain::run] {
            assert_eq!(run(5, 11, 4), Ok(11));
            assert_eq!(run(5, 10, 4), Err(Failure::OutOfFuel));
            assert_eq!(run(5, 11, 3), Err(Failure::TooHigh));
        }
    }
}
