//! Runners side by side, and the order in which they are finalised.

use crate::fixtures::*;
use crate::journal::{Handle, note, traced, traced_panic};
use coop::{coop, runner};

struct A;
struct B;
struct C;
struct D;
struct E;
struct F;
struct G;
struct H;

/// Runs three transactions side by side, and pokes the middle one.
fn three(faults: [Fault; 3], end: End) -> Result<u32, Failure> {
    let [a, b, c] = faults.map(|fault| Transaction { fault });
    coop! { raises Failure;
        using (a as A, b as B, c as C) @ (Handle("a"), Handle("b"), Handle("c")) run {
            poke(end).on(B)?;
            7
        }
    }
}

/// Runs eight transactions side by side, and pokes the fourth.
fn eight(fault: Fault, end: End) -> Result<(), Failure> {
    let [a, b, c, d, e, f, g, h] = ["a", "b", "c", "d", "e", "f", "g", "h"].map(Handle);
    let fourth = Transaction { fault };
    coop! { raises Failure;
        using (
            SOUND as A,
            SOUND as B,
            SOUND as C,
            fourth as D,
            SOUND as E,
            SOUND as F,
            SOUND as G,
            SOUND as H,
        ) @ (a, b, c, d, e, f, g, h)
        run {
            poke(end).on(D)?
        }
    }
}

fn each(what: &str, names: &str) -> Vec<String> {
    names.chars().map(|name| format!("{what} {name}")).collect()
}

#[test]
fn each_of_eight_runners_has_its_own_part_of_the_state() {
    let state = coop! {
        using (
            Cell::new(),
            Cell::new(),
            Cell::new(),
            Cell::new(),
            Cell::new(),
            Cell::new(),
            Cell::new(),
            Lines,
        ) @ (0u8, 0u16, 0u32, 0u64, 'a', false, "", Vec::new())
        run {
            put(1u8)?;
            put(2u16)?;
            add(3)?;
            put(u64::from(get::<u8, _>()?) + 3)?;
            put('e')?;
            put(true)?;
            put("g")?;
            log("h")?;
        } finally {
            return () @ state => state,
        }
    };
    assert_eq!(state, (1, 2, 3, 4, 'e', true, "g", vec!["h".to_owned()]));
}

#[test]
fn a_function_finds_its_effects_in_any_order() {
    coop! {
        user fn show() uses Log, State<u32> {
            log(&get()?.to_string())?
        }
    }
    let ((), events) = traced(|| {
        coop! {
            using (Journal, Cell::new()) @ ((), 1u32) run {
                show()?
            }
            using (Cell::new(), Journal) @ (2u32, ()) run { show()? }
        }
    });
    assert_eq!(events, ["1", "2"]);
}

#[test]
fn an_operation_goes_outward_and_not_to_a_sibling() {
    runner! {
        struct Audited @ u32 uses Log {
            impl State<u32> {
                fn get() -> u32 {
                    *getenv()
                }
                fn put(value: u32) {
                    log("audit")?;
                    setenv(value)
                }
            }
        }
    }
    let (sibling, outer) = traced(|| {
        coop! {
            using Journal run {
                using (Audited, Lines) @ (0, Vec::new()) run {
                    add(1)?;
                    log("body")?
                } finally {
                    return () @ (_, lines) => lines,
                }
            }
        }
    });
    assert_eq!(sibling, ["body"]);
    assert_eq!(outer, ["audit"]);
}

#[test]
fn an_effect_that_two_implement_is_harmless_while_unused() {
    let total = coop! {
        using (Journal, Lines, Cell::new()) @ ((), Vec::new(), 1u32) run {
            add(1)?;
            get()?
        }
    };
    assert_eq!(total, 2);
}

#[test]
fn pairs_nest_and_may_be_held_in_a_variable() {
    let pair = (Cell::new(), Lines);
    let state = coop! {
        using (&pair, Cell::new()) @ ((1u32, Vec::new()), 'a') run {
            add(1)?;
            log("x")?;
            put('b')?
        } finally {
            return () @ state => state,
        }
    };
    assert_eq!(state, ((2, vec!["x".to_owned()]), 'b'));
}

#[test]
fn an_exception_keeps_every_part_of_the_state() {
    let result = coop! {
        using (Cell::new(), Raw) @ (1u32, Handle("raw")) run {
            add(1)?;
            poke(End::Raise)?
        } finally {
            return () @ _ => None,
            raise Full @ (count, handle) => Some((count, handle.0)),
            kill Broken => None,
        }
    };
    assert_eq!(result, Some((2, "raw")));
}

#[test]
fn a_signal_discards_all_of_the_state_before_the_sites_clause() {
    let ((), mut events) = traced(|| {
        coop! {
            using (Raw as A, Raw as B, Raw as C) @ (Handle("a"), Handle("b"), Handle("c")) run {
                poke(End::Kill).on(B)?;
                note("unreachable");
            } finally {
                return () @ _ => note("return"),
                raise Full @ _ => note("raise"),
                kill Broken(name): Broken => note(format!("kill {name}")),
                drop @ _ => note("drop"),
            }
        }
    });
    assert_eq!(events.pop().unwrap(), "kill b");
    events.sort();
    assert_eq!(events, each("free", "abc"));
}

#[test]
fn the_site_names_the_signals_of_every_runner() {
    struct Muted;
    runner! {
        struct Mute kills Muted {
            impl Log {
                fn log(_: &str) {
                    kill Muted
                }
            }
        }
    }
    let attempt = |end| {
        coop! {
            using (Raw, Mute) @ (Handle("raw"), ()) run {
                poke(end)?;
                log("")?
            } finally {
                return () @ _ => "returned",
                raise Full @ _ => "raised",
                kill Muted => "muted",
                kill Broken => "broken",
            }
        }
    };
    assert_eq!([End::Return, End::Kill].map(attempt), ["muted", "broken"]);
}

#[test]
fn own_clauses_run_right_to_left_on_return() {
    assert_eq!(traced(|| three([Fault::None; 3], End::Return)), (Ok(7), each("commit", "cba")));
    assert_eq!(traced(|| eight(Fault::None, End::Return)), (Ok(()), each("commit", "hgfedcba")));
}

#[test]
fn own_clauses_run_right_to_left_on_an_exception() {
    let expected = (Err(Failure::Full), each("rollback", "hgfedcba"));
    assert_eq!(traced(|| eight(Fault::None, End::Raise)), expected);
}

#[test]
fn once_a_clause_raises_the_rest_see_that_exception() {
    let (result, events) = traced(|| eight(Fault::Commit, End::Return));
    assert_eq!(result, Err(Failure::Commit("d")));
    assert_eq!(events, [each("commit", "hgfed"), each("rollback", "cba")].concat());
}

#[test]
fn the_last_clause_to_raise_wins() {
    let faults = [Fault::None, Fault::Rollback, Fault::Commit];
    let (result, events) = traced(|| three(faults, End::Return));
    assert_eq!(result, Err(Failure::Rollback("b")));
    assert_eq!(events, ["commit c", "rollback b", "rollback a"]);
    assert_eq!(three([Fault::Rollback; 3], End::Raise), Err(Failure::Rollback("a")));
}

#[test]
fn a_signal_abandons_the_siblings_right_to_left_then_runs_the_senders_clause() {
    let (result, mut events) = traced(|| eight(Fault::None, End::Kill));
    assert_eq!(result, Err(Failure::Lost("d")));
    assert_eq!(events.pop().unwrap(), "kill d");
    let (freed, abandoned): (Vec<_>, Vec<_>) = events.into_iter().partition(|e| e == "free d");
    assert_eq!(freed.len(), 1);
    assert_eq!(abandoned, each("abandon", "hgfecba"));
}

#[test]
fn a_panic_abandons_all_right_to_left() {
    assert_eq!(traced_panic(|| eight(Fault::None, End::Panic)), each("abandon", "hgfedcba"));
}

#[test]
fn a_panic_in_a_clause_abandons_the_runners_to_its_left() {
    runner! {
        struct Explosive @ Handle {
            impl Log {
                fn log(_: &str) {}
            }
            finally {
                _ @ _handle => panic!("in a clause"),
                drop @ handle => handle.close("abandon"),
            }
        }
    }
    let events = traced_panic(|| {
        coop! { raises Failure;
            using (SOUND as A, SOUND as B, Explosive, SOUND as D)
                @ (Handle("a"), Handle("b"), Handle("c"), Handle("d"))
            run {
                log("")?
            }
        }
    });
    assert_eq!(events, ["commit d", "free c", "abandon b", "abandon a"]);
}

#[test]
fn an_outer_signal_abandons_all_right_to_left() {
    let (result, events) = traced(|| {
        coop! { raises Failure;
            using SOUND @ Handle("outer") run {
                using (SOUND as A, SOUND as B) @ (Handle("a"), Handle("b")) forward Device run {
                    poke(End::Kill)?
                }
            }
        }
    });
    assert_eq!(result, Err(Failure::Lost("outer")));
    assert_eq!(events, ["abandon b", "abandon a", "free outer", "kill outer"]);
}

#[test]
fn a_runner_without_clauses_is_dropped_in_its_turn() {
    runner! {
        struct Plain @ Handle {
            impl Log {
                fn log(_: &str) {}
            }
        }
    }
    let (result, events) = traced(|| {
        coop! { raises Failure;
            using (SOUND as A, Plain, SOUND as C) @ (Handle("a"), Handle("b"), Handle("c")) run {
                log("")?
            }
        }
    });
    assert_eq!(result, Ok(()));
    assert_eq!(events, ["commit c", "free b", "commit a"]);
}

#[test]
fn clauses_that_raise_different_types_reach_different_handlers() {
    runner! {
        struct Strict @ bool {
            impl Log {
                fn log(line: &str) {
                    setenv(line.is_empty())
                }
            }
            finally raises &'static str {
                _ @ empty => {
                    if empty {
                        raise "empty"
                    }
                }
            }
        }
    }
    let attempt = |line| {
        coop! {
            try {
                using (Transaction { fault: Fault::Commit }, Strict) @ (Handle("t"), false) run {
                    log(line)?;
                    "nothing"
                }
            } with {
                raise Failure => "failure",
                raise text: &'static str => text,
            }
        }
    };
    assert_eq!(traced(|| attempt("")), ("empty", vec!["rollback t".into()]));
    assert_eq!(traced(|| attempt("x")), ("failure", vec!["commit t".into()]));
}

#[test]
fn a_failed_initialiser_drops_what_was_built_and_runs_no_clause() {
    let open = || Err::<Handle, _>(Full);
    let (result, events) = traced(|| {
        coop! { raises Failure;
            using (SOUND as A, SOUND as B) @ (Handle("a"), open()?) run { note("body") }
        }
    });
    assert_eq!(result, Err(Failure::Full));
    assert_eq!(events, ["free a"]);
}

#[test]
fn override_takes_over_from_the_whole_pair() {
    let ((), events) = traced(|| {
        coop! {
            using (SOUND as A, SOUND as B) @ (Handle("a"), Handle("b")) run {} override finally {
                return () @ (a, b) => {
                    a.close("site");
                    b.close("site")
                }
                kill Broken => {}
            }
        }
    });
    assert_eq!(events, each("site", "ab"));
}

#[test]
fn a_dropped_future_abandons_all_right_to_left() {
    use std::task::{Context, Waker};
    let mut program = Box::pin(coop! { async raises Failure;
        using (SOUND as A, SOUND as B, SOUND as C) @ (Handle("a"), Handle("b"), Handle("c")) run {
            std::future::pending::<()>().await
        }
    });
    assert!(program.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
    assert_eq!(traced(|| drop(program)).1, each("abandon", "cba"));
}

#[test]
fn an_outer_signal_during_a_clause_abandons_the_runners_to_its_left() {
    runner! {
        struct Flush uses Device {
            impl Log {
                fn log(_: &str) {}
            }
            finally raises Full {
                _ @ () => poke(End::Kill)?,
            }
        }
    }
    let (result, events) = traced(|| {
        coop! { raises Failure;
            using SOUND @ Handle("outer") run {
                using (SOUND as A, Flush, SOUND as C) @ (Handle("a"), (), Handle("c")) run {}
            }
        }
    });
    assert_eq!(result, Err(Failure::Lost("outer")));
    assert_eq!(events, ["commit c", "abandon a", "free outer", "kill outer"]);
}

#[test]
fn a_signal_from_a_nested_pair_abandons_all_the_others_first() {
    let (result, mut events) = traced(|| {
        coop! { raises Failure;
            using (SOUND as A, (SOUND as B, SOUND as C), SOUND as D)
                @ (Handle("a"), (Handle("b"), Handle("c")), Handle("d"))
            run {
                poke(End::Kill).on(C)?
            }
        }
    });
    assert_eq!(result, Err(Failure::Lost("c")));
    events.retain(|event| event != "free c");
    assert_eq!(events, [each("abandon", "dba"), each("kill", "c")].concat());
}
