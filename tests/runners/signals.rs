//! The handler: what counts as one request, what it leaves alone, and that no signal vanishes.

use crate::interrupt::signal_of;
use crate::support::{deliver, isolated, shell, subprocess};
use coop::coop;
use coop::interrupt::{Interruptible, checkpoint};
use libc::{SIG_IGN, SIGHUP, SIGINT, SIGTERM};
use std::os::unix::process::ExitStatusExt as _;
use std::process::Command;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::{io, panic, thread, time::Duration};

fn watch(body: impl FnOnce()) -> io::Result<()> {
    coop! { raises io::Error;
        using Interruptible @ Interruptible::catch()? run { body() }
    }
}

fn set_handler(signal: i32, handler: libc::sighandler_t) -> libc::sighandler_t {
    // SAFETY: each handler here is async-signal-safe.
    unsafe { libc::signal(signal, handler) }
}

#[test]
fn each_of_three_signals_is_one_request_even_if_it_comes_twice_at_once() {
    isolated(|| {
        for signal in [SIGINT, SIGTERM, SIGHUP] {
            assert_eq!(signal_of(watch(|| [signal; 2].into_iter().for_each(deliver))), signal);
        }
    });
}

fn signal_twice_slowly() {
    let _signals = Interruptible::catch().unwrap();
    deliver(SIGTERM);
    thread::sleep(Duration::from_millis(300));
    deliver(SIGTERM);
}

#[test]
fn the_same_signal_later_ends_the_process_even_if_that_is_process_one() {
    let Some(mut command) = subprocess(|| {
        signal_twice_slowly();
    }) else {
        return;
    };
    assert_eq!(command.output().unwrap().status.signal(), Some(SIGTERM));

    let as_one = || {
        let mut unshare = Command::new("unshare");
        unshare.args(["--user", "--map-root-user", "--pid", "--fork"]);
        unshare
    };
    if !as_one().arg("true").output().is_ok_and(|output| output.status.success()) {
        return eprintln!("this system gives no process namespace");
    }
    let variables = command.get_envs().map(|(name, value)| (name, value.unwrap()));
    let output =
        as_one().arg(command.get_program()).args(command.get_args()).envs(variables).output();
    assert_eq!(output.unwrap().status.code(), Some(128 + SIGTERM));
}

#[test]
fn an_ignored_signal_stays_ignored_for_children_too() {
    isolated(|| {
        set_handler(SIGHUP, SIG_IGN);
        let result = watch(|| {
            deliver(SIGHUP);
            assert!(shell("kill -HUP $$").status().unwrap().success());
            deliver(SIGTERM);
        });
        assert_eq!(signal_of(result), SIGTERM);
    });
}

#[test]
fn a_signal_takes_the_place_of_an_exception_that_leaves_the_last_block() {
    isolated(|| {
        let mut inner = String::new();
        let result: io::Result<()> = coop! { raises io::Error;
            using Interruptible @ Interruptible::catch()? run {
                try {
                    using Interruptible @ Interruptible::catch()? run {
                        deliver(SIGINT);
                        raise io::Error::other("first")
                    }
                } with {
                    raise error: io::Error => inner = error.to_string(),
                }
                raise io::Error::other("second")
            }
        };
        assert_eq!((inner.as_str(), signal_of(result)), ("first", SIGINT));
        watch(|| {}).unwrap();
    });
}

#[test]
fn a_signal_that_a_panic_passed_over_is_raised_in_the_next_block() {
    isolated(|| {
        let unwound = panic::catch_unwind(|| {
            watch(|| {
                deliver(SIGTERM);
                panic::resume_unwind(Box::new(()))
            })
        });
        assert!(unwound.is_err());
        let next = coop! { raises io::Error;
            using Interruptible @ Interruptible::catch()? run { checkpoint()? }
        };
        assert_eq!(signal_of(next), SIGTERM);
        watch(|| {}).unwrap();
    });
}

#[test]
fn a_signal_is_raised_once_on_a_thread_while_another_keeps_the_handler() {
    isolated(|| {
        let _signals = Interruptible::catch().unwrap();
        let blocks = || [watch(|| deliver(SIGINT)), watch(|| {})].map(|result| result.is_err());
        assert_eq!(thread::spawn(blocks).join().unwrap(), [true, false]);
    });
}

#[test]
fn no_signal_vanishes_while_blocks_end_and_start_on_other_threads() {
    static SEEN: AtomicUsize = AtomicUsize::new(0);
    extern "C" fn count(_: i32) {
        SEEN.fetch_add(1, SeqCst);
    }
    isolated(|| {
        set_handler(SIGINT, count as extern "C" fn(i32) as libc::sighandler_t);
        for round in 0..300 {
            let is_over = AtomicBool::new(false);
            thread::scope(|scope| {
                for _ in 0..2 {
                    scope.spawn(|| {
                        while !is_over.load(SeqCst) {
                            SEEN.fetch_add(usize::from(watch(|| {}).is_err()), SeqCst);
                        }
                    });
                }
                thread::sleep(Duration::from_micros(round));
                deliver(SIGINT);
                is_over.store(true, SeqCst);
            });
            assert!(SEEN.swap(0, SeqCst) > 0, "round {round}");
        }
    });
}

/// `system(3)` and line editors save a handler, replace it, and put it back.
#[test]
fn a_handler_that_is_put_back_late_passes_the_signal_on() {
    let Some(mut command) = subprocess(|| {
        for is_last in [false, true] {
            let signals = Interruptible::catch().unwrap();
            let saved = set_handler(SIGINT, SIG_IGN);
            drop(signals);
            set_handler(SIGINT, saved);
            if !is_last {
                assert_eq!(signal_of(watch(|| deliver(SIGINT))), SIGINT);
            }
        }
        deliver(SIGINT);
    }) else {
        return;
    };
    assert_eq!(command.output().unwrap().status.signal(), Some(SIGINT));
}

/// `tokio::signal` and signal-hook call the handler that they displaced.
#[test]
fn a_handler_that_calls_ours_after_the_block_sees_the_signal_once() {
    static DISPLACED: AtomicUsize = AtomicUsize::new(0);
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    extern "C" fn chain(signal: i32) {
        assert_eq!(CALLS.fetch_add(1, SeqCst), 0);
        // SAFETY: it is the address of a handler that takes one argument.
        unsafe { std::mem::transmute::<usize, extern "C" fn(i32)>(DISPLACED.load(SeqCst))(signal) };
    }
    isolated(|| {
        let chain = chain as extern "C" fn(i32) as libc::sighandler_t;
        watch(|| DISPLACED.store(set_handler(SIGINT, chain), SeqCst)).unwrap();
        deliver(SIGINT);
        assert_eq!(CALLS.load(SeqCst), 1);
    });
}
