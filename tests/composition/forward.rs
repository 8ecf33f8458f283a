//! `forward`, in a runner and at the site.

use crate::fixtures::*;
use crate::journal::{Handle, note, traced};
use coop::{coop, runner};

struct OutOfFuel;

runner! {
    struct Counter @ u32 {
        forward Log, Device, State<u32> => |_| *getenv() += 1;
    }

    struct Fuel @ u32 kills OutOfFuel {
        forward Log => |_| match getenv().checked_sub(1) {
            Some(left) => setenv(left),
            None => kill OutOfFuel,
        };
    }
}

#[test]
fn a_runner_forwards_whole_effects_and_may_use_them_itself() {
    runner! {
        struct Numbered {
            forward State<u32>;
            impl Log {
                fn log(line: &str) {
                    add(1)?;
                    note(format!("{} {line}", get()?))
                }
            }
        }
    }
    let (total, events) = traced(|| {
        coop! {
            using Cell::new() @ 0u32 run {
                using Numbered run {
                    log("a")?;
                    add(10)?;
                    log("b")?
                }
                get()?
            }
        }
    });
    assert_eq!(total, 12);
    assert_eq!(events, ["1 a", "12 b"]);
}

#[test]
fn a_generic_runner_forwards_a_generic_effect() {
    runner! {
        struct Spy<T> @ Vec<&'static str> {
            forward State<T> => |op| getenv().push(op);
        }
    }
    let calls = coop! {
        using Cell::new() @ 'a' run {
            using Spy::<char>::new() @ Vec::new() run {
                put('b')?;
                get()?
            } finally {
                return value @ calls => (value, calls),
            }
        }
    };
    assert_eq!(calls, ('b', vec!["put", "get"]));
}

#[test]
fn the_site_forwards_several_effects_through_several_blocks() {
    let (total, events) = traced(|| {
        coop! {
            using (Journal, Cell::new()) @ ((), 0u32) run {
                using Cell::new() @ 'a' forward Log, State<u32> run {
                    using prefix("> ") forward State<char>, State<u32> run {
                        add(2)?;
                        log(&get::<char, _>()?.to_string())?;
                    }
                }
                get()?
            }
        }
    });
    assert_eq!(total, 2);
    assert_eq!(events, ["> a"]);
}

#[test]
fn a_generic_function_forwards_its_own_effects() {
    coop! {
        user fn swap<T: Clone>(value: T) -> Vec<String> uses State<T> {
            using Lines @ Vec::new() forward State<T> run {
                put(value)?;
                log("swapped")?
            } finally {
                return () @ lines => lines,
            }
        }
    }
    let result = coop! { using Cell::new() @ 'a' run { (swap('b')?, get()?) } };
    assert_eq!(result, (vec!["swapped".to_owned()], 'b'));
}

#[test]
fn forwarding_at_the_site_keeps_the_runners_own_clauses() {
    let (result, events) = traced(|| {
        coop! { raises Failure;
            using Journal run {
                using SOUND @ Handle("t") forward Log run { log("body")? }
            }
        }
    });
    assert_eq!(result, Ok(()));
    assert_eq!(events, ["body", "commit t"]);
}

#[test]
fn the_hook_runs_before_the_call_with_the_operations_name() {
    runner! {
        struct Trace {
            label: &'static str,
        } uses Log {
            forward State<u32> => |op| log(&format!("{} {op} at {}", self.label, get()?))?;
        }
    }
    let ((), events) = traced(|| {
        coop! {
            using (Journal, Cell::new()) @ ((), 1u32) run {
                using Trace { label: "before" } run {
                    add(1)?;
                    put(9)?
                }
            }
        }
    });
    assert_eq!(events, ["before get at 1", "before put at 1", "before put at 2"]);
}

#[test]
fn each_forward_has_its_own_hook() {
    runner! {
        struct Split @ (u32, u32) {
            forward Log => |_| getenv().0 += 1;
            forward State<u32> => |_| {
                getenv().1 += 1;
            };
            forward State<char>;
        }
    }
    let counts = coop! {
        using (Journal, Cell::new(), Cell::new()) @ ((), 0u32, 'a') run {
            using Split @ (0, 0) run {
                log("")?;
                add(1)?;
                put('b')?
            } finally {
                return () @ counts => counts,
            }
        }
    };
    assert_eq!(counts, (1, 2));
}

#[test]
fn exceptions_come_back_and_signals_go_past_a_forwarder() {
    let attempt = |end| {
        coop! {
            using (Raw, Journal, Cell::new()) @ (Handle("raw"), (), 0u32) run {
                using Counter @ 0 run {
                    add(1)?;
                    log("")?;
                    poke(end)?
                } finally {
                    return () @ calls => format!("returned after {calls}"),
                    raise Full @ calls => format!("raised after {calls}"),
                    kill Broken => "wrong block".to_owned(),
                }
            } finally {
                return text @ _ => text,
                kill Broken => "killed".to_owned(),
            }
        }
    };
    let ends = [End::Return, End::Raise, End::Kill];
    assert_eq!(ends.map(attempt), ["returned after 4", "raised after 4", "killed"]);
}

#[test]
fn a_hook_that_kills_stops_the_call() {
    let ((), events) = traced(|| {
        coop! {
            using Journal run {
                using Fuel @ 2 run {
                    for n in 1..10 {
                        log(&n.to_string())?
                    }
                } finally {
                    _ @ _ => {}
                    kill OutOfFuel => log("stopped")?,
                }
            }
        }
    });
    assert_eq!(events, ["1", "2", "stopped"]);
}

#[test]
fn a_hook_that_returns_early_still_forwards() {
    runner! {
        struct Writes @ u32 {
            forward State<u32> => |op| {
                if op == "get" {
                    return;
                }
                *getenv() += 1;
            };
        }
    }
    let result = coop! {
        using Cell::new() @ 1u32 run {
            using Writes @ 0 run {
                add(1)?;
                get()?
            } finally {
                return value @ writes => (value, writes),
            }
        }
    };
    assert_eq!(result, (2, 1));
}

#[tokio::test]
async fn generic_borrowing_and_async_operations_are_forwarded() {
    coop! {
        effect Text {
            fn show<T: ToString>(value: T) -> String;
            fn first_word(text: &str) -> &str;
            async fn fill(into: &mut String);
        }
    }
    runner! {
        struct Plain {
            impl Text {
                fn show<T: ToString>(value: T) -> String {
                    value.to_string()
                }
                fn first_word(text: &str) -> &str {
                    text.split(' ').next().unwrap()
                }
                async fn fill(into: &mut String) {
                    tokio::task::yield_now().await;
                    into.push_str(" more")
                }
            }
        }

        struct Spy @ Vec<&'static str> {
            forward Text => |op| getenv().push(op);
        }
    }
    let program = coop! { async;
        using Plain run {
            using Spy @ Vec::new() run {
                using Journal forward Text run {
                    let mut text = show(12)?;
                    fill(&mut text).await?;
                    format!("{text}|{}", first_word(&text)?)
                }
            } finally {
                return text @ calls => (text, calls),
            }
        }
    };
    let (text, calls) = tokio::spawn(program).await.unwrap();
    assert_eq!(text, "12 more|12");
    assert_eq!(calls, ["show", "fill", "first_word"]);
}
