//! `uses dyn`.

use crate::fixtures::*;
use crate::journal::{Handle, note, traced, traced_panic};
use coop::{coop, runner};

coop! {
    /// Opens `depth` transactions, one inside the other, then pokes the device outside them all.
    user fn descend(depth: usize, end: End) uses dyn Device raises Full {
        if depth == 0 {
            return poke(end)?;
        }
        using Layer @ Handle(["1", "2"][depth - 1]) run { descend(depth - 1, end)? }
    }
}

runner! {
    struct Layer @ Handle {
        forward Device;
        finally {
            return _ @ handle => handle.close("commit"),
            _ @ handle => handle.close("rollback"),
            drop @ handle => handle.close("abandon"),
        }
    }
}

fn through_layers(end: End) -> Result<(), Failure> {
    coop! { raises Failure; using SOUND @ Handle("t") run { descend(2, end)? } }
}

#[test]
fn one_function_runs_under_different_runners() {
    coop! {
        user fn greet(name: &str) -> &str uses dyn Log {
            log(name)?;
            &name[1..]
        }
    }
    let (result, events) = traced(|| {
        coop! {
            using Journal run {
                greet("ab")?
            };
            using Lines @ Vec::new() run {
                greet("cd")?
            } finally {
                return rest @ lines => (rest, lines),
            }
        }
    });
    assert_eq!(result, ("d", vec!["cd".to_owned()]));
    assert_eq!(events, ["ab"]);
}

#[test]
fn several_effects_are_erased_and_static_functions_are_called_under_them() {
    coop! {
        user fn count(n: u32) uses dyn Log, dyn State<u32> {
            if n == 0 {
                return log(&get()?.to_string())?;
            }
            add(n)?;
            using prefix("-") forward State<u32> run { count(n - 1)? }
        }
    }
    let ((), events) = traced(|| {
        coop! { using (Cell::new(), Journal) @ (0u32, ()) run { count(3)? } }
    });
    assert_eq!(events, ["---6"]);
}

#[test]
fn an_erased_function_calls_one_with_fewer_effects() {
    coop! {
        user fn inner() uses dyn Log {
            log("inner")?
        }
        user fn outer() uses dyn State<u32>, dyn Log {
            inner()?;
            add(1)?
        }
    }
    let result = traced(|| {
        coop! {
            using (Journal, Cell::new()) @ ((), 0u32) run {
                outer()?;
                get()?
            }
        }
    });
    assert_eq!(result, (1, vec!["inner".into()]));
}

#[test]
fn erased_and_static_effects_mix() {
    coop! {
        user fn mixed() uses dyn Log, State<u32> {
            add(1)?;
            log(&get()?.to_string())?
        }
    }
    let ((), events) = traced(|| {
        coop! { using (Journal, Cell::new()) @ ((), 0u32) run { mixed()? } }
    });
    assert_eq!(events, ["1"]);
}

#[test]
fn a_generic_function_erases_a_generic_effect() {
    coop! {
        user fn replace<T>(value: T) -> T uses dyn State<T> {
            let old = get()?;
            put(value)?;
            old
        }
    }
    assert_eq!(coop! { using Cell::new() @ 'a' run { (replace('b')?, get()?) } }, ('a', 'b'));
}

#[test]
fn named_effects_are_erased() {
    coop! {
        user fn copy() uses dyn State<u32> as Left, dyn State<u32> as Right {
            put(get().on(Left)?).on(Right)?
        }
        user fn bump() uses dyn State<u32> {
            add(1)?
        }
    }
    let state = coop! {
        using (Cell::new() as Left, Cell::new() as Right) @ (5u32, 0u32) run {
            copy()?;
            bump().on(Right)?
        } finally {
            return () @ state => state,
        }
    };
    assert_eq!(state, (5, 6));
}

#[test]
fn values_and_exceptions_are_finalised_at_every_level() {
    let (result, events) = traced(|| through_layers(End::Return));
    assert_eq!(result, Ok(()));
    assert_eq!(events, ["commit 1", "commit 2", "commit t"]);
    let (result, events) = traced(|| through_layers(End::Raise));
    assert_eq!(result, Err(Failure::Full));
    assert_eq!(events, ["rollback 1", "rollback 2", "rollback t"]);
}

#[test]
fn a_signal_crosses_every_level_with_its_payload() {
    let (result, events) = traced(|| through_layers(End::Kill));
    assert_eq!(result, Err(Failure::Lost("t")));
    assert_eq!(events, ["abandon 1", "abandon 2", "free t", "kill t"]);
}

#[test]
fn a_panic_crosses_every_level() {
    assert_eq!(
        traced_panic(|| through_layers(End::Panic)),
        ["abandon 1", "abandon 2", "abandon t"]
    );
}

#[test]
fn a_signal_stops_at_its_own_level_of_a_recursion() {
    struct Stop<'a>(&'a str);
    runner! {
        struct Level<'a> {
            name: &'a str,
        } uses Log kills Stop<'a> {
            impl Log {
                fn log(line: &str) {
                    if line == self.name { kill Stop(self.name) } else { log(line)? }
                }
            }
        }
    }
    coop! {
        user fn nest(depth: u32, target: &str) uses dyn Log {
            if depth == 0 {
                return log(target)?;
            }
            let name = depth.to_string();
            using Level { name: &name } run {
                nest(depth - 1, target)?
            } finally {
                return () @ () => note(format!("return {depth}")),
                kill Stop(name): Stop<'_> => note(format!("kill {name} at {depth}")),
                drop @ () => note(format!("drop {depth}")),
            }
        }
    }
    let ((), events) = traced(|| coop! { using Journal run { nest(3, "2")? } });
    assert_eq!(events, ["drop 1", "kill 2 at 2", "return 3"]);
}

#[test]
fn kernel_functions_and_methods_are_erased() {
    struct Greeter(&'static str);
    coop! {
        impl Greeter {
            user fn greet(&self) uses dyn Log {
                log(self.0)?
            }
        }

        kernel fn counted(greeter: &Greeter) @ u32 uses dyn Log kills Broken {
            if *getenv() == 2 {
                kill Broken("enough")
            }
            *getenv() += 1;
            greeter.greet()?
        }
    }
    let (reason, events) = traced(|| {
        coop! {
            using Journal run {
                kernel {
                    loop {
                        counted(&Greeter("hi"))?
                    }
                } @ 0u32 finally {
                    return () @ _ => "returned",
                    kill Broken(reason): Broken => reason,
                }
            }
        }
    });
    assert_eq!(reason, "enough");
    assert_eq!(events, ["hi", "hi"]);
}

#[test]
fn an_erased_function_applies_a_closure_at_the_bottom_of_a_recursion() {
    coop! {
        user fn indented(depth: u32, body: &impl user Fn() uses Log) uses dyn Log {
            if depth == 0 {
                return body()?;
            }
            using prefix(" ") run { indented(depth - 1, body)? }
        }
    }
    let ((), events) = traced(|| {
        coop! {
            using Journal run { indented(2, &user fn() uses Log { log("deep")? })? }
        }
    });
    assert_eq!(events, ["  deep"]);
}

#[test]
fn an_erased_function_applies_a_closure_with_its_callers_effects() {
    coop! {
        user fn announced(body: impl user FnOnce()) uses dyn Log {
            log("start")?;
            body()?
        }
    }
    let ((), events) = traced(|| {
        coop! { using Journal run { announced(user fn() { log("body")? })? } }
    });
    assert_eq!(events, ["start", "body"]);
}

#[test]
fn one_erased_function_serves_stacks_with_and_without_signals() {
    runner! {
        /// Sends a signal that holds no data, and so takes no room.
        struct Fuse @ u32 uses Log kills () {
            impl Log {
                fn log(line: &str) {
                    setenv(match getenv().checked_sub(1) {
                        Some(left) => left,
                        None => kill UNIT,
                    });
                    log(line)?
                }
            }
        }
    }
    const UNIT: () = ();
    coop! {
        user fn count_down(from: u32, last: &impl user Fn() uses Log) uses dyn Log {
            log(&from.to_string())?;
            match from {
                0 => last()?,
                2 => using Fuse @ 2 run {
                    count_down(from - 1, last)?
                } finally {
                    return () @ _ => log("held")?,
                    kill () => log("blown")?,
                },
                _ => count_down(from - 1, last)?,
            }
        }
    }
    let ((), events) = traced(|| {
        coop! {
            using Journal run {
                count_down(1, &user fn() uses Log { log("go")? })?;
                count_down(3, &user fn() uses Log { log("go")? })?
            }
        }
    });
    assert_eq!(events, ["1", "0", "go", "3", "2", "1", "0", "blown"]);
}
