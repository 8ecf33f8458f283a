//! Exactly one clause starts.

use crate::fixtures::*;
use coop::{coop, runner};
use std::panic::catch_unwind;

runner! {
    /// Holds a state that notes its drop.
    struct Holder @ Noisy uses Write kills Broken {
        impl Write {
            fn write(text: &str) raises Full {
                if text == "own" {
                    kill Broken(2)
                }
                write(text)?
            }
        }
    }
}

fn nested(text: &str) {
    coop! {
        using Disk @ String::new() run {
            using Holder @ Noisy("state") run {
                let _local = Noisy("local");
                assert_ne!(text, "panic");
                write(text)?
            } finally {
                return () @ _ => note("return"),
                _ @ _ => note("otherwise"),
                kill Broken => note("kill"),
                drop @ _state => note("drop"),
            }
        } finally {
            return () @ _ => {}
            raise Full @ _ => note("outer-raise"),
            kill Broken => note("outer-kill"),
            drop @ _ => note("outer-drop"),
        }
    }
}

#[test]
fn each_ending_starts_one_clause() {
    for (text, expected) in [
        ("fine", "-local return -state"),
        ("full", "-local otherwise -state outer-raise"),
        ("own", "-local -state kill"),
        ("boom", "-local drop -state outer-kill"),
        ("panic", "-local drop -state outer-drop"),
    ] {
        assert_eq!(catch_unwind(|| nested(text)).is_err(), text == "panic");
        assert_eq!(notes(), expected);
    }
}

#[test]
fn a_clause_that_panics_does_not_start_another() {
    let panicked = catch_unwind(|| {
        coop! {
            kernel {
            } @ Noisy("state") finally {
                return () @ _ => panic!("clause"),
                drop @ _ => note("drop"),
            }
        }
    });
    assert!(panicked.is_err());
    assert_eq!(notes(), "-state");
}

#[test]
fn no_clause_runs_if_the_initial_state_raises() {
    runner! {
        struct Owner {
            _name: Noisy,
        } @ u8 {}
    }
    let result = coop! { raises Full;
        using Owner { _name: Noisy("runner") } @ Err(Full)? run {
            note("body")
        } finally {
            _ @ _ => note("otherwise"),
            drop @ _ => note("drop"),
        }
    };
    assert_eq!((result, notes().as_str()), (Err(Full), "-runner"));
}

#[test]
fn the_initial_state_of_a_kernel_block_comes_first() {
    coop! {
        kernel {
            note("body")
        } @ note("init") finally {
            _ @ () => note("finally"),
        }
    };
    assert_eq!(notes(), "init body finally");
}

#[test]
fn a_clause_exception_replaces_one_that_is_passing() {
    let caught = coop! {
        try {
            kernel {
                raise Full
            } @ () finally {
                _ @ () => raise Broken(3),
            }
        } with {
            raise Full => 0,
            raise Broken(n): Broken => n,
        }
    };
    assert_eq!(caught, 3);
}

#[test]
fn try_does_not_catch_a_signal() {
    let ending = coop! {
        using Disk @ String::new() run {
            try {
                write("boom")?;
                "fine"
            } with {
                raise Broken => "caught",
                raise Full => "full",
            }
        } finally {
            return text @ _ => text,
            kill Broken => "killed",
        }
    };
    assert_eq!(ending, "killed");
}

#[test]
fn guards_and_state_patterns_choose_a_clause() {
    let attempt = |start, fails| {
        coop! {
            using Clock @ start run {
                if fails {
                    raise Full
                }
                tick()?
            } finally {
                return (n @ 1) @ state if n == state => "one",
                return n @ state if n == state && n < 5 => "few",
                raise Full @ 0 => "early",
                raise Full @ 1.. => "late",
                return _ @ _ => "many",
            }
        }
    };
    let endings = [
        attempt(0, false),
        attempt(2, false),
        attempt(9, false),
        attempt(0, true),
        attempt(1, true),
    ];
    assert_eq!(endings, ["one", "few", "many", "early", "late"]);
}

#[test]
fn a_block_in_a_destructor_finishes_during_a_panic() {
    struct Later;
    impl Drop for Later {
        fn drop(&mut self) {
            coop! {
                kernel {
                } @ () finally {
                    return () @ () => note("return"),
                    drop @ () => note("drop"),
                }
            }
        }
    }
    assert!(
        catch_unwind(|| {
            let _later = Later;
            panic!("outside")
        })
        .is_err()
    );
    assert_eq!(notes(), "return");
}

#[test]
fn a_drop_clause_and_a_return_clause_share_a_mutable_local() {
    let mut log = Vec::new();
    coop! {
        kernel {
        } @ 1 finally {
            return () @ n => log.push(n),
            drop @ n => log.push(-n),
        }
    };
    assert_eq!(log, [1]);
}

#[test]
fn one_body_serves_the_wildcard_and_drop_and_may_move_what_it_captures() {
    for text in ["fine", "full", "boom", "panic"] {
        let captured = Noisy("captured");
        let block = || {
            coop! {
                using Disk @ String::new() run {
                    kernel {
                        write(text)?;
                        assert_ne!(text, "panic")
                    } @ text finally {
                        _ | drop @ text => {
                            note(text);
                            drop(captured);
                            if text.len() > 1 {
                                return;
                            }
                            note("wrong")
                        }
                    }
                } finally {
                    return () @ _ => note("value"),
                    raise Full @ _ => note("raised"),
                    kill Broken => note("killed"),
                }
            }
        };
        _ = catch_unwind(block);
    }
    let expected =
        "fine -captured value full -captured raised boom -captured killed panic -captured";
    assert_eq!(notes(), expected);
}

#[test]
fn a_combined_clause_may_follow_others_and_stand_in_a_runner() {
    runner! {
        struct Own @ u8 {
            finally {
                _ @ 0 => note("zero"),
                _ | drop @ n => note(n),
            }
        }
    }
    for n in [0, 1, 2] {
        _ = catch_unwind(|| {
            coop! {
                using Own @ n run {
                    kernel {
                        assert_ne!(n, 2)
                    } @ n finally {
                        _ @ 0 => note("none"),
                        _ | drop @ n => note(n * 10),
                    }
                }
            }
        });
    }
    assert_eq!(notes(), "none zero 10 1 20 2");
}
