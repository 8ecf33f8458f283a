//! The hook hears of a failure of clean-up whose place that of another clause takes.

use crate::fixtures::{HOUR, block, failure, lost, places_lost, wait};
use coop::future::try_join;
use coop::{coop, runner};

type Fault = &'static str;

runner! {
    struct Failing @ Fault {
        finally raises Fault {
            _ @ name => Err::<(), _>(name)?,
            drop @ _ => {}
        }
    }

    struct Slow @ Fault {
        async finally raises Fault {
            _ @ name => {
                wait(1).await;
                Err::<(), _>(name)?
            }
            drop @ _ => {}
        }
    }

    struct Refusing {
        finally raises Fault {
            try return _ @ () => Err::<(), _>("commit")?,
            _ @ () => Err::<(), _>("rollback")?,
            drop @ () => {}
        }
    }
}

fn fail(name: Fault) -> Result<(), Fault> {
    Err(name)
}

#[test]
fn each_failure_of_clean_up_that_a_clause_replaces_is_named_once() {
    lost();
    let line = line!() + 7;
    let nested = coop! { raises Fault;
        kernel {
            user {
                using Failing @ "inner" run { fail("body")? }
            } with {}
        } @ () finally {
            _ @ () => fail("outer")?,
            drop @ () => {}
        }
    };
    let heard = places_lost();
    assert_eq!(nested, Err("outer"));
    assert!(
        matches!(&heard[..], [inner] if inner.2.ends_with(": inner") && inner.1 == line),
        "{heard:?}"
    );

    let paired = coop! { raises Fault;
        let inline = runner! {
            @ () {
                finally raises Fault {
                    _ @ () => fail("inline")?,
                    drop @ () => {}
                }
            }
        };
        using (Failing, &Failing, inline) @ ("left", "middle", ()) run {}
    };
    assert_eq!((paired, lost()), (Err("left"), vec!["inline".into(), "middle".into()]));

    let committed = coop! { raises Fault; using Refusing run {} };
    assert_eq!((committed, lost()), (Err("rollback"), vec!["commit".into()]));
}

#[test]
fn a_failure_of_clean_up_is_followed_through_the_blocks_that_pass_it_on() {
    lost();
    let nested = coop! { raises Fault;
        using Failing @ "outer" run {
            kernel {
                user {
                    using Failing @ "inner" run {}
                } with {}
            } @ () finally {
                _ | drop @ () => {}
            }
        }
    };
    assert_eq!((nested, lost()), (Err("outer"), vec!["inner".into()]));

    let committed = coop! { raises Fault;
        kernel {
        } @ () finally {
            try return () @ _ => fail("commit")?,
            _ @ () => fail("rollback")?,
            drop @ () => {}
        }
    };
    assert_eq!((committed, lost()), (Err("rollback"), vec!["commit".into()]));
}

#[test]
fn an_exception_of_the_body_is_replaced_in_silence() {
    lost();
    let own = coop! { raises Fault; using Failing @ "clause" run { fail("body")? } };
    let after_a_catch = coop! { raises Fault;
        using Failing @ "clause" run {
            try {
                using Failing @ "body" run {}
            } with {
                raise Fault => {}
            }
            fail("body")?
        }
    };
    assert_eq!((own, after_a_catch, lost()), (Err("clause"), Err("clause"), vec![]));
}

#[test]
fn a_block_inside_a_clause_replaces_the_exceptions_of_both_bodies_in_silence() {
    lost();
    let ended = coop! { raises Fault;
        kernel {
            fail("first")?
        } @ () finally {
            _ @ () => kernel {
                fail("second")?
            } @ () finally {
                _ @ () => fail("third")?,
                drop @ () => {}
            },
            drop @ () => {}
        }
    };
    assert_eq!((ended, lost()), (Err("third"), vec![]));
}

#[test]
fn nothing_is_lost_where_a_clause_catches_or_is_written_to_raise() {
    lost();
    let named = coop! { raises Fault;
        kernel {
            fail("body")?
        } @ () finally {
            raise Fault @ () => fail("named")?,
            _ | drop @ () => {}
        }
    };
    let written = coop! { raises Fault;
        kernel {
            fail("body")?
        } @ () finally {
            _ @ () => raise "written",
            drop @ () => {}
        }
    };
    let caught = coop! { raises Fault;
        kernel {
            fail("body")?
        } @ () finally {
            _ @ () => try {
                fail("caught")?
            } with {
                raise Fault => {}
            },
            drop @ () => {}
        }
    };
    assert_eq!([named, written, caught], ["named", "written", "body"].map(Err));
    assert_eq!(lost(), [""; 0]);
}

#[tokio::test(start_paused = true)]
async fn clauses_that_await_are_heard_of_in_the_same_way() {
    lost();
    let paired = coop! { async raises Fault;
        using (Slow, Slow) @ ("left", "right") run { fail("body")? }
    };
    assert_eq!((paired.await, lost()), (Err("left"), vec!["right".into()]));

    let stacked = coop! { async raises Fault;
        using Slow @ "outer" run {
            using Slow @ "inner" run { fail("body")? }
        }
    };
    assert_eq!((stacked.await, lost()), (Err("outer"), vec!["inner".into()]));

    let nested = coop! { async raises Fault;
        kernel {
            block("bad inner", wait(HOUR)).await?
        } @ () finally {
            _ @ () => fail("outer")?,
            drop @ () => {}
        }
    };
    assert_eq!(try_join(nested, failure(5)).await, Err("first"));
    assert_eq!(lost(), ["bad inner", "outer"]);
}
