//! `lend`, on one thread.

use crate::fixtures::*;
use crate::journal::{Handle, note, traced, traced_panic};
use coop::{Stopped, coop, lend, runner};
use std::panic::{AssertUnwindSafe, catch_unwind};

coop! {
    effect Rows {
        fn each_row(visit: &mut dyn FnMut(u32));
    }
    effect Mixed {
        fn now() -> u32;
        async fn later() -> u32;
    }

    user fn log_all(lines: &[&str]) uses Log {
        lend(|runners| lines.iter().for_each(|line| runners.perform(log(line)).unwrap()))?
    }

    /// Notes what each call gives, and goes on whatever that is.
    user fn poke_all(ends: &[End]) -> &'static str uses Device, Log raises Full {
        lend(|runners| {
            for end in ends {
                note(format!("{:?}", runners.perform(poke(*end))));
                _ = runners.perform(log("logged"));
            }
            "value"
        })?
    }

    user fn around(callback: impl FnOnce()) uses Log {
        log("before")?;
        callback();
        log("after")?
    }
}

runner! {
    struct Table {
        impl Rows {
            fn each_row(visit: &mut dyn FnMut(u32)) {
                (1..3).for_each(visit)
            }
        }
    }

    struct Both {
        impl Mixed {
            fn now() -> u32 {
                1
            }
            async fn later() -> u32 {
                2
            }
        }
    }
}

fn poked(ends: &[End]) -> (Result<&'static str, Failure>, Vec<String>) {
    traced(|| {
        coop! { raises Failure;
            using (SOUND, Journal) @ (Handle("a"), ()) run { poke_all(ends)? }
        }
    })
}

#[test]
fn calls_that_raise_nothing_need_no_raises() {
    let ((), events) = traced(|| coop! { using Journal run { log_all(&["a", "b"])? } });
    assert_eq!(events, ["a", "b"]);
    assert_eq!(coop! { lend(|_| 7)? }, 7);
}

#[test]
fn the_closure_gives_the_value() {
    let (ended, events) = poked(&[End::Return]);
    assert_eq!(ended, Ok("value"));
    assert_eq!(events, ["Ok(())", "logged", "commit a"]);
}

#[test]
fn an_exception_stops_every_later_call_and_replaces_the_value() {
    let (ended, events) = poked(&[End::Raise, End::Panic]);
    assert_eq!(ended, Err(Failure::Full));
    assert_eq!(events, ["Err(Stopped)", "Err(Stopped)", "rollback a"]);
}

#[test]
fn so_does_a_signal() {
    let (ended, events) = poked(&[End::Kill, End::Panic]);
    assert_eq!(ended, Err(Failure::Lost("a")));
    assert_eq!(events, ["Err(Stopped)", "Err(Stopped)", "free a", "kill a"]);
}

#[test]
fn a_function_that_performs_nothing_does_not_start_after_a_stop() {
    coop! {
        user fn noted(event: &str) raises Full {
            note(event);
            raise Full
        }
    }
    let (ended, events) = traced(|| {
        coop! { raises Full; lend(|runners| ["a", "b"].map(|it| runners.perform(noted(it))))? }
    });
    assert_eq!((ended, events), (Err(Full), vec!["a".to_owned()]));
}

#[test]
fn its_exception_is_caught_and_converted_like_any_other() {
    let ended = coop! { raises Failure;
        using (Raw, Journal) @ (Handle("a"), ()) run {
            let quiet = try {
                lend(|runners| runners.perform(log("a")).is_ok())?
            } with {
                raise Full => false,
            };
            let caught = try {
                lend(|runners| runners.perform(poke(End::Raise)).is_err())?
            } with {
                raise Full => false,
            };
            assert!(quiet && !caught);
            assert!(matches!(lend(|runners| runners.perform(poke(End::Raise))), Err(Full)));
            assert!(lend(|runners| runners.perform(log("b"))).is_ok());
            lend(|runners| _ = runners.perform(poke(End::Raise)))?
        } finally {
            _ @ _ => {}
            kill Broken(_): Broken => {}
        }
    };
    assert_eq!(ended, Err(Failure::Full));
}

#[test]
fn an_exception_that_the_call_catches_stops_nothing() {
    coop! {
        user fn probe() -> bool uses Device {
            poke(End::Raise).is_err()
        }
    }
    let ended = coop! { raises Failure;
        using SOUND @ Handle("a") run {
            lend(|runners| [(); 2].map(|()| runners.perform(probe())))?
        }
    };
    assert_eq!(ended, Ok([Ok(true); 2]));
}

#[test]
fn a_call_may_raise_a_list_of_types() {
    coop! {
        user fn either(is_full: bool) raises Full, u8 {
            if is_full { raise Full } else { raise 3_u8 }
        }
    }
    let caught = [true, false].map(|is_full| {
        coop! {
            try {
                lend(|runners| runners.perform(either(is_full)).map_or(1, |()| 2))?
            } with {
                raise Full => 0,
                raise code: u8 => code,
            }
        }
    });
    assert_eq!(caught, [0, 3]);
}

#[test]
fn calls_go_to_names() {
    let cells = coop! {
        using (Cell::new() as Left, Cell::new() as Right) @ (1_u32, 10_u32) run {
            lend(|runners| {
                runners.perform(add(runners.perform(get().on(Left))?).on(Right))?;
                runners.perform(put(5_u32).on(Left))
            })?
            .unwrap();
            lend(|runners| runners.perform(add(100))).on(Right)?.unwrap()
        } finally {
            return () @ cells => cells,
        }
    };
    assert_eq!(cells, (5, 111));
}

#[test]
fn a_runner_lends_the_runners_outside_it_while_it_holds_its_state() {
    runner! {
        struct Repeat @ Vec<String> uses Log {
            impl Log {
                fn log(line: &str) {
                    getenv().push(line.to_owned());
                    lend(|runners| getenv().iter().try_for_each(|line| runners.perform(log(line))))?
                        .unwrap()
                }
            }
        }
    }
    let ((), events) = traced(|| {
        coop! {
            using Journal run {
                using Repeat @ Vec::new() run { log_all(&["a", "b"])? }
            }
        }
    });
    assert_eq!(events, ["a", "a", "b"]);
}

#[test]
fn it_works_on_either_side_of_dyn_and_inside_itself() {
    coop! {
        user fn countdown(from: u32) uses dyn Log, dyn Device raises Full {
            log(&from.to_string())?;
            match from {
                0 => poke(End::Kill)?,
                _ => lend(|runners| _ = runners.perform(countdown(from - 1)))?,
            }
        }
    }
    let (ended, events) = traced(|| {
        coop! { raises Failure;
            using (SOUND, Journal) @ (Handle("a"), ()) run { countdown(2)? }
        }
    });
    assert_eq!(ended, Err(Failure::Lost("a")));
    assert_eq!(events, ["2", "1", "0", "free a", "kill a"]);
}

#[test]
fn async_code_lends_its_sync_operations_and_stays_send() {
    coop! {
        async user fn sum(times: &[u32]) -> u32 uses Mixed {
            let first =
                lend(|runners| times.iter().flat_map(|_| runners.perform(now())).sum::<u32>())?;
            first + later().await? + lend(|runners| runners.perform(now()))?.unwrap()
        }
    }
    fn send<F: Send>(future: F) -> F {
        future
    }
    let future = send(coop! { async; using Both run { sum(&[0; 4]).await? } });
    assert_eq!(futures_executor::block_on(future), 7);
}

#[test]
fn a_user_closure_can_be_the_call() {
    coop! {
        user fn for_lines(action: impl user Fn(&str) uses Log) uses Log {
            lend(|runners| {
                ["a", "b"].into_iter().try_for_each(|line| runners.perform(action(line)))
            })?
            .unwrap()
        }
    }
    let ((), events) = traced(|| {
        coop! {
            using Journal run {
                for_lines(user fn(line: &str) uses Log { log(line)? })?
            }
        }
    });
    assert_eq!(events, ["a", "b"]);
}

#[test]
fn a_user_function_can_call_back_and_perform() {
    let (ended, events) = traced(|| {
        coop! {
            using Journal run {
                lend(|runners| runners.perform(around(|| runners.perform(log("inside")).unwrap())))?
            }
        }
    });
    assert_eq!(ended, Ok(()));
    assert_eq!(events, ["before", "inside", "after"]);
}

#[test]
fn a_stop_in_a_callback_abandons_the_call_around_it() {
    let (ended, events) = traced(|| {
        coop! { raises Failure;
            using (SOUND, Journal) @ (Handle("a"), ()) run {
                lend(|runners| runners.perform(around(|| _ = runners.perform(poke(End::Raise)))))?
            }
        }
    });
    assert_eq!(ended, Err(Failure::Full));
    assert_eq!(events, ["before", "rollback a"]);
}

#[test]
#[should_panic = "`runners` was used inside one of its own operations"]
fn an_operations_callback_panics_where_it_would_deadlock() {
    coop! {
        using (Table, Journal) run {
            lend(|runners| _ = runners.perform(each_row(&mut |_| _ = runners.perform(log("row")))))?
        }
    }
}

#[test]
fn a_panic_in_the_closure_or_a_co_operation_abandons_the_block() {
    let in_closure = traced_panic(|| {
        coop! { raises Failure;
            using SOUND @ Handle("a") run { lend(|_| panic!("on fire"))? }
        }
    });
    assert_eq!(in_closure, ["abandon a"]);
    let in_runner = traced_panic(|| {
        coop! { raises Failure;
            using (SOUND, Journal) @ (Handle("a"), ()) run { poke_all(&[End::Panic])? }
        }
    });
    assert_eq!(in_runner, ["abandon a"]);
}

#[test]
fn a_runner_that_panicked_is_not_used_again_though_the_closure_catches_that() {
    let events = traced_panic(|| {
        coop! { raises Failure;
            using SOUND as Left @ Handle("a") run {
                lend(|runners| {
                    let poke = |end| runners.perform(poke(end).on(Left));
                    note(format!(
                        "{}",
                        catch_unwind(AssertUnwindSafe(|| poke(End::Panic))).is_err()
                    ));
                    note(format!("{:?}", poke(End::Return)));
                })?
            }
        }
    });
    assert_eq!(events, ["true", "Err(Stopped)", "abandon a"]);
}

#[test]
fn stopped_is_an_error() {
    let error: Box<dyn std::error::Error + Send + Sync> = Stopped.into();
    assert!(error.to_string().contains("nothing more is performed"));
}

#[test]
fn a_plain_function_that_is_named_like_an_operation_keeps_its_question_mark() {
    fn log<T: std::str::FromStr>(text: &str) -> Result<Result<T, ()>, T::Err> {
        text.parse().map(Ok)
    }
    fn poke<T: Default>() -> T {
        T::default()
    }
    let values = coop! {
        let last = |text: &str| -> Result<u8, ()> { log(&text.to_lowercase()).map_err(drop)? };
        let first =
            |text: &str| Ok::<_, std::num::ParseIntError>(log::<u8>(&text.to_lowercase())?.ok());
        let nested = || poke::<Option<Option<u8>>>()?;
        (last("1"), first("2"), first("x").is_err(), nested())
    };
    assert_eq!(values, (Ok(1), Ok(Some(2)), true, None));
}
