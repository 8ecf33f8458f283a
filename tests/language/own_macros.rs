//! A program's own macros, with the names of well-known ones, are left to do what they do.

use crate::fixtures::{Clock, Full, note, notes, tick};
use coop::coop;
use futures_executor::block_on;

coop! {
    user fn even(n: u32) -> u32 raises Full {
        if n % 2 == 1 {
            raise Full
        }
        n
    }
}

#[test]
fn one_that_quotes_its_arguments_gets_them_as_written() {
    macro_rules! trace {
        ($e:expr) => {
            stringify!($e)
        };
    }
    macro_rules! dbg {
        ($e:expr) => {
            (stringify!($e), $e)
        };
    }
    macro_rules! assert {
        ($e:expr) => {
            note(stringify!($e))
        };
    }
    let found = coop! {
        assert!("1".parse::<u8>().is_ok());
        (trace!(text.chars().map(f)), dbg!("2".parse::<u8>().ok()))
    };
    assert_eq!(found, ("text.chars().map(f)", (r#""2".parse::<u8>().ok()"#, Some(2))));
    assert_eq!(notes(), r#""1".parse::<u8>().is_ok()"#);
}

#[test]
fn one_may_put_its_arguments_in_a_closure() {
    macro_rules! debug { ($($all:tt)*) => { Some(()).map(|()| note(format!($($all)*))) }; }
    coop! {
        debug!("{:?}", "1".parse::<u8>().ok());
    };
    assert_eq!(notes(), "Some(1)");
}

#[test]
fn its_arguments_still_perform() {
    macro_rules! dbg {
        ($e:expr) => {
            $e * 10
        };
    }
    assert_eq!(coop! { using Clock @ 0 run { dbg!(tick()?) } }, 10);
}

#[test]
fn an_ensure_sees_each_condition() {
    macro_rules! ensure {
        ($c:expr, $m:expr) => {
            note(format!("{}:{}:{}", $m, stringify!($c), $c))
        };
    }
    let name = String::from("b");
    coop! {
        ensure!(1 < 2, "a");
        ensure!(2 < 1, name);
    };
    assert_eq!(notes(), "a:1 < 2:true b:2 < 1:false");
}

#[test]
fn a_bail_may_jump_or_be_several_statements() {
    macro_rules! bail {
        ($n:expr) => {
            note($n);
            continue;
        };
    }
    coop! {
        for n in 0..3 {
            if n == 1 {
                bail!("skipped");
            }
            note(n)
        }
    };
    assert_eq!(notes(), "0 skipped 2");
}

#[test]
fn one_that_converts_its_error_gets_the_type_that_the_code_raises() {
    macro_rules! bail {
        ($text:expr) => {
            return Err($text.into())
        };
    }
    macro_rules! ensure {
        ($c:expr, $e:expr) => {
            if !$c {
                return Err($e.into());
            }
        };
    }
    let run = |n: u8| {
        coop! { raises Box<dyn std::error::Error>;
            let name = String::from("moved");
            ensure!(n != 0, name);
            try {
                if n == 1 {
                    bail!("bailed")
                }
                name
            } with {
                raise Full => String::new(),
            }
        }
    };
    let found = [0, 1, 2].map(|n| run(n).map_err(|error| error.to_string()));
    assert_eq!(found, [Err("moved".into()), Err("bailed".into()), Ok("moved".into())]);
}

#[test]
fn one_that_returns_and_quotes_gets_its_condition() {
    macro_rules! ensure {
        ($c:expr, $e:expr) => {
            if !$c {
                return Err(format!("{}: {}", stringify!($c), $e));
            }
        };
    }
    let found = coop! { raises String;
        ensure!("x".parse::<u8>().is_ok(), 1 + 1);
    };
    assert_eq!(found, Err(r#""x".parse::<u8>().is_ok(): 2"#.to_owned()));
}

#[test]
fn anyhow_shows_both_sides_of_an_ordinary_comparison() {
    let called = coop! { raises anyhow::Error;
        anyhow::ensure!("a".find('a').unwrap() == 1);
    };
    let awaited = block_on(coop! { async raises anyhow::Error;
        anyhow::ensure!(std::future::ready(2).await == 1);
    });
    assert!(called.unwrap_err().to_string().ends_with("== 1` (0 vs 1)"));
    assert!(awaited.unwrap_err().to_string().ends_with("== 1` (2 vs 1)"));
}

#[test]
fn a_select_may_hold_other_macros_outside_its_expressions() {
    macro_rules! select {
        (send($text:expr) => $then:expr) => {{
            note($text);
            $then
        }};
    }
    let job = (1, 2);
    let found = coop! {
        using Clock @ 0 run { select!(send(format!("{}", job.1)) => tick()?) }
    };
    assert_eq!((found, notes().as_str()), (1, "2"));
}

#[test]
fn the_values_of_json_perform() {
    let found = coop! {
        using Clock @ 0 run {
            serde_json::json!({"n": tick()?, "all": [null, {"m": tick()? + 1}]})
        }
    };
    assert_eq!(found.to_string(), r#"{"all":[null,{"m":3}],"n":1}"#);
}

#[test]
fn the_fields_of_a_logging_macro_perform() {
    macro_rules! info {
        (target: $target:expr, $key:ident = % $shown:expr, ? $debugged:expr) => {
            note(($shown, $debugged).1)
        };
    }
    coop! { using Clock @ 0 run { info!(target: "t", n = %tick()?, ?tick()?) } };
    assert_eq!(notes(), "2");
}

mod imported {
    use super::*;
    use tracing::warn;

    /// With no subscriber these evaluate nothing, so the test is that they compile and perform nothing.
    #[test]
    fn tracing_takes_calls_in_its_fields_and_as_results() {
        let ticks = coop! {
            using Clock @ 0 run {
                tracing::info!(n = tick()?);
                tracing::event!(tracing::Level::INFO, n = %tick()?, "{}", even(2).unwrap());
                let _span = tracing::info_span!("a", n = ?tick()?);
                tracing::error!(target: "t", b = ?tick()?, c = %tick()?, "{:?}", even(1).ok());
                warn!("{}", even(2).unwrap_or(0));
                tick()?
            }
        };
        assert_eq!(ticks, 1);
    }
}

#[test]
fn an_ensure_that_is_no_plain_guard_gets_every_argument() {
    macro_rules! ensure { ($($c:expr),+) => { $(if !$c { return Err(Full); })+ }; }
    let run = |n: u8| {
        coop! { raises Full;
            ensure!(n > 0, n < 10);
            n
        }
    };
    assert_eq!([0, 5, 50].map(run), [Err(Full), Ok(5), Err(Full)]);
}

#[test]
fn an_ensure_may_go_on_after_a_false_condition() {
    macro_rules! ensure {
        ($c:expr, $strict:expr) => {
            if !$c {
                if $strict {
                    return Err(Full);
                }
                note("warned");
            }
        };
    }
    let run = |strict: u8| {
        coop! { raises Full;
            ensure!(1 > 2, strict > 0);
        }
    };
    assert_eq!(([0, 1].map(run), notes().as_str()), ([Ok(()), Err(Full)], "warned"));
}

#[test]
fn one_that_returns_no_error_is_left_alone() {
    macro_rules! ensure {
        ($e:expr) => {
            match $e {
                Ok(n) => n,
                Err(_) => panic!(),
            }
        };
    }
    assert_eq!(coop! { ensure!("1".parse::<u8>()) }, 1);
}

#[test]
fn a_bail_may_return_through_another_macro() {
    macro_rules! fail {
        ($e:expr) => {
            return Err($e)
        };
    }
    macro_rules! bail {
        () => {
            fail!(Full)
        };
    }
    assert_eq!(
        coop! { raises Full;
            if notes().is_empty() {
                bail!()
            }
        },
        Err(Full)
    );
}

#[test]
fn one_that_only_forwards_takes_a_call_as_a_result() {
    macro_rules! info { ($($all:tt)*) => { note(format!($($all)*)) }; }
    coop! { info!("{:?}", even(2).ok()) };
    assert_eq!(notes(), "Some(2)");
}

mod through_another_file {
    use super::even;
    use crate::prelude::{trace, warn};
    use coop::coop;

    #[test]
    fn a_macro_is_what_that_file_makes_it() {
        let text = coop! {
            warn!("{:?}", even(1).ok());
            trace!(even(1).ok())
        };
        assert_eq!(text, "even(1).ok()");
    }
}

#[test]
fn a_comparison_in_anyhows_ensure_may_hold_a_call_that_is_declared_here() {
    let failed = coop! { raises anyhow::Error;
        anyhow::ensure!(even(1).unwrap_or(0) > 2);
    };
    assert_eq!(failed.unwrap_err().to_string(), "Condition failed: `even(1).unwrap_or(0) > 2`");
}
