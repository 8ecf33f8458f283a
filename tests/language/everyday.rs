//! The macros, conversions and inference that ordinary Rust relies on.

use crate::fixtures::{Clock, Full, Tick, note, notes, tick};
use anyhow::{bail, ensure};
use coop::coop;
use std::collections::HashMap;
use std::fmt::Display;
use std::panic::Location;

fn message<T>(result: anyhow::Result<T>) -> String {
    result.err().map(|error| error.to_string()).unwrap_or_default()
}

#[test]
fn bail_raises_and_its_arguments_may_perform() {
    let run = |case| {
        coop! { raises anyhow::Error;
            using Clock @ 0 run {
                match case {
                    0 => bail!("plain {case}"),
                    1 => anyhow::bail!("{} then {late:>2}", tick()?, late = tick()?),
                    2 => ::anyhow::bail!(Full),
                    _ => {}
                }
            } finally {
                _ | drop @ ticks => note(ticks),
            }
        }
    };
    assert_eq!([0, 1, 2, 3].map(|case| message(run(case))), ["plain 0", "1 then  2", "full", ""]);
    assert_eq!(notes(), "0 2 0 0");
}

#[test]
fn ensure_evaluates_its_message_only_on_failure() {
    let run = |limit| {
        coop! { raises anyhow::Error;
            using Clock @ 0 run {
                let name = String::from("limit");
                ensure!(limit > 0);
                ensure!(limit > 1, name);
                ensure!(tick()? + 1 < limit);
                ensure!(limit > 3, "{name} at tick {}", tick()?);
                assert_eq!(tick()?, 2);
            }
        }
    };
    let expected = [
        "Condition failed: `limit > 0` (0 vs 0)",
        "limit",
        "Condition failed: `tick()? + 1 < limit`",
        "limit at tick 2",
        "",
    ];
    assert_eq!([0, 1, 2, 3, 4].map(|limit| message(run(limit))), expected);
}

#[test]
fn a_clause_catches_what_bail_raises() {
    let caught = coop! {
        try {
            let Some(n) = None::<usize> else { bail!("none") };
            n
        } with {
            raise error: anyhow::Error => error.to_string().len(),
        }
    };
    assert_eq!(caught, 4);
}

#[test]
fn a_programs_own_ensure_may_just_go_on() {
    macro_rules! ensure {
        ($holds:expr, $text:expr) => {
            if !$holds {
                note($text)
            }
        };
    }
    coop! {
        ensure!(1 > 2, "failed");
        note("went on")
    };
    assert_eq!(notes(), "failed went on");
}

#[tokio::test]
async fn the_branches_of_select_are_user_code() {
    let (sender, mut receiver) = tokio::sync::mpsc::unbounded_channel();
    [1, 5, 20].into_iter().for_each(|n| sender.send(n).unwrap());
    let ending = coop! { async raises Full;
        using Clock @ 0 run {
            loop {
                tokio::select! {
                    biased;
                    () = std::future::ready(()), if tick()? == 2 => { note("second") }
                    Some(n @ 1..=9) = receiver.recv() => note(n * tick()?),
                    else => raise Full,
                }
            }
        }
    };
    assert_eq!((ending.await, notes()), (Err::<(), _>(Full), "2 20".to_owned()));
}

#[test]
#[rustfmt::skip] // It counts its own lines.
fn a_conversion_sees_the_line_of_its_question_mark_or_raise() {
    struct Line(u32);
    impl From<Full> for Line {
        #[track_caller]
        fn from(_: Full) -> Self {
            Self(Location::caller().line())
        }
    }
    const START: u32 = line!();
    coop! {
        async user fn full() raises Full { raise Full }
        async kernel fn fail(case: u32) @ () raises Line {
            if case == 1 { Err(Full)? }
            if case == 2 { full().await? }
            if case == 3 { raise Full }
        }
        async user fn line(case: u32) raises Line {
            if case == 4 { Err(Full)? }
            if case == 5 { Ok::<_, Full>(Err(Full))?? }
            if case == 6 { try { raise Full } with { raise u8 => {} } }
            kernel { fail(case).await? } @ () finally { _ @ () => {} }
        }
    }
    let line =
        |case| futures_executor::block_on(coop! { async move raises Line; line(case).await? });
    assert_eq!(
        [1, 2, 3, 4, 5, 6].map(|case| line(case).unwrap_err().0 - START),
        [4, 5, 6, 9, 10, 11]
    );
}

#[test]
fn the_expected_type_reaches_the_body_of_a_block() {
    coop! {
        user fn pick(n: u8) -> Box<dyn Display> {
            using Clock @ 0 run {
                if n == 0 {
                    return Box::new('r');
                }
                if n == 1 { Box::new(tick()?) } else { Box::new("text") }
            }
        }
    }
    let shown: Box<dyn Display> = coop! { if line!() > 0 { Box::new(1) } else { Box::new("") } };
    let slice: Result<&[u8], Full> = coop! { raises Full; if line!() > 0 { b"ab" } else { b"c" } };
    assert_eq!(coop! { format!("{}{}{}{shown}", pick(0)?, pick(1)?, pick(2)?) }, "r1text1");
    assert_eq!(slice, Ok(&b"ab"[..]));
}

#[test]
fn a_returned_closure_takes_its_signature_from_the_function() {
    coop! {
        user fn trimmer() -> impl Fn(&str) -> &str {
            |text| text.trim()
        }
        user fn pusher<T: Clone>(value: T) -> impl FnMut(&mut Vec<T>) {
            move |all| all.push(value.clone())
        }
    }
    let mut all = Vec::new();
    coop! { pusher(trimmer()?(" a "))?(&mut all) };
    assert_eq!(all, ["a"]);
}

#[test]
fn a_keyword_reaches_a_macro_as_written() {
    macro_rules! text {
        ($($word:tt)*) => { stringify!($($word)*) };
    }
    coop! {
        user fn words() -> [&'static str; 2] {
            [text!(return, break), text!(1, return)]
        }
    }
    assert_eq!(coop! { words()? }, ["return, break", "1, return"]);
}

#[test]
fn dbg_prints_the_users_text() {
    if std::env::var_os("PRINTS").is_some() {
        assert_eq!(
            coop! { using Clock @ 0 run { (dbg!(tick()? + 1), dbg!(tick()?, 7)) } },
            (2, (2, 7))
        );
        return;
    }
    let mut child = std::process::Command::new(std::env::current_exe().unwrap());
    let output = child.args(["dbg_prints", "--nocapture"]).env("PRINTS", "1").output().unwrap();
    let printed = String::from_utf8(output.stderr).unwrap();
    let line = 1 + include_str!("everyday.rs").lines().position(|it| it.contains("dbg!")).unwrap();
    let expected = ["tick()? + 1 = 2", "tick()? = 2", "7 = 7"];
    let texts: Vec<_> = printed.lines().filter_map(|line| Some(line.split_once("] ")?.1)).collect();
    assert!(output.status.success() && texts == expected, "{printed}");
    assert!(printed.starts_with(&format!("[{}:{line}:", file!())), "{printed}");
}

#[test]
fn a_macro_may_hide_a_break_inside_try() {
    macro_rules! stop_at {
        ($n:expr, $limit:expr $(, $value:expr)?) => {
            if $n == $limit {
                break $($value)?;
            }
        };
    }
    let found = coop! {
        using Clock @ 0 run {
            for _ in 0..9 {
                try {
                    try {
                        stop_at!(tick()?, 2);
                        note("for")
                    } with {}
                } with {
                    raise Full => {}
                }
            }
            loop {
                try {
                    stop_at!(tick()?, 5, "body");
                    raise Full
                } with {
                    raise Full => stop_at!(tick()?, 0, "clause"),
                }
            }
        }
    };
    assert_eq!((found, notes().as_str()), ("body", "for"));
}

#[test]
fn the_borrow_checker_tells_a_value_from_an_exception() {
    coop! {
        user fn parsed(text: &str) -> u8 {
            let number;
            try {
                number = text.parse()?
            } with {
                raise std::num::ParseIntError => number = 0,
            }
            number
        }

        user fn entry(map: &mut HashMap<u8, u8>) -> &mut u8 uses Tick {
            if tick()? > 0 {
                try {
                    u8::try_from(tick()? * 100)?;
                    return map.entry(1).or_default();
                } with {
                    raise std::num::TryFromIntError => {}
                }
            }
            let found = try {
                u8::try_from(tick()?)?;
                map.entry(2).or_default()
            } with {
                raise std::num::TryFromIntError => return map.entry(3).or_default(),
            };
            found
        }
    }
    let mut map = HashMap::new();
    coop! { using Clock @ 5 run { *entry(&mut map)? = parsed("4")? + parsed("x")? } };
    assert_eq!(map, HashMap::from([(2, 4)]));
}
