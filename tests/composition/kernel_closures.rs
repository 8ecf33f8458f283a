//! Kernel closures, and user closures applied in kernel code.

use crate::fixtures::*;
use crate::journal::{Handle, note, traced};
use coop::{coop, runner};

coop! {
    kernel fn repeat(times: u32, mut step: impl kernel FnMut(u32) @ u32) @ u32 {
        for n in 0..times {
            step(n)?
        }
    }

    user fn outcome(body: impl kernel FnOnce() @ Handle raises Full kills Broken) -> &'static str {
        kernel {
            body()?
        } @ Handle("state") finally {
            return () @ _ => "returned",
            raise Full @ _ => "raised",
            kill Broken(name): Broken => name,
        }
    }
}

#[test]
fn a_closure_works_on_the_state_of_the_code_that_applies_it() {
    let states = coop! {
        let scale = kernel fn(by: u32) -> u32 @ u32 {
            setenv(*getenv() * by);
            *getenv()
        };
        let first = kernel {
            scale(2)?;
            scale(5)?
        } @ 1u32 finally {
            return value @ n => (value, n),
        };
        let second = kernel {
            scale(3)?
        } @ 2u32 finally {
            return value @ n => (value, n),
        };
        [first, second]
    };
    assert_eq!(states, [(10, 10), (6, 6)]);
}

#[test]
fn a_closure_changes_its_captures_and_uses_its_callers_effects() {
    let mut calls = 0;
    let (state, events) = traced(|| {
        coop! {
            using Journal run {
                kernel {
                    repeat(3, kernel fn(n: u32) @ u32 {
                        calls += 1;
                        *getenv() += n;
                        log(&n.to_string())?
                    })?
                } @ 10u32 finally {
                    return () @ state => state,
                }
            }
        }
    });
    assert_eq!((state, calls), (13, 3));
    assert_eq!(events, ["0", "1", "2"]);
}

#[test]
fn a_closure_raises_and_kills() {
    let attempt = |end| {
        coop! { outcome(move kernel fn() @ Handle raises Full kills Broken { finish(end)? })? }
    };
    assert_eq!([End::Return, End::Raise, End::Kill].map(attempt), ["returned", "raised", "state"]);
}

#[test]
fn a_closure_may_raise_and_kill_less_than_its_type_allows() {
    let outcomes = coop! {
        [
            outcome(kernel fn() @ Handle {})?,
            outcome(kernel fn() @ Handle raises Full { raise Full })?,
            outcome(kernel fn() @ Handle kills Broken { kill Broken("killed") })?,
        ]
    };
    assert_eq!(outcomes, ["returned", "raised", "killed"]);
}

#[test]
fn a_returned_closure_with_effects_is_applied_under_any_runner_that_has_them() {
    coop! {
        fn report(label: String) -> (impl kernel Fn(&str) @ u32 uses Log) {
            move kernel fn(unit: &str) @ u32 uses Log {
                log(&format!("{label} {}{unit}", getenv()))?
            }
        }
    }
    let ((), events) = traced(|| {
        coop! {
            let show = report("size".to_owned());
            using Journal run {
                kernel {
                    show("kB")?
                } @ 1u32 finally {
                    _ @ _ => {}
                }
                using prefix("> ") run {
                    kernel {
                        show("MB")?
                    } @ 2u32 finally {
                        _ @ _ => {}
                    }
                }
            }
        }
    });
    assert_eq!(events, ["size 1kB", "> size 2MB"]);
}

#[test]
fn a_runner_keeps_a_boxed_kernel_closure_in_a_field() {
    runner! {
        struct Policy {
            admit: Box<dyn kernel Fn(&str) @ usize uses Log kills Broken>,
        } @ usize uses Log kills Broken {
            impl Log {
                fn log(line: &str) {
                    let admit = &self.admit;
                    admit(line)?
                }
            }
        }
    }
    let ((), events) = traced(|| {
        coop! {
            let admit = kernel fn(line: &str) @ usize uses Log kills Broken {
                *getenv() += line.len();
                if *getenv() > 4 {
                    kill Broken("too much")
                }
                log(line)?
            };
            using Journal run {
                using Policy { admit: Box::new(admit) } @ 0 run {
                    for line in ["ab", "cd", "e", "f"] {
                        log(line)?
                    }
                } finally {
                    _ @ _ => {}
                    kill Broken(why): Broken => note(why),
                }
            }
        }
    });
    assert_eq!(events, ["ab", "cd", "too much"]);
}

#[test]
fn a_co_operation_applies_a_user_closure_under_the_outer_runner() {
    coop! {
        effect Defer {
            fn defer(task: Box<dyn user FnOnce() uses Log>);
            fn flush();
        }
    }
    runner! {
        struct Queue @ Vec<Box<dyn user FnOnce() uses Log>> uses Log {
            impl Defer {
                fn defer(task: Box<dyn user FnOnce() uses Log>) {
                    getenv().push(task)
                }
                fn flush() {
                    while let Some(task) = getenv().pop() {
                        task()?
                    }
                }
            }
        }
    }
    let ((), events) = traced(|| {
        coop! {
            using Journal run {
                using (Queue, prefix("> ")) @ (Vec::new(), ()) run {
                    defer(Box::new(user fn() uses Log { log("first")? }))?;
                    defer(Box::new(user fn() uses Log { log("second")? }))?;
                    log("now")?;
                    flush()?;
                }
            }
        }
    });
    assert_eq!(events, ["> now", "second", "first"]);
}

#[test]
fn boxed_closures_change_and_consume_their_captures() {
    let (mut next, owned) = ('a', String::from("!"));
    let text = coop! {
        let mut letter: Box<dyn kernel FnMut() @ String> =
            Box::new(move kernel fn() @ String {
                getenv().push(next);
                next = 'b';
            });
        let last: Box<dyn kernel FnOnce() @ String> =
            Box::new(move kernel fn() @ String { setenv(owned + getenv().as_str()) });
        kernel {
            letter()?;
            letter()?;
            last()?
        } @ String::new() finally {
            return () @ text => text,
        }
    };
    assert_eq!(text, "!ab");
}
