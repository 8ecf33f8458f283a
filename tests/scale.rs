//! Large programs build at the default recursion limit, and mean what small ones do.

use coop::{coop, runner};
use std::cell::Cell;

#[derive(Debug, PartialEq)]
struct Over(u32);
struct Worn(u32);

coop! {
    effect Count {
        fn count(by: u32) -> u32 raises Over;
    }
}

runner! {
    struct Counter {
        limit: u32,
    } @ u32 {
        impl Count {
            fn count(by: u32) -> u32 raises Over {
                *getenv() += by;
                if *getenv() > self.limit {
                    raise Over(*getenv())
                }
                *getenv()
            }
        }
    }

    /// Adds one to what passes through it, and wears out when it is given `weakness`.
    struct Relay {
        weakness: u32,
    } @ u32 uses Count kills Worn {
        impl Count {
            fn count(by: u32) -> u32 raises Over {
                if by == self.weakness {
                    kill Worn(by)
                }
                *getenv() += 1;
                count(by + 1)?
            }
        }
    }

    struct Layer {
        forward Count;
    }
}

/// Runs a body under a `Counter`, inside 32 blocks that each have the given head and tail.
macro_rules! nest_32 {
    ($($arguments:tt)*) => {
        nest!([. . . . . . . . . . . . . . . . . . . . . . . . . . . . . . . .] $($arguments)*)
    };
}

macro_rules! nest {
    ([] $limit:ident, $head:tt $body:tt $tail:tt) => {
        coop! { raises Over; using Counter { limit: $limit } @ 0 run $body }
    };
    ([. $($more:tt)*] $limit:ident, [$($head:tt)*] $body:tt [$($tail:tt)*]) => {
        nest!([$($more)*] $limit, [$($head)*] { $($head)* $body $($tail)* } [$($tail)*])
    };
}

/// The result, how many blocks were finalised after one call, and how many were abandoned.
fn relayed(limit: u32, weakness: u32) -> (Result<u32, Over>, u32, u32) {
    let (finalised, abandoned) = (Cell::new(0), Cell::new(0));
    let result = nest_32!(limit, [using Relay { weakness } @ 0 run] { count(0)? } [finally {
        _ @ calls => finalised.set(finalised.get() + calls),
        kill Worn(at): Worn => 1000 + at,
        drop @ _ => abandoned.set(abandoned.get() + 1),
    }]);
    (result, finalised.get(), abandoned.get())
}

#[test]
fn a_value_or_an_exception_leaves_32_nested_blocks() {
    assert_eq!(relayed(32, u32::MAX), (Ok(32), 32, 0));
    assert_eq!(relayed(31, u32::MAX), (Err(Over(32)), 32, 0));
}

#[test]
fn a_signal_finds_its_own_block_among_32() {
    for depth in 0..32 {
        assert_eq!(relayed(32, depth), (Ok(1000 + depth), 0, depth));
    }
}

#[test]
fn an_operation_passes_32_forwarding_layers() {
    let forwarded = |limit| nest_32!(limit, [using Layer run] { count(2)? + count(3)? } []);
    assert_eq!(forwarded(5), Ok(7));
    assert_eq!(forwarded(4), Err(Over(5)));
}

/// Defines effects whose operations each give their number, or raise if that is their argument.
macro_rules! wide {
    ($($effect:ident $operation:ident $exception:ident $number:literal,)*) => {
        $(struct $exception;)*

        coop! {
            $(effect $effect { fn $operation(failing: u32) -> u32 raises $exception; })*

            user fn sum(failing: u32) -> u32 uses $($effect),* raises $($exception),* {
                [$($operation(failing)?),*].iter().sum()
            }
        }

        runner! {
            struct Wide {
                $(impl $effect {
                    fn $operation(failing: u32) -> u32 raises $exception {
                        if failing == $number { raise $exception }
                        $number
                    }
                })*
            }
        }

        fn sum_or_failure(failing: u32) -> Result<u32, u32> {
            coop! {
                using Wide run { try { Ok(sum(failing)?) } with { $(raise $exception => Err($number),)* } }
            }
        }
    };
}

wide! {
    F1 op1 E1 1, F2 op2 E2 2, F3 op3 E3 3, F4 op4 E4 4,
    F5 op5 E5 5, F6 op6 E6 6, F7 op7 E7 7, F8 op8 E8 8,
    F9 op9 E9 9, F10 op10 E10 10, F11 op11 E11 11, F12 op12 E12 12,
    F13 op13 E13 13, F14 op14 E14 14, F15 op15 E15 15, F16 op16 E16 16,
}

#[test]
fn a_function_has_16_effects_and_16_exceptions() {
    assert_eq!(sum_or_failure(0), Ok(136));
    for failing in 1..=16 {
        assert_eq!(sum_or_failure(failing), Err(failing));
    }
}

/// Defines `long`, whose body is some statements, repeated tenfold for each dot.
macro_rules! long {
    ([] $($body:tt)*) => {
        coop! { user fn long() uses Count raises Over { $($body)* } }
    };
    ([. $($more:tt)*] $($body:tt)*) => {
        long! {
            [$($more)*]
            $($body)* $($body)* $($body)* $($body)* $($body)*
            $($body)* $($body)* $($body)* $($body)* $($body)*
        }
    };
}

long! { [. . .] count(1)?; }

#[test]
fn a_body_performs_1000_times() {
    let run = |limit| {
        coop! { raises Over;
            using Counter { limit } @ 0 run {
                long()?
            } finally {
                return () @ total => total,
                _ @ _ => {}
            }
        }
    };
    assert_eq!(run(1000), Ok(1000));
    assert_eq!(run(700), Err(Over(701)));
}

#[inline(never)]
fn stack_address() -> usize {
    let local = 0u8;
    std::hint::black_box(&raw const local).addr()
}

coop! {
    effect Probe {
        fn probe() -> usize;
    }

    /// How much stack lies between the deepest call and the co-operation.
    user fn gap(depth: u32) -> usize uses dyn Probe {
        if depth == 0 { stack_address().abs_diff(probe()?) } else { gap(depth - 1)? }
    }

    user fn counted_gap(depth: u32) -> usize uses dyn Probe, dyn Count raises Over {
        count(depth)?;
        if depth == 0 { gap(1)? } else { counted_gap(depth - 1)? }
    }
}

runner! {
    struct Prober {
        impl Probe {
            fn probe() -> usize {
                stack_address()
            }
        }
    }
}

#[test]
fn an_erased_operation_is_as_direct_at_any_depth_of_recursion() {
    let gaps = |depth, weakness| {
        coop! { raises Over;
            using Counter { limit: u32::MAX } @ 0 run {
                using (Prober, Relay { weakness }) @ ((), 0) run {
                    Ok((gap(depth)?, counted_gap(depth)?))
                } finally {
                    _ @ _ => {}
                    kill Worn(at): Worn => Err(at),
                }
            }
        }
    };
    assert!(matches!(gaps(1, 1000), Ok(Ok(_))));
    assert_eq!(gaps(100, 1000), gaps(1, 1000));
    assert_eq!(gaps(100, 7), Ok(Err(7)));
}
