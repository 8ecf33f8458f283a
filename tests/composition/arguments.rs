//! Runners as arguments of user functions.

use crate::fixtures::*;
use crate::journal::{Handle, note, traced, traced_panic};
use coop::{coop, runner};

coop! {
    user fn greet(logger: (impl runner Log)) {
        using logger run { log("hello")? }
    }

    user fn greet_through(filter: (impl runner Log uses Log)) uses Log {
        using filter run { log("hello")? }
    }

    user fn probe(device: (impl runner Device @ Handle kills Broken), end: End) -> &'static str {
        using device @ Handle("state") run {
            poke(end)?
        } finally {
            return () @ _ => "returned",
            raise Full @ _ => "raised",
            kill Broken(name): Broken => name,
        }
    }

    user fn transact(
        device: (impl runner Device @ Handle kills Broken finally raises Failure),
        end: End,
    ) raises Failure {
        using device @ Handle("t") run { poke(end)? }
    }
}

runner! {
    struct Inert @ Handle {
        impl Device {
            fn poke(_: End) {}
        }
    }
}

#[test]
fn a_struct_a_reference_and_an_inline_runner_all_fit() {
    let mark = "!";
    let loud = runner! {
        {
            impl Log {
                fn log(line: &str) {
                    note(format!("{line}{mark}"))
                }
            }
        }
    };
    let ((), events) = traced(|| {
        coop! {
            greet(Journal)?;
            greet(&Journal)?;
            greet(&loud)?;
            greet(loud)?
        }
    });
    assert_eq!(events, ["hello", "hello", "hello!", "hello!"]);
}

#[test]
fn the_function_supplies_and_receives_a_generic_state() {
    coop! {
        user fn after_greeting<S>(logger: (impl runner Log @ S), start: S) -> S {
            using logger @ start run {
                log("hello")?
            } finally {
                return () @ state => state,
            }
        }
    }
    assert_eq!(coop! { after_greeting(Lines, vec!["first".to_owned()])? }, ["first", "hello"]);
}

#[test]
fn a_pair_fits_a_list_of_effects_in_any_order() {
    coop! {
        user fn show(both: (impl runner State<u32>, Log @ ((), u32))) -> u32 {
            using both @ ((), 1) run {
                add(1)?;
                log("added")?;
                get()?
            }
        }
    }
    assert_eq!(traced(|| coop! { show((Journal, Cell::new()))? }), (2, vec!["added".into()]));
}

#[test]
fn a_runner_with_more_effects_fits() {
    coop! {
        user fn greet_only(logger: (impl runner Log @ (u32, ()))) {
            using logger @ (0, ()) run { log("hello")? }
        }
    }
    assert_eq!(traced(|| coop! { greet_only((Cell::<u32>::new(), Journal))? }).1, ["hello"]);
}

#[test]
fn its_operations_go_to_the_runner_around_the_block() {
    let ((), events) = traced(|| coop! { using Journal run { greet_through(prefix("> "))? } });
    assert_eq!(events, ["> hello"]);
}

#[test]
fn a_runner_that_uses_less_fits() {
    let (outer, events) = traced(|| {
        coop! {
            using Lines @ Vec::new() run {
                greet_through(Journal)?
            } finally {
                return () @ lines => lines,
            }
        }
    });
    assert_eq!(events, ["hello"]);
    assert!(outer.is_empty(), "{outer:?}");
}

#[test]
fn its_signals_reach_the_functions_clauses() {
    let attempt = |end| coop! { probe(Raw, end)? };
    assert_eq!([End::Return, End::Raise, End::Kill].map(attempt), ["returned", "raised", "state"]);
}

#[test]
fn a_runner_that_kills_less_fits() {
    assert_eq!(coop! { probe(Inert, End::Kill)? }, "returned");
}

#[test]
fn a_type_that_says_finally_runs_the_runners_own_clauses() {
    let attempt = |end| coop! { raises Failure; transact(SOUND, end)? };
    assert_eq!(traced(|| attempt(End::Return)), (Ok(()), vec!["commit t".into()]));
    assert_eq!(traced(|| attempt(End::Raise)), (Err(Failure::Full), vec!["rollback t".into()]));
    assert_eq!(attempt(End::Kill), Err(Failure::Lost("t")));
    assert_eq!(traced_panic(|| attempt(End::Panic)), ["abandon t"]);
}

#[test]
fn a_runner_without_clauses_or_signals_fits_a_type_that_says_finally() {
    let result = traced(|| coop! { raises Failure; transact(Inert, End::Return)? });
    assert_eq!(result, (Ok(()), vec!["free t".into()]));
}

#[test]
fn the_clauses_of_an_argument_perform_its_effects() {
    coop! {
        user fn greet_twice(batch: (impl runner Log @ String uses Log finally)) uses Log {
            using &batch @ String::new() run {
                log("a")?;
                log("b")?
            }
            using &batch @ String::new() run { log("c")? }
        }
    }
    let batch = runner! {
        @ String uses Log {
            impl Log {
                fn log(line: &str) {
                    getenv().push_str(line)
                }
            }
            finally {
                _ @ text => log(&text)?,
            }
        }
    };
    assert_eq!(traced(|| coop! { using Journal run { greet_twice(batch)? } }).1, ["ab", "c"]);
}

#[test]
fn the_function_may_override_the_clauses_of_its_argument() {
    coop! {
        user fn dry_run(device: (impl runner Device @ Handle kills Broken finally raises Failure)) {
            using device @ Handle("t") run {} override finally {
                _ @ handle => handle.close("discard"),
                kill Broken => {}
            }
        }
    }
    assert_eq!(traced(|| coop! { dry_run(SOUND)? }).1, ["discard t"]);
}

#[test]
fn arguments_are_paired_named_and_forwarded_past() {
    coop! {
        user fn both(
            left: (impl runner Log),
            right: (impl runner Log uses Log),
        ) uses Log, State<u32> {
            using (left as Left, right as Right) @ ((), ()) forward State<u32> run {
                log("left").on(Left)?;
                log(&get()?.to_string()).on(Right)?;
            }
        }
    }
    let ((), events) = traced(|| {
        coop! {
            using (Journal, Cell::new()) @ ((), 3u32) run {
                both(Journal, prefix("> "))?
            }
        }
    });
    assert_eq!(events, ["left", "> 3"]);
}

#[test]
fn an_argument_without_effects_of_its_own_serves_blocks_at_any_depth() {
    coop! {
        user fn nested(logger: (impl runner Log)) {
            using &logger run {
                log("outer")?;
                using &logger run { log("inner")? }
            }
        }
    }
    assert_eq!(traced(|| coop! { nested(Journal)? }).1, ["outer", "inner"]);
}

#[test]
fn a_method_runs_a_closure_under_its_argument() {
    struct Harness(u32);
    coop! {
        impl Harness {
            user fn check<T>(
                &self,
                cell: (impl runner State<u32> @ u32),
                body: impl user FnOnce() -> T uses State<u32>,
            ) -> T {
                using cell @ self.0 run { body()? }
            }
        }
    }
    let value = coop! {
        Harness(4).check(Cell::new(), user fn() -> u32 uses State<u32> {
            add(1)?;
            get()?
        })?
    };
    assert_eq!(value, 5);
}

#[tokio::test]
async fn an_async_function_takes_a_runner() {
    coop! {
        async user fn slowly(cell: (impl runner State<u32> @ u32)) -> u32 {
            using cell @ 1 run {
                tokio::task::yield_now().await;
                add(1)?;
                get()?
            }
        }
    }
    assert_eq!(tokio::spawn(coop! { async; slowly(Cell::new()).await? }).await.unwrap(), 2);
}

#[test]
fn an_argument_is_handed_on_to_another_function() {
    coop! {
        user fn relay(logger: (impl runner Log), filter: (impl runner Log uses Log)) uses Log {
            greet(&logger)?;
            greet(logger)?;
            greet_through(filter)?;
        }
    }
    let ((), events) = traced(|| coop! { using Journal run { relay(Journal, prefix("> "))? } });
    assert_eq!(events, ["hello", "hello", "> hello"]);
}

#[test]
fn a_recursive_function_hands_on_its_runner() {
    coop! {
        user fn count_down(n: u32, logger: (impl runner Log)) {
            using &logger run {
                log(&n.to_string())?
            }
            if n > 0 {
                count_down(n - 1, logger)?
            }
        }
    }
    assert_eq!(traced(|| coop! { count_down(2, Journal)? }).1, ["2", "1", "0"]);
}

#[test]
fn a_runner_that_has_uses_serves_a_function_that_says_dyn() {
    coop! {
        user fn through(filter: (impl runner Log uses Log)) uses dyn Log {
            using filter run { log("hello")? }
        }
    }
    assert_eq!(traced(|| coop! { using Journal run { through(prefix("> "))? } }).1, ["> hello"]);
}
