//! A call as a `Result`, and `raises` on a block.

use crate::fixtures::{Broken, Cell, Disk, Full, Noisy, State, Write, get, note, notes, write};
use anyhow::Context as _;
use coop::{coop, runner};
use futures_executor::block_on;
use std::num::ParseIntError;

coop! {
    effect Slow {
        async fn halve(n: u32) -> u32 raises Full;
    }

    user fn even(n: u32) -> u32 raises Full {
        if n % 2 == 1 {
            raise Full
        }
        n
    }
    kernel fn spend(n: u32) -> u32 @ u32 raises Full {
        setenv(getenv().checked_sub(n).ok_or(Full)?);
        *getenv()
    }
    async kernel fn spend_later(n: u32) -> u32 @ u32 raises Full {
        spend(n)?
    }
    async user fn depth(n: u32) -> u32 raises Full {
        if n == 0 {
            raise Full
        }
        Box::pin(depth(n - 1)).await.unwrap_or(0) + 1
    }
}

runner! {
    struct Halver {
        impl Slow {
            async fn halve(n: u32) -> u32 raises Full {
                even(n)? / 2
            }
        }
    }
}

#[test]
fn a_call_takes_the_methods_of_result() {
    assert_eq!(
        coop! { (even(2).ok(), even(3).unwrap_or(7), even(3).map_err(|Full| "odd")) },
        (Some(2), 7, Err("odd"))
    );
    let error = coop! { raises anyhow::Error; even(1).context("counting")? }.unwrap_err();
    assert_eq!(format!("{error:#}"), "counting: full");
}

#[test]
fn a_call_that_raises_nothing_is_always_ok() {
    assert_eq!(
        coop! {
            using Cell::new() @ 4_u8 run {
                let Ok(n) = get::<u8, _>();
                n
            }
        },
        4
    );
}

#[test]
fn a_call_can_be_matched_against_ok_and_err() {
    let found = coop! {
        let mut n = 0;
        while let Ok(seen) = even(n) {
            n = seen + 1
        }
        let Err(Full) = even(3) else { return (0, 0, false) };
        assert!(even(5).is_err());
        (
            n,
            match even(8) {
                Ok(n) if n > 9 => 0,
                Ok(n) => n,
                Err(_) => 1,
            },
            matches!(even(1), Err(Full)),
        )
    };
    assert_eq!(found, (1, 8, true));
}

#[test]
fn a_signal_passes_a_call_that_is_used_as_a_result() {
    let ending = coop! {
        using Disk @ String::new() run {
            write("full").is_ok() || write("boom").is_ok()
        } finally {
            return _ @ _ => 0,
            kill Broken(code): Broken => code,
        }
    };
    assert_eq!(ending, 1);
}

#[test]
fn kernel_functions_closures_and_named_runners_give_results_too() {
    struct Spare;
    let found = coop! {
        let odd = user fn(n: u32) -> u32 raises Full { even(n + 1)? };
        let spent = kernel {
            (spend(9).is_err(), spend(2).unwrap())
        } @ 5 finally {
            _ @ _ => {}
        };
        (
            spent,
            odd(2).ok(),
            using Cell::new() as Spare @ 6_u8 run { get::<u8, _>().on(Spare).unwrap() },
        )
    };
    assert_eq!(found, ((true, 3), None, 6));
}

#[test]
fn an_awaited_call_is_a_result_and_a_future_is_left_as_it_is() {
    let block = coop! { async;
        let halves = using Halver run { (halve(4).await, halve(3).await) };
        let spent = kernel {
            (spend_later(9).await, std::future::ready(1).await)
        } @ 5 finally {
            _ @ _ => {}
        };
        (halves, spent, depth(3).await)
    };
    fn sendable<F: Send>(future: F) -> F {
        future
    }
    assert_eq!(block_on(sendable(block)), ((Ok(2), Err(Full)), (Err(Full), 1), Ok(3)));
}

#[test]
#[expect(clippy::manual_inspect, reason = "it is about `map`")]
fn anything_else_is_left_as_it_is() {
    fn numbers() -> std::ops::Range<u32> {
        1..4
    }
    let (sender, receiver) = std::sync::mpsc::channel();
    coop! {
        assert_eq!(numbers().map(|n| n * 2).sum::<u32>(), 12);
        let _array = [0_u8; 2_usize.checked_mul(2).unwrap()];
        note(
            Noisy("temporary")
                .size()
                .checked_add(1)
                .map(|n| {
                    note("mapped");
                    n
                })
                .unwrap(),
        );
        if let Some(Ok(n)) = receiver.try_iter().next() {
            note(n)
        }
    };
    sender.send(Ok::<u8, ()>(1)).unwrap();
    assert_eq!(notes(), "mapped 10 -temporary");
}

#[test]
fn try_raises_gives_a_result_of_one_type() {
    let sum = |text: &str, n| {
        coop! { try raises anyhow::Error { text.parse::<u32>()? + even(n)? } }
    };
    assert_eq!(sum("1", 2).unwrap(), 3);
    assert!(sum("x", 2).unwrap_err().is::<ParseIntError>());
    assert!(sum("1", 3).unwrap_err().is::<Full>());
}

#[test]
fn jumps_leave_try_raises_as_they_leave_any_block() {
    coop! {
        user fn first_odd() -> u32 {
            for n in 0.. {
                let _: Result<(), Full> = try raises Full {
                    if n == 0 {
                        continue;
                    }
                    even(n - 1)?;
                    return n;
                };
            }
            0
        }
    }
    assert_eq!(coop! { first_odd()? }, 1);
}

#[test]
fn raises_converts_before_the_clauses_see_an_exception() {
    let handled = coop! {
        try raises anyhow::Error {
            even(1)?
        } with {
            raise error: anyhow::Error => error.to_string().len() as u32,
        }
    };
    let finalised = coop! {
        using Disk @ String::new() run raises anyhow::Error {
            write("a")?;
            "x".parse::<u8>()?;
        } finally {
            return () @ _ => String::new(),
            raise anyhow::Error @ text => text,
            kill Broken => String::new(),
        }
    };
    assert_eq!((handled, finalised.as_str()), (4, "a"));
}

#[test]
fn a_converted_exception_with_no_clause_passes_outward() {
    coop! {
        user fn wide() -> u32 uses Write, State<u8> raises u64, bool {
            try raises u64 {
                raise 7_u8
            } with {
                raise u8 => 0,
            }
        }
    }
    let found = coop! {
        using (Disk, Cell::new()) @ (String::new(), 0_u8) run {
            u64::from(wide()?)
        } finally {
            return _ @ _ => 0,
            raise wide: u64 @ _ => wide,
            raise bool @ _ => 1,
            kill Broken => 2,
        }
    };
    assert_eq!(found, 7);
}

#[test]
fn a_method_may_have_the_name_of_one_of_results() {
    struct Parser;
    coop! {
        impl Parser {
            user fn expect(&self, n: u32) -> u32 raises Full {
                even(n)?
            }
            user fn map(&self, n: u32) -> u32 raises Full {
                even(n)?
            }
            async user fn context(&self, n: u32) -> u32 raises Full {
                even(n)?
            }
        }
    }
    let found = block_on(coop! { async;
        let Err(Full) = Parser.map(1) else { panic!() };
        let matched = match Parser.expect(2) {
            Ok(n) => n,
            Err(Full) => 9 + even(0).unwrap(),
        };
        (matched, Parser.expect(3).ok(), Parser.context(4).await)
    });
    assert_eq!(found, (2, None, Ok(4)));
}

#[test]
fn an_awaited_call_may_be_a_statement_or_never_end() {
    async fn never() -> ! {
        panic!()
    }
    let found = block_on(coop! { async;
        #[expect(unused_must_use)]
        using Halver run {
            halve(3).await;
        };
        let Ok(n) = depth(1).await else {
            never().await;
        };
        n
    });
    assert_eq!(found, 1);
}
