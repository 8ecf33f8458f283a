//! Named runners and `.on(Name)`.

use crate::fixtures::*;
use crate::journal::{Handle, note, traced};
use coop::{coop, runner};

coop! {
    user fn swap<T>() uses State<T> as Left, State<T> as Right {
        let left = get().on(Left)?;
        put(get().on(Right)?).on(Left)?;
        put(left).on(Right)?;
    }
}

#[test]
fn a_function_finds_named_runners_in_any_order() {
    let state = coop! {
        using (Cell::new() as Right, Cell::new() as Left) @ ('r', 'l') run {
            swap::<char, _>()?;
            put(get().on(Left)?.to_ascii_uppercase()).on(Left)?;
        } finally {
            return () @ state => state,
        }
    };
    assert_eq!(state, ('l', 'R'));
}

#[test]
fn a_single_runner_may_be_named() {
    let total = coop! {
        using Cell::new() as Left @ 1u32 run {
            add(2).on(Left)?;
            get().on(Left)?
        }
    };
    assert_eq!(total, 3);
}

#[test]
fn a_named_runner_does_not_clash_with_an_unnamed_one() {
    let state = coop! {
        using (Cell::new(), Cell::new() as Left) @ (0u32, 0u32) run {
            add(1)?;
            add(2).on(Left)?
        } finally {
            return () @ state => state,
        }
    };
    assert_eq!(state, (1, 2));
}

#[test]
fn a_whole_function_runs_against_one_runner_with_several_effects() {
    coop! {
        user fn announce() uses Log, State<u32> {
            add(1)?;
            log(&get()?.to_string())?
        }
        user fn relay() uses State<u32> as Left, Log as Left {
            announce().on(Left)?
        }
    }
    let (state, events) = traced(|| {
        coop! {
            using (Journal, (Lines, Cell::new()) as Left) @ ((), (Vec::new(), 0u32)) run {
                announce().on(Left)?;
                relay()?;
            } finally {
                return () @ ((), state) => state,
            }
        }
    });
    assert_eq!(state, (vec!["1".to_owned(), "2".to_owned()], 2));
    assert!(events.is_empty(), "{events:?}");
}

#[test]
fn a_function_run_by_name_may_open_runners_of_its_own() {
    coop! {
        user fn quote() uses Log {
            using prefix("> ") run { log("quoted")? }
        }
    }
    let state = coop! {
        using (Lines as Left, Lines as Right) @ (Vec::new(), Vec::new()) run {
            quote().on(Right)?
        } finally {
            return () @ state => state,
        }
    };
    assert_eq!(state, (vec![], vec!["> quoted".to_owned()]));
}

#[test]
fn exceptions_and_signals_come_from_the_named_runner() {
    let attempt = |end| {
        coop! {
            using (Raw as Left, Raw as Right) @ (Handle("left"), Handle("right")) run {
                try {
                    poke(end).on(Right)?;
                    "returned"
                } with {
                    raise Full => "raised",
                }
            } finally {
                return text @ _ => text,
                kill Broken(name): Broken => name,
            }
        }
    };
    assert_eq!([End::Return, End::Raise, End::Kill].map(attempt), ["returned", "raised", "right"]);
}

#[test]
fn a_runner_uses_named_effects() {
    runner! {
        struct Tee uses Log as Left, Log as Right {
            impl Log {
                fn log(line: &str) {
                    log(line).on(Left)?;
                    log(line).on(Right)?
                }
            }
            finally {
                _ @ () => log("end").on(Left)?,
            }
        }
    }
    let (left, right) = coop! {
        using (Lines as Left, Lines as Right) @ (Vec::new(), Vec::new()) run {
            using Tee run { log("both")? }
        } finally {
            return () @ state => state,
        }
    };
    assert_eq!(left, ["both", "end"]);
    assert_eq!(right, ["both"]);
}

#[test]
fn a_named_runner_calls_outward_without_its_name() {
    let ((), events) = traced(|| {
        coop! {
            using Journal run {
                using (prefix("l ") as Left, prefix("r ") as Right) @ ((), ()) run {
                    log("one").on(Right)?;
                    log("two").on(Left)?;
                }
            }
        }
    });
    assert_eq!(events, ["r one", "l two"]);
}

#[test]
fn the_site_forwards_a_named_effect() {
    let state = coop! {
        using Cell::new() as Left @ 1u32 run {
            using Cell::new() as Right @ 2u32 forward State<u32> as Left run {
                swap::<u32, _>()?
            } finally {
                return () @ right => (get().on(Left)?, right),
            }
        }
    };
    assert_eq!(state, (2, 1));
}

#[test]
fn a_runner_forwards_a_named_effect_through_its_hook() {
    runner! {
        struct Spy {
            forward State<u32> as Left => |op| note(op);
        }
    }
    let (total, events) = traced(|| {
        coop! {
            using Cell::new() as Left @ 1u32 run {
                using Spy run { add(1).on(Left)? }
            } finally {
                return () @ total => total,
            }
        }
    });
    assert_eq!(total, 2);
    assert_eq!(events, ["get", "put"]);
}

#[test]
fn a_name_may_be_a_path_or_a_type_parameter() {
    mod ports {
        pub struct Debug;
    }
    coop! {
        user fn greet<N>(name: N) uses Log as N {
            log("hello").on(name)?
        }
    }
    let ((), events) = traced(|| {
        coop! {
            using Journal as ports::Debug run {
                log("path").on(ports::Debug)?;
                greet(ports::Debug)?;
            }
        }
    });
    assert_eq!(events, ["path", "hello"]);
}

#[test]
fn a_closure_is_applied_by_name_and_may_declare_names() {
    let state = coop! {
        let bump = user fn(by: u32) uses State<u32> { add(by)? };
        let bump_right = user fn() uses State<u32> as Right { add(10).on(Right)? };
        using (Cell::new() as Left, Cell::new() as Right) @ (0u32, 0u32) run {
            bump(1).on(Left)?;
            bump_right()?;
        } finally {
            return () @ state => state,
        }
    };
    assert_eq!(state, (1, 10));
}

#[tokio::test]
async fn an_async_function_runs_by_name() {
    coop! {
        async user fn slowly() uses State<u32> {
            tokio::task::yield_now().await;
            add(1)?
        }
    }
    let program = coop! { async;
        using (Cell::new() as Left, Cell::new() as Right) @ (0u32, 0u32) run {
            slowly().on(Right).await?
        } finally {
            return () @ state => state,
        }
    };
    assert_eq!(tokio::spawn(program).await.unwrap(), (0, 1));
}
