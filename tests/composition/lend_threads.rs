//! `lend`, shared by threads.

use crate::fixtures::*;
use crate::journal::{Handle, traced_panic};
use coop::task::Threads;
use coop::{Stopped, coop, lend};
use rayon::prelude::*;
use std::sync::Barrier;
use std::thread;

coop! {
    /// Waits twice, so that another thread can act in between.
    user fn pause(barrier: &Barrier) {
        barrier.wait();
        barrier.wait();
    }

    user fn paused_in_body(barrier: &Barrier) uses Log, Device raises Full {
        pause(barrier)?;
        log("body")?
    }

    user fn paused_in_clause(barrier: &Barrier, then: End) uses Log, Device raises Full {
        kernel {
        } @ () finally {
            _ @ () => {
                pause(barrier)?;
                log("clause")?;
                poke(then)?
            }
        }
    }
}

/// Ends a call with `end` while another thread's call waits in its body, or in a clause that goes on
/// to `then`. It gives how the block ended, and its log.
fn overlap(end: End, then: Option<End>) -> (&'static str, Vec<String>) {
    let (barrier, mut ending) = (Barrier::new(2), "");
    let lines = coop! {
        using Lines @ Vec::new() run {
            ending = using Raw @ Handle("a") forward Log run {
                lend(|runners| {
                    thread::scope(|scope| {
                        scope.spawn(|| match then {
                            Some(then) => runners.perform(paused_in_clause(&barrier, then)),
                            None => runners.perform(paused_in_body(&barrier)),
                        });
                        barrier.wait();
                        _ = runners.perform(poke(end));
                        barrier.wait();
                    })
                })?
            } finally {
                return () @ _ => "value",
                raise Full @ _ => "exception",
                kill Broken(_): Broken => "signal",
            }
        } finally {
            return () @ lines => lines,
        }
    };
    (ending, lines)
}

#[test]
fn user_functions_run_side_by_side() {
    assert_eq!(overlap(End::Return, None), ("value", vec!["body".to_owned()]));
}

#[test]
fn a_stop_abandons_the_other_calls_at_their_next_operation() {
    assert_eq!(overlap(End::Raise, None), ("exception", vec![]));
    assert_eq!(overlap(End::Kill, None), ("signal", vec![]));
}

#[test]
fn a_clause_performs_to_its_end_after_an_exception_but_not_after_a_signal() {
    assert_eq!(overlap(End::Raise, Some(End::Return)), ("exception", vec!["clause".to_owned()]));
    assert_eq!(overlap(End::Kill, Some(End::Return)), ("signal", vec![]));
}

#[test]
fn a_later_signal_replaces_an_exception() {
    assert_eq!(overlap(End::Raise, Some(End::Kill)).0, "signal");
}

#[test]
fn rayon_shares_the_runners_of_a_function_that_uses_threads() {
    coop! {
        user fn log_all(count: u32) -> Result<(), Stopped> uses Log, Threads {
            lend(|runners| {
                (0..count).into_par_iter().try_for_each(|n| runners.perform(log(&n.to_string())))
            })?
        }
    }
    let mut lines = coop! {
        using Lines @ Vec::new() run {
            log_all(500)?.unwrap()
        } finally {
            return () @ lines => lines,
        }
    };
    lines.sort_by_key(|line| line.parse::<u32>().unwrap());
    assert!(lines.into_iter().eq((0..500).map(|n| n.to_string())));
}

#[test]
fn a_panic_on_another_thread_stops_the_rest_and_abandons_the_block() {
    let mut later = Ok(());
    let events = traced_panic(|| {
        coop! { raises Failure;
            using SOUND @ Handle("a") run {
                lend(|runners| {
                    thread::scope(|scope| {
                        _ = scope.spawn(|| runners.perform(poke(End::Panic))).join()
                    });
                    later = runners.perform(poke(End::Return));
                })?
            }
        }
    });
    assert_eq!((later, events), (Err(Stopped), vec!["abandon a".to_owned()]));
}
