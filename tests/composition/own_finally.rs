//! A runner's own `finally`, and `override finally`.

use crate::fixtures::*;
use crate::journal::{Handle, note, traced, traced_panic};
use coop::{coop, runner};
use std::num::ParseIntError;

fn transact(fault: Fault, end: End) -> Result<u32, Failure> {
    coop! { raises Failure;
        using Transaction { fault } @ Handle("t") run {
            poke(end)?;
            7
        }
    }
}

fn overridden(end: End) -> &'static str {
    coop! {
        using SOUND @ Handle("t") run {
            poke(end)?
        } override finally {
            return () @ handle => {
                handle.close("site return");
                "returned"
            }
            raise Full @ handle => {
                handle.close("site raise");
                "raised"
            }
            kill Broken => "killed",
        }
    }
}

runner! {
    struct Batch @ Vec<String> uses Log {
        impl Log {
            fn log(line: &str) {
                getenv().push(line.to_owned())
            }
        }
        finally {
            return _ @ lines => log(&lines.join("+"))?,
            _ @ lines => log(&format!("lost {}", lines.len()))?,
        }
    }
}

#[test]
fn the_value_goes_on_after_the_return_clause() {
    let (result, events) = traced(|| transact(Fault::None, End::Return));
    assert_eq!(result, Ok(7));
    assert_eq!(events, ["commit t"]);
}

#[test]
fn the_exception_goes_on_after_the_wildcard_clause() {
    let (result, events) = traced(|| transact(Fault::None, End::Raise));
    assert_eq!(result, Err(Failure::Full));
    assert_eq!(events, ["rollback t"]);
}

#[test]
fn the_state_is_dropped_before_the_kill_clause_raises() {
    let (result, events) = traced(|| transact(Fault::None, End::Kill));
    assert_eq!(result, Err(Failure::Lost("t")));
    assert_eq!(events, ["free t", "kill t"]);
}

#[test]
fn a_panic_reaches_the_drop_clause() {
    assert_eq!(traced_panic(|| transact(Fault::None, End::Panic)), ["abandon t"]);
}

#[test]
fn an_outer_signal_reaches_the_drop_clause() {
    let ((), events) = traced(|| {
        coop! {
            using Raw @ Handle("outer") run {
                try {
                    using SOUND as Left @ Handle("inner") forward Device run {
                        poke(End::Kill)?
                    }
                } with {
                    raise Failure => note("caught"),
                }
            } finally {
                return () @ _ => {}
                raise Full @ _ => {}
                kill Broken(name): Broken => note(format!("site kill {name}")),
            }
        }
    });
    assert_eq!(events, ["abandon inner", "free outer", "site kill outer"]);
}

#[test]
fn a_raising_return_clause_replaces_the_value_and_no_sibling_runs() {
    let (result, events) = traced(|| transact(Fault::Commit, End::Return));
    assert_eq!(result, Err(Failure::Commit("t")));
    assert_eq!(events, ["commit t"]);
}

#[test]
fn a_raising_wildcard_clause_replaces_the_exception() {
    let (result, events) = traced(|| transact(Fault::Rollback, End::Raise));
    assert_eq!(result, Err(Failure::Rollback("t")));
    assert_eq!(events, ["rollback t"]);
}

#[test]
fn exceptions_of_the_body_and_of_the_clauses_keep_their_types() {
    let attempt = |fault, end| {
        coop! {
            try {
                using Transaction { fault } @ Handle("t") run { poke(end)? }
            } with {
                return () => "nothing".to_owned(),
                raise Full => "body".to_owned(),
                raise failure: Failure => format!("{failure:?}"),
            }
        }
    };
    assert_eq!(attempt(Fault::None, End::Return), "nothing");
    assert_eq!(attempt(Fault::None, End::Raise), "body");
    assert_eq!(attempt(Fault::Commit, End::Return), r#"Commit("t")"#);
}

#[test]
fn an_exception_caught_in_the_body_still_commits() {
    let (result, events) = traced(|| {
        coop! { raises Failure;
            using SOUND @ Handle("t") run {
                try {
                    poke(End::Raise)?;
                    1
                } with {
                    raise Full => 2,
                }
            }
        }
    });
    assert_eq!(result, Ok(2));
    assert_eq!(events, ["commit t"]);
}

#[test]
fn an_early_return_commits() {
    coop! {
        user fn first_even(numbers: &[u32]) -> u32 raises Failure {
            using SOUND @ Handle("t") run {
                for &number in numbers {
                    if number.is_multiple_of(2) {
                        return number;
                    }
                }
                0
            }
        }
    }
    let (result, events) = traced(|| coop! { raises Failure; first_even(&[1, 4, 6])? });
    assert_eq!(result, Ok(4));
    assert_eq!(events, ["commit t"]);
}

#[test]
fn no_clause_runs_if_the_initial_state_raises() {
    let open = || Err::<Handle, _>(Full);
    let (result, events) = traced(|| {
        coop! { raises Failure; using SOUND @ open()? run { note("body") } }
    });
    assert_eq!(result, Err(Failure::Full));
    assert!(events.is_empty(), "{events:?}");
}

#[test]
fn the_clauses_perform_against_the_outer_runner() {
    let lines = coop! {
        using Lines @ Vec::new() run {
            using Batch @ Vec::new() run {
                log("a")?;
                using Batch @ Vec::new() run {
                    log("b")?;
                    log("c")?
                }
                try {
                    using Batch @ Vec::new() run {
                        log("d")?;
                        raise Full
                    }
                } with {
                    raise Full => {}
                }
            }
        } finally {
            return () @ lines => lines,
        }
    };
    assert_eq!(lines, ["a+b+c+lost 1"]);
}

#[test]
fn a_signal_during_a_clause_goes_outward_and_no_second_clause_starts() {
    runner! {
        struct Flush @ Handle uses Device {
            impl Log {
                fn log(line: &str) {
                    note(line)
                }
            }
            finally raises Full {
                _ @ _handle => poke(End::Kill)?,
                drop @ handle => handle.close("abandon"),
            }
        }
    }
    let (result, events) = traced(|| {
        coop! { raises Failure;
            using SOUND @ Handle("outer") run {
                using Flush @ Handle("inner") run { log("body")? }
            }
        }
    });
    assert_eq!(result, Err(Failure::Lost("outer")));
    assert_eq!(events, ["body", "free inner", "free outer", "kill outer"]);
}

#[test]
fn a_lone_wildcard_covers_the_value_and_a_missing_drop_clause_frees_the_state() {
    runner! {
        struct Closing @ Handle {
            impl Log {
                fn log(line: &str) {
                    note(line)
                }
            }
            finally {
                _ @ handle => handle.close("close"),
            }
        }
    }
    let run = |line: Option<&str>| {
        coop! { using Closing @ Handle("c") run { log(line.unwrap())? } }
    };
    assert_eq!(traced(|| run(Some("body"))).1, ["body", "close c"]);
    assert_eq!(traced_panic(|| run(None)), ["free c"]);
}

#[test]
fn clauses_of_one_kind_form_a_match_with_guards() {
    struct Code(u32);
    runner! {
        struct Picky {
            limit: u32,
        } @ u32 kills Code, Broken {
            impl State<u32> {
                fn get() -> u32 {
                    kill Broken("get")
                }
                fn put(value: u32) {
                    if value >= 100 {
                        kill Code(value)
                    }
                    setenv(value)
                }
            }
            finally raises String, Full {
                return _ @ 0 => note("untouched"),
                return _ @ n if n > self.limit => raise Full,
                return _ @ n => note(format!("saved {n}")),
                _ @ _ => {}
                kill Code(100): Code => raise "hundred".to_owned(),
                kill Code(code): Code => raise code.to_string(),
                kill Broken(name): Broken => raise name.to_owned(),
            }
        }
    }
    let ((), events) = traced(|| {
        coop! {
            for value in [Some(0), Some(3), Some(9), Some(100), Some(101), None] {
                try {
                    using Picky { limit: 5 } @ 0 run {
                        match value {
                            Some(value) => put(value)?,
                            None => add(1)?,
                        }
                    }
                } with {
                    raise Full => note("full"),
                    raise text: String => note(text),
                }
            }
        }
    });
    assert_eq!(events, ["untouched", "saved 3", "full", "hundred", "101", "get"]);
}

#[test]
fn a_clause_converts_into_its_single_exception_type() {
    runner! {
        struct Digits<'a> @ (String, &'a mut u8) {
            impl Log {
                fn log(line: &str) {
                    getenv().0.push_str(line)
                }
            }
            finally raises anyhow::Error {
                return _ @ (digits, number) => *number = digits.parse()?,
                _ @ _ => {}
            }
        }
    }
    let mut number = 0;
    let mut read = |last| {
        coop! { raises anyhow::Error;
            using Digits::new() @ (String::new(), &mut number) run {
                log("4")?;
                log(last)?
            }
        }
    };
    read("2").unwrap();
    assert!(read("x").unwrap_err().is::<ParseIntError>());
    assert_eq!(number, 42);
}

#[test]
fn a_generic_runner_writes_its_state_back_through_a_clause() {
    runner! {
        struct Draft<T> @ T uses State<T>
        where
            T: Clone,
        {
            impl State<T> {
                fn get() -> T {
                    getenv().clone()
                }
                fn put(value: T) {
                    setenv(value)
                }
            }
            finally {
                return _ @ value => put(value)?,
                _ @ _ => {}
            }
        }
    }
    let total = coop! {
        using Cell::new() @ 1u32 run {
            using Draft::new() @ get()? run {
                add(10)?
            }
            try {
                using Draft::new() @ get()? run {
                    add(100)?;
                    raise Full
                }
            } with {
                raise Full => {}
            }
            get()?
        }
    };
    assert_eq!(total, 11);
}

#[test]
fn a_reference_to_a_runner_brings_its_clauses() {
    let runner = SOUND;
    let (result, events) = traced(|| {
        coop! { raises Failure;
            using &runner @ Handle("a") run {
                poke(End::Return)?
            }
            using &runner @ Handle("b") run { poke(End::Raise)? }
        }
    });
    assert_eq!(result, Err(Failure::Full));
    assert_eq!(events, ["commit a", "rollback b"]);
}

#[test]
fn override_takes_over_every_clause_and_receives_the_state() {
    assert_eq!(traced(|| overridden(End::Return)), ("returned", vec!["site return t".into()]));
    assert_eq!(traced(|| overridden(End::Raise)), ("raised", vec!["site raise t".into()]));
    assert_eq!(traced(|| overridden(End::Kill)), ("killed", vec!["free t".into()]));
}

#[test]
fn override_takes_over_the_drop_clause_too() {
    assert_eq!(traced_panic(|| overridden(End::Panic)), ["free t"]);
}

#[tokio::test]
async fn an_async_clause_awaits_before_the_value_goes_on() {
    use tokio::sync::mpsc::{Sender, channel};
    runner! {
        struct Upload {
            sink: Sender<String>,
        } @ String {
            impl Log {
                fn log(line: &str) {
                    getenv().push_str(line)
                }
            }
            async finally raises Full {
                return _ @ text => self.sink.send(text).await.map_err(|_| Full)?,
                _ @ _ => {}
            }
        }
    }
    let (sink, mut source) = channel(1);
    let upload = |sink| {
        tokio::spawn(coop! { async move raises Full;
            using Upload { sink } @ String::new() run {
                log("a")?;
                log("b")?;
                2
            }
        })
    };
    assert_eq!(upload(sink.clone()).await.unwrap(), Ok(2));
    assert_eq!(source.recv().await.unwrap(), "ab");
    drop(source);
    assert_eq!(upload(sink).await.unwrap(), Err(Full));
}
