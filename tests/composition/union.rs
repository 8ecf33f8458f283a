//! Two runners over one state.

use crate::fixtures::*;
use crate::journal::{Handle, note, traced, traced_panic};
use coop::{Union, coop, runner};
use futures_executor::block_on;

#[derive(Debug, PartialEq)]
struct Empty;

coop! {
    effect Take {
        fn take() -> String;
    }
    effect Name {
        fn name() -> &'static str;
    }
    effect Size {
        async fn size() -> usize;
    }
}

runner! {
    struct Taker @ Vec<String> kills Empty {
        impl Take {
            fn take() -> String {
                let Some(line) = getenv().pop() else { kill Empty };
                line
            }
        }
    }

    struct Sizer @ Vec<String> {
        impl Size {
            async fn size() -> usize {
                getenv().len()
            }
        }
    }

    struct Namer @ Handle {
        impl Name {
            fn name() -> &'static str {
                getenv().0
            }
        }
    }

    struct Session @ Handle kills Broken {
        impl Device {
            fn poke(end: End) raises Full {
                finish(end)?
            }
        }
        async finally raises Failure {
            return _ @ handle => std::future::ready(handle).await.close("commit"),
            _ @ handle => handle.close("rollback"),
            kill Broken(name): Broken => raise Failure::Lost(name),
            async drop @ handle => std::future::ready(handle).await.close("abandon"),
        }
    }
}

#[test]
fn both_see_one_state_and_either_may_signal() {
    let run = |takes: usize| {
        [
            coop! {
                using Union(Lines, Taker) @ vec!["a".to_owned()] run {
                    log("b")?;
                    for _ in 0..takes {
                        take()?;
                    }
                } finally {
                    return () @ lines => Some(lines.concat()),
                    kill Empty => None,
                }
            },
            coop! {
                using Union(Taker, Lines) @ vec!["a".to_owned()] run {
                    log("b")?;
                    for _ in 0..takes {
                        take()?;
                    }
                } finally {
                    return () @ lines => Some(lines.concat()),
                    kill Empty => None,
                }
            },
        ]
    };
    for (takes, left) in [(0, Some("ab")), (1, Some("a")), (3, None)] {
        assert_eq!(run(takes), [(); 2].map(|()| left.map(str::to_owned)));
    }
}

/// Checks every ending of a block whose runner has a `Transaction`'s clauses.
fn is_finalised(block: impl Fn(End) -> Result<&'static str, Failure>) {
    let ended = |end| {
        let (ended, events) = traced(|| block(end));
        (ended, events[0].clone())
    };
    assert_eq!(ended(End::Return), (Ok("a"), "commit a".to_owned()));
    assert_eq!(ended(End::Raise), (Err(Failure::Full), "rollback a".to_owned()));
    assert_eq!(ended(End::Kill), (Err(Failure::Lost("a")), "free a".to_owned()));
    assert_eq!(traced_panic(|| block(End::Panic)), ["abandon a"]);
}

#[test]
fn the_runner_with_clauses_finalises_on_either_side() {
    is_finalised(|end| {
        coop! { raises Failure;
            using Union(SOUND, Namer) @ Handle("a") run {
                poke(end)?;
                name()?
            }
        }
    });
    is_finalised(|end| {
        coop! { raises Failure;
            using Union(&Namer, SOUND) @ Handle("a") run {
                poke(end)?;
                name()?
            }
        }
    });
}

#[cfg(feature = "std")]
#[test]
fn so_does_one_whose_clauses_await() {
    is_finalised(|end| {
        block_on(coop! { async raises Failure;
            using Union(Session, Namer) @ Handle("a") run {
                poke(end)?;
                name()?
            }
        })
    });
    is_finalised(|end| {
        block_on(coop! { async raises Failure;
            using (Union(Namer, Session), Journal) @ (Handle("a"), ()) run {
                poke(end)?;
                name()?
            }
        })
    });
}

#[test]
fn what_its_clauses_raise_can_be_caught_or_they_can_be_replaced() {
    let union = Union(Namer, Transaction { fault: Fault::Commit });
    let (caught, events) = traced(|| {
        coop! {
            using &union @ Handle("a") run {} override finally {
                return () @ handle => handle.close("replace"),
                kill Broken(_): Broken => {}
            }
            try {
                using union @ Handle("b") run { None }
            } with {
                raise failure: Failure => Some(failure),
            }
        }
    });
    assert_eq!(caught, Some(Failure::Commit("b")));
    assert_eq!(events, ["replace a", "commit b"]);
}

#[test]
fn unions_nest_pair_and_take_names() {
    let future = coop! { async;
        using (
            Union(Union(Lines, Lines as Left), Union(Taker, Sizer)),
            Union(Lines, Sizer) as Right,
        ) @ (Vec::new(), Vec::new())
        run {
            log("a")?;
            log("b").on(Left)?;
            log("c").on(Right)?;
            (size().await?, size().on(Right).await?, take()?)
        } finally {
            return seen @ (first, second) => Some((seen, [first.concat(), second.concat()])),
            kill Empty => None,
        }
    };
    assert_eq!(block_on(future), Some(((2, 1, "b".to_owned()), ["a", "c"].map(str::to_owned))));
}

#[test]
fn each_side_reaches_the_runners_outside() {
    runner! {
        struct Relay @ Handle {
            forward Log => |_| note(getenv().0);
        }
    }
    let loud = runner! {
        @ Handle uses Log {
            impl Name {
                fn name() -> &'static str {
                    log("asked")?;
                    getenv().0
                }
            }
        }
    };
    let (total, events) = traced(|| {
        coop! {
            using (Journal, Cell::new()) @ ((), 1_u32) run {
                using Union(Relay, loud) @ Handle("a") forward State<u32> run {
                    log(name()?)?;
                    add(2)?
                }
                get()?
            }
        }
    });
    assert_eq!(total, 3);
    assert_eq!(events, ["asked", "a", "a", "free a"]);
}

#[test]
fn a_union_is_an_argument_and_is_made_of_one() {
    coop! {
        user fn named(
            runner: (impl runner Name, Device @ Handle kills Broken finally raises Failure),
        ) -> &'static str raises Failure {
            using runner @ Handle("a") run { name()? }
        }
        user fn poked(namer: (impl runner Name @ Handle), end: End) -> &'static str raises Failure {
            using Union(namer, SOUND) @ Handle("a") run {
                poke(end)?;
                name()?
            }
        }
    }
    let (ended, events) = traced(|| coop! { raises Failure; named(Union(Namer, SOUND))? });
    assert_eq!((ended, events), (Ok("a"), vec!["commit a".to_owned()]));
    is_finalised(|end| coop! { raises Failure; poked(Namer, end)? });
}

#[test]
fn a_future_is_send_though_the_state_borrows() {
    runner! {
        struct Pusher<'a> @ &'a mut Vec<String> {
            impl Log {
                fn log(line: &str) {
                    getenv().push(line.to_owned())
                }
            }
        }
        struct Counter<'a> @ &'a mut Vec<String> {
            impl Size {
                async fn size() -> usize {
                    getenv().len()
                }
            }
            async finally {
                _ @ lines => lines.push(std::future::ready("end").await.to_owned()),
                drop @ _ => {}
            }
        }
    }
    coop! {
        async user fn grow() -> usize uses Log, Size {
            log("a")?;
            size().await?
        }
    }
    fn send<F: Send>(future: F) -> F {
        future
    }
    let mut lines = Vec::new();
    let future = coop! { async;
        using Union(Pusher::new(), Counter::new()) @ &mut lines run { grow().await? }
    };
    assert_eq!(block_on(send(future)), 1);
    assert_eq!(lines, ["a", "end"]);
}

#[cfg(feature = "std")]
#[test]
fn a_statement_takes_a_union() {
    #[coop::scope]
    fn now(ended: Result<(), Failure>) -> Result<(), Failure> {
        let handle = using!(Union(Namer, SOUND), Handle("a"));
        handle.0 = "b";
        ended
    }
    #[coop::scope]
    async fn later() -> Result<(), Failure> {
        using!(Union(Session, Namer), Handle("c"));
        Ok(())
    }
    let (ended, events) = traced(|| [now(Ok(())), now(Err(Failure::Full)), block_on(later())]);
    assert_eq!(ended, [Ok(()), Err(Failure::Full), Ok(())]);
    assert_eq!(events, ["commit b", "rollback b", "commit c"]);
}
