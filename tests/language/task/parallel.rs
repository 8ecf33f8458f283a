use crate::fixtures::{Broken, Clock, Disk, Full, Tick, Write, tick, write};
use coop::task::{Threads, parallel};
use coop::{coop, runner};
use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Barrier, Mutex};
use std::thread::{self, ThreadId};

coop! {
    effect Mixed {
        fn now() -> u8;
        async fn soon();
    }

    user fn meet(number: u32, meeting: &Barrier) -> (u32, ThreadId) uses Tick {
        meeting.wait();
        tick()?;
        (number, thread::current().id())
    }

    user fn meetings(size: usize) -> Vec<(u32, ThreadId)> uses Tick, Threads {
        let meeting = Barrier::new(size);
        parallel((0..12).map(|number| meet(number, &meeting))).limit(size)?
    }

    /// One call ends as `text` says. Any other writes until it is abandoned.
    user fn race(
        text: &str,
        meeting: &Barrier,
        endings: &Mutex<Vec<&'static str>>,
    ) uses Write raises Full {
        kernel {
            meeting.wait();
            assert_ne!(text, "panic");
            loop {
                write(text)?;
                thread::yield_now();
            }
        } @ () finally {
            _ @ () => endings.lock().unwrap().push("raised"),
            drop @ () => endings.lock().unwrap().push("abandoned"),
        }
    }
}

#[test]
fn calls_run_at_once_on_as_many_threads_as_the_limit_and_share_a_runner() {
    let (values, ticks) = coop! {
        using Clock @ 0 run {
            meetings(3)?
        } finally {
            return values @ ticks => (values, ticks),
        }
    };
    let (numbers, threads): (Vec<_>, HashSet<_>) = values.into_iter().unzip();
    assert_eq!((numbers, threads.len(), ticks), ((0..12).collect(), 3, 12));
}

#[test]
fn by_default_there_is_a_thread_for_each_core() {
    let cores = thread::available_parallelism().unwrap().get();
    let meeting = Barrier::new(cores);
    let values = coop! {
        using Clock @ 0 run { parallel((0..3 * cores).map(|_| meet(0, &meeting)))? }
    };
    assert_eq!(values.iter().map(|(_, thread)| thread).collect::<HashSet<_>>().len(), cores);
}

#[test]
fn it_nests_needs_no_calls_and_shares_the_sync_operations_of_any_effect() {
    runner! {
        struct Both {
            impl Mixed {
                fn now() -> u8 {
                    7
                }
                async fn soon() {}
            }
        }
    }
    coop! {
        user fn inner(count: u8) -> Vec<u8> uses Mixed, Threads {
            parallel((0..count).map(|_| now()))?
        }
    }
    let nested = coop! { async;
        using Both run {
            soon().await?;
            parallel([0, 2].map(inner)).limit(usize::MAX)?
        }
    };
    assert_eq!(futures_executor::block_on(nested), [vec![], vec![7, 7]]);
}

#[test]
fn the_first_failure_abandons_the_others_and_starts_no_more() {
    for (text, expected, own) in [
        ("full", "full", "raised"),
        ("boom", "broken", "abandoned"),
        ("panic", "panic", "abandoned"),
    ] {
        let (meeting, endings, taken) =
            (Barrier::new(3), Mutex::new(Vec::new()), AtomicUsize::new(0));
        let texts = ["", text, "", "never"].into_iter().inspect(|_| _ = taken.fetch_add(1, SeqCst));
        let ending = catch_unwind(AssertUnwindSafe(|| {
            coop! {
                using Disk @ String::new() run {
                    parallel(texts.map(|text| race(text, &meeting, &endings))).limit(3)?
                } finally {
                    return _ @ _ => "value",
                    raise Full @ _ => "full",
                    kill Broken => "broken",
                }
            }
        }));
        assert_eq!((ending.unwrap_or("panic"), taken.into_inner()), (expected, 3));
        assert_eq!(endings.into_inner().unwrap(), [own, "abandoned", "abandoned"]);
    }
}

#[test]
fn a_clause_that_has_started_performs_to_its_end_and_so_do_threads_inside_it() {
    coop! {
        user fn transfer(is_doomed: bool, meeting: &Barrier) uses Write, Threads raises Full {
            if is_doomed {
                meeting.wait();
                raise Full
            }
            kernel {
            } @ () finally {
                return () @ () => {
                    write("a")?;
                    meeting.wait();
                    thread::sleep(std::time::Duration::from_millis(50));
                    parallel([write("b")])?;
                }
            }
            write("c")?
        }
    }
    let meeting = Barrier::new(2);
    let text = coop! {
        using Disk @ String::new() run {
            parallel([true, false].map(|is_doomed| transfer(is_doomed, &meeting))).limit(2)?;
        } finally {
            return () @ _ => "value".to_owned(),
            raise Full @ text => text,
            kill Broken => "broken".to_owned(),
        }
    };
    // The last write is abandoned, unless the failure was slow to be seen.
    assert!(text.starts_with("ab"), "{text}");
}

#[test]
fn a_co_operation_that_has_panicked_is_not_called_again() {
    let (calls, meeting) = (AtomicUsize::new(0), Barrier::new(4));
    let faulty = runner! {
        {
            impl Tick {
                fn tick() -> u32 {
                    calls.fetch_add(1, SeqCst);
                    panic!("faulty")
                }
            }
        }
    };
    let ending = catch_unwind(AssertUnwindSafe(|| {
        coop! {
            using faulty run {
                parallel((0..4).map(|number| meet(number, &meeting))).limit(4)?
            }
        }
    }));
    assert_eq!((ending.unwrap_err().downcast_ref(), calls.into_inner()), (Some(&"faulty"), 1));
}
