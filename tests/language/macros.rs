//! Macros inside bodies, and bodies inside macros.

use crate::fixtures::*;
use coop::{coop, runner};
use std::fmt::Write as _;

#[test]
fn arguments_are_performed_once_and_in_order() {
    let results = coop! { raises std::fmt::Error;
        using Clock @ 0 run {
            let mut text = format!("{} {second}", tick()?, second = tick()?);
            write!(text, " {:?}", vec![tick()?, tick()?])?;
            assert_eq!(tick()?, 5, "{}", tick()?);
            assert!(matches!(tick()?, 6 | 7 if !text.is_empty()));
            (text, vec![tick()?; tick()? as usize - 6], format!("{}", format_args!("{}", tick()?)))
        }
    };
    assert_eq!(results, Ok(("1 2 [3, 4]".to_owned(), vec![7, 7], "9".to_owned())));
}

#[test]
fn forms_work_in_arguments() {
    let text = coop! {
        try {
            format!("{}", if notes().is_empty() { raise Full } else { 0 })
        } with {
            raise Full => {
                format!(
                    "{}",
                    kernel {
                        format!("{}", getenv())
                    } @ 5 finally {
                        return text @ _ => text,
                    }
                )
            }
        }
    };
    assert_eq!(text, "5");
}

#[test]
fn a_macro_may_drop_or_repeat_an_argument() {
    macro_rules! second_twice {
        ($ignored:expr, $repeated:expr) => {
            $repeated + $repeated
        };
    }
    let sum = coop! {
        using Clock @ 0 run {
            try {
                second_twice!(tick()?, tick()?)
            } with {
                raise Full => 0,
            }
        }
    };
    assert_eq!(sum, 3);
}

#[test]
fn a_failed_assertion_quotes_the_source() {
    let panic = std::panic::catch_unwind(|| {
        coop! { using Clock @ 0 run { assert!(tick()? == 2) } }
    })
    .unwrap_err();
    let message = panic
        .downcast_ref::<String>()
        .map(String::as_str)
        .or(panic.downcast_ref::<&str>().copied());
    assert_eq!(message, Some("assertion failed: tick()? == 2"));
}

#[test]
fn stringify_sees_the_source() {
    assert_eq!(coop! { stringify!(tick()?) }, "tick()?");
}

#[test]
fn every_question_mark_is_rewritten() {
    coop! {
        user fn wrapped(n: u32) -> Result<u32, Full> uses Tick {
            Ok(n + tick()?)
        }
    }
    let sum = coop! { raises Full;
        using Clock @ 0 run { wrapped(wrapped(0)??)?? + wrapped(0)?.map(|n| n * 100)? }
    };
    assert_eq!(sum, Ok(303));
}

#[test]
fn a_fragment_keeps_its_precedence() {
    macro_rules! scaled {
        ($e:expr) => {
            coop! { using Cell::new() @ 0 run { put($e * 4)?; format!("{} {}", get()?, -$e) } }
        };
    }
    assert_eq!(scaled!(2 + 3), "20 -5");
}

#[test]
fn macro_rules_generates_effects_runners_and_functions() {
    macro_rules! service {
        ($(#[$meta:meta])* $vis:vis $effect:ident $op:ident $runner:ident $function:ident($arg:ident: $ty:ty) $error:ty, $co_operation:tt $body:block) => {
            coop! {
                $(#[$meta])* $vis effect $effect { fn $op($arg: $ty) -> $ty raises $error; }
                $vis user fn $function($arg: $ty) -> $ty uses $effect raises $error $body
            }
            runner! {
                $vis struct $runner { by: $ty } @ $ty { impl $effect { fn $op($arg: $ty) -> $ty raises $error $co_operation } }
            }
        };
    }
    service! {
        /// Adds.
        pub(crate) Add add Adder add_twice(n: u32) Full,
        { if n == 0 { raise Full } *getenv() += n * self.by; *getenv() }
        { add(n)?; add(n)? }
    }
    assert_eq!(coop! { raises Full; using Adder { by: 2 } @ 1 run { add_twice(3)? } }, Ok(13));
}

#[test]
fn fragments_stand_in_every_part_of_a_block() {
    macro_rules! guarded {
        ($runner:expr, $init:expr, $effect:path, $body:expr, $error:expr, $pat:pat, $ty:ty) => {
            coop! {
                user fn inner() -> u32 uses $effect raises $ty { $body; raise $error }
                using $runner @ $init run { inner()? } finally { return n @ _ => n, raise $pat: $ty @ state => state }
            }
        };
    }
    assert_eq!(guarded!(Clock, 1 + 1, Tick, tick()?, (1, 2), (1, _) | (_, _), (u8, u8)), 3);
}

#[test]
fn macro_calls_alone_are_an_expression() {
    assert_eq!(coop! { format!("{}", 1) }, "1");
    coop! {
        thread_local! { static SEEN: u8 = const { 4 }; }
        fn seen() -> u8 {
            SEEN.with(|seen| *seen)
        }
    }
    assert_eq!(seen(), 4);
}

#[test]
fn the_pattern_of_matches_is_left_as_it_is() {
    let user = Some(1);
    assert!(coop! {
        using Clock @ 0 run { matches!(tick()?, n if matches!(user, Some(m) if m == n)) }
    });
}
