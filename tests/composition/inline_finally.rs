//! Inline runners that have clauses of their own, and how they capture.

use crate::fixtures::*;
use crate::journal::{Handle, note, traced, traced_panic};
use coop::{coop, runner};
use std::{cell::RefCell, fmt::Display, rc::Rc};

fn labelled(label: &str, end: End) -> Result<u32, Failure> {
    let device = runner! {
        @ Handle kills Broken {
            impl Device {
                fn poke(end: End) raises Full {
                    finish(end)?
                }
            }
            finally raises Failure {
                return _ @ handle => handle.close(&format!("{label} commit")),
                _ @ handle => handle.close(&format!("{label} rollback")),
                kill Broken(name): Broken => raise Failure::Lost(name),
                drop @ handle => handle.close(&format!("{label} abandon")),
            }
        }
    };
    coop! { raises Failure;
        using device @ Handle("t") run {
            poke(end)?;
            7
        }
    }
}

#[test]
fn each_outcome_reaches_a_clause_that_borrows_a_local() {
    let outcome = |end| traced(|| labelled("my", end));
    assert_eq!(outcome(End::Return), (Ok(7), vec!["my commit t".into()]));
    assert_eq!(outcome(End::Raise), (Err(Failure::Full), vec!["my rollback t".into()]));
    assert_eq!(outcome(End::Kill), (Err(Failure::Lost("t")), vec!["free t".into()]));
    assert_eq!(traced_panic(|| labelled("my", End::Panic)), ["my abandon t"]);
}

#[test]
fn a_move_runner_shares_one_capture_between_co_operations() {
    let cell = {
        let value = RefCell::new(1u32);
        runner! {
            move {
                impl State<u32> {
                    fn get() -> u32 {
                        *value.borrow()
                    }
                    fn put(new: u32) {
                        *value.borrow_mut() = new
                    }
                }
            }
        }
    };
    coop! { using &cell run { add(2)? } };
    assert_eq!(
        coop! {
            using &cell run {
                add(4)?;
                get()?
            }
        },
        7
    );
}

#[test]
fn a_move_runner_shares_one_capture_between_effects_hooks_and_clauses() {
    let seen = Rc::new(RefCell::new(Vec::new()));
    let shared = Rc::clone(&seen);
    let spy = runner! {
        move {
            impl Log {
                fn log(line: &str) {
                    shared.borrow_mut().push(line.to_owned())
                }
            }
            forward State<u32> => |op| shared.borrow_mut().push(op.to_owned());
            finally {
                return _ @ () => shared.borrow_mut().push("return".to_owned()),
                _ @ () => shared.borrow_mut().push("raise".to_owned()),
                drop @ () => shared.borrow_mut().push("drop".to_owned()),
            }
        }
    };
    assert_eq!(Rc::strong_count(&seen), 2);
    coop! {
        using Cell::new() @ 0u32 run {
            using spy run {
                log("line")?;
                add(1)?
            }
        }
    };
    assert_eq!(*seen.borrow(), ["line", "get", "put", "return"]);
    assert_eq!(Rc::strong_count(&seen), 1);
}

#[test]
fn the_clauses_perform_the_runners_effects() {
    let separator = String::from("/");
    let batch = runner! {
        @ Vec<String> uses Log {
            impl Log {
                fn log(line: &str) {
                    getenv().push(line.to_owned())
                }
            }
            finally {
                _ @ lines => log(&lines.join(&separator))?,
            }
        }
    };
    let ((), events) = traced(|| {
        coop! {
            using Journal run {
                using &batch @ Vec::new() run {
                    log("a")?;
                    log("b")?
                }
                using &batch @ Vec::new() run { log("c")? }
            }
        }
    });
    assert_eq!(events, ["a/b", "c"]);
}

#[test]
fn override_takes_over_from_an_inline_runner() {
    let counter = runner! {
        @ usize {
            impl Log {
                fn log(line: &str) {
                    *getenv() += line.len()
                }
            }
            finally {
                _ @ _ => note("own"),
            }
        }
    };
    let (count, events) = traced(|| {
        coop! {
            using counter @ 0 run {
                log("abc")?
            } override finally {
                return () @ n => n,
            }
        }
    });
    assert_eq!(count, 3);
    assert!(events.is_empty(), "{events:?}");
}

#[test]
fn the_clauses_see_the_parameters_of_a_generic_function() {
    fn report<T: Clone + Display>(label: impl Display, first: T, second: T) {
        let cell = runner! {
            @ T {
                impl State<T> {
                    fn get() -> T {
                        getenv().clone()
                    }
                    fn put(value: T) {
                        setenv(value)
                    }
                }
                finally {
                    _ @ value => note(format!("{label} {value}")),
                }
            }
        };
        coop! { using cell @ first run { put(second)? } }
    }
    assert_eq!(traced(|| report("last", 'a', 'b')).1, ["last b"]);
}

#[test]
fn an_inline_runner_is_written_in_place_and_pairs_with_a_struct() {
    let (result, events) = traced(|| {
        coop! { raises Failure;
            using (
                SOUND,
                runner! {
                    @ Handle {
                        impl Log {
                            fn log(line: &str) {
                                note(line)
                            }
                        }
                        finally {
                            _ @ handle => handle.close("close"),
                        }
                    }
                },
            ) @ (Handle("t"), Handle("inline"))
            run {
                log("body")?
            }
        }
    });
    assert_eq!(result, Ok(()));
    assert_eq!(events, ["body", "close inline", "commit t"]);
}
