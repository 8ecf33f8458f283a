//! Defining runners.

use crate::fixtures::*;
use coop::{coop, runner};
use std::{cell::RefCell, rc::Rc};

#[test]
fn a_runner_reads_its_fields_and_calls_its_methods() {
    runner! {
        #[derive(Clone, Debug)]
        struct Step<T> {
            by: T,
        } @ u32
        where
            T: Copy + Into<u32>,
        {
            impl Tick {
                fn tick() -> u32 {
                    *getenv() += self.size() * Self::SCALE;
                    *getenv()
                }
            }
        }
    }
    impl<T: Copy + Into<u32>> Step<T> {
        const SCALE: u32 = 10;
        fn size(&self) -> u32 {
            self.by.into()
        }
    }
    let step = Step { by: 2u8 };
    assert_eq!(
        coop! {
            (using &step @ 0 run { tick()? })
                + using step.clone() @ 1 run { tick()? }
        },
        41
    );
}

#[test]
fn a_runner_with_no_fields_has_new_and_default() {
    const CLOCK: Clock = Clock::new();
    let cell: Cell<u32> = Default::default();
    assert_eq!(coop! { using (CLOCK, cell) @ (1, 5) run { tick()? + get()? } }, 7);
}

#[test]
fn the_state_borrows_and_coerces() {
    runner! {
        struct Sink<'a, T: From<u8>> @ &'a mut [T] {
            impl Tick {
                fn tick() -> u32 {
                    getenv()[0] = 9.into();
                    0
                }
            }
        }
    }
    let mut numbers = vec![0u16];
    coop! {
        using Sink::new() @ &mut numbers run {
            tick()?;
        }
    };
    assert_eq!(numbers, [9]);
    assert_eq!(
        coop! {
            using &Sink::new() @ &mut [0u8; 2] run {
                tick()?;
            } finally {
                return () @ state => state[0],
            }
        },
        9
    );
}

#[test]
fn temporaries_in_the_initial_state_end_before_the_body() {
    let cell = RefCell::new(3);
    assert_eq!(
        coop! {
            using Clock @ *cell.borrow() run {
                *cell.borrow_mut() = tick()?;
                cell.take()
            }
        },
        4
    );
}

#[test]
fn a_co_operation_lists_a_subset_of_exceptions_in_any_order() {
    coop! {
        effect Risky {
            fn both() raises Full, Broken;
            fn one() raises Full, Broken;
            fn none() raises Full;
        }
    }
    runner! {
        struct Gambler {
            impl Risky {
                fn none() {}
                fn one() raises Broken {
                    raise Broken(1)
                }
                fn both() raises Broken, Full {
                    raise Full
                }
            }
        }
    }
    let caught = coop! {
        using Gambler run {
            let one = try {
                none()?;
                one()?;
                ""
            } with {
                raise Full => "full",
                raise Broken => "broken",
            };
            (
                one,
                try {
                    both()?;
                    ""
                } with {
                    raise Full => "full",
                    raise Broken => "broken",
                },
            )
        }
    };
    assert_eq!(caught, ("broken", "full"));
}

fn constant<T: Clone>(value: T, seen: &RefCell<Vec<T>>) -> T {
    let fixed = runner! {
        {
            impl State<T> {
                fn get() -> T {
                    value.clone()
                }
                fn put(other: T) {
                    seen.borrow_mut().push(other)
                }
            }
        }
    };
    coop! {
        using &fixed run {
            put(get()?)?
        }
        using fixed run { get()? }
    }
}

#[test]
fn an_inline_runner_works_in_a_generic_function() {
    let seen = RefCell::default();
    assert_eq!((constant('k', &seen), seen.into_inner()), ('k', vec!['k']));
}

#[test]
fn an_inline_runner_with_uses_serves_blocks_at_any_depth() {
    let doubled = runner! {
        uses Tick {
            impl Tick {
                fn tick() -> u32 {
                    2 * tick()?
                }
            }
        }
    };
    let ticks = coop! {
        using Clock @ 0 run {
            using &doubled run {
                using &doubled run {
                    using &doubled run { tick()? }
                }
            }
        }
    };
    assert_eq!(ticks, 8);
}

#[test]
fn an_inline_runner_returns_borrows_and_sends_signals() {
    coop! {
        effect Trim {
            fn trim(text: &str) -> &str;
            fn cut<'a>(text: &'a str, at: &usize) -> &'a str;
        }
    }
    let limit = Rc::new(3);
    let trimmer = runner! {
        move kills Broken {
            impl Trim {
                fn trim(text: &str) -> &str {
                    if text.len() > *limit {
                        kill Broken(0)
                    }
                    text.trim()
                }
                fn cut<'a>(text: &'a str, at: &usize) -> &'a str {
                    &text[..*at.min(&limit)]
                }
            }
        }
    };
    let attempt = |text: &'static str| {
        coop! {
            using &trimmer run {
                cut(trim(text)?, &1)?
            } finally {
                return cut @ () => cut,
                kill Broken => "killed",
            }
        }
    };
    assert_eq!([attempt(" ab"), attempt("long")], ["a", "killed"]);
}
