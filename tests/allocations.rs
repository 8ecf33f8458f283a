//! The language never touches the heap: each feature runs here under a counting allocator.

use coop::{coop, runner};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

thread_local! {
    /// One count for each thread, because tests run side by side.
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
    /// The bytes that this thread has allocated, less those that it has freed.
    static HELD: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: both methods pass their arguments unchanged to `System`. The provided `realloc` and
// `alloc_zeroed` go through `alloc`, so they are counted too.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        HELD.set(HELD.get().wrapping_add(layout.size()));
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD.set(HELD.get().wrapping_sub(layout.size()));
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn counted<T>(code: impl FnOnce() -> T) -> (T, usize) {
    let before = ALLOCATIONS.get();
    let value = black_box(code());
    (value, ALLOCATIONS.get() - before)
}

#[track_caller]
fn without_allocating<T>(code: impl FnOnce() -> T) -> T {
    let (value, allocations) = counted(code);
    assert_eq!(allocations, 0, "the code allocated");
    value
}

// Both carry data, since boxing a type of no size would not allocate.
#[derive(Debug, PartialEq)]
struct TooBig(u32);
struct Spent(u32);

struct Left;
struct Right;

coop! {
    effect Add {
        fn add(amount: u32) -> u32 raises TooBig;
    }
    effect Tick {
        fn tick();
    }
    effect Wait {
        async fn wait(amount: u32) -> u32 raises TooBig;
    }

    user fn add_and_tick(amount: u32) -> u32 uses Add, Tick raises TooBig {
        tick()?;
        add(amount)?
    }

    user fn erased(amount: u32) -> u32 uses dyn Add, dyn Tick raises TooBig {
        add_and_tick(amount)?
    }

    user fn doubled(times: u32) -> u32 uses dyn Add raises TooBig {
        if times == 0 { add(1)? } else { using Double run { doubled(times - 1)? } }
    }

    user fn twice(mut action: impl user FnMut() -> u32 raises TooBig) -> u32 raises TooBig {
        action()?;
        action()?
    }

    user fn from_ten(body: impl user FnOnce() -> u32 uses Add raises TooBig) -> u32 raises TooBig {
        using Total @ 10 run { body()? }
    }

    user fn add_five(adder: (impl runner Add @ u32)) -> u32 raises TooBig {
        using adder @ 1 run { add(5)? }
    }

    kernel fn bump(amount: u32) -> u32 @ u32 raises TooBig {
        if amount > 100 {
            raise TooBig(amount)
        }
        *getenv() += amount;
        *getenv()
    }

    async user fn wait_twice(amount: u32) -> u32 uses Wait raises TooBig {
        wait(1).await?;
        wait(amount).await?
    }
}

runner! {
    struct Total @ u32 {
        impl Add {
            fn add(amount: u32) -> u32 raises TooBig {
                bump(amount)?
            }
        }
    }

    struct Clock @ u32 {
        impl Tick {
            fn tick() {
                *getenv() += 1
            }
        }
    }

    struct Double uses Add {
        impl Add {
            fn add(amount: u32) -> u32 raises TooBig {
                add(2 * amount)?
            }
        }
    }

    struct Fuel @ u32 kills Spent {
        forward Add, Tick => |op| {
            if *getenv() == 0 {
                kill Spent(op.len() as u32)
            }
            *getenv() -= 1;
        };
    }

    struct Batch @ u32 uses Add {
        impl Tick {
            fn tick() {
                *getenv() += 1
            }
        }
        finally raises TooBig {
            return _ @ ticks => {
                add(ticks)?;
            }
            _ @ _ => {}
        }
    }

    struct Slow @ u32 {
        impl Wait {
            async fn wait(amount: u32) -> u32 raises TooBig {
                pause().await;
                bump(amount)?
            }
        }
    }
}

/// Is pending once.
async fn pause() {
    let mut polls = [Poll::Pending, Poll::Ready(())].into_iter();
    std::future::poll_fn(|_| polls.next().unwrap()).await;
}

/// Polls a future at most so many times, and drops it.
fn drive<T>(polls: usize, future: impl Future<Output = T>) -> Option<T> {
    let mut future = pin!(future);
    (0..polls).find_map(|_| match future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => Some(value),
        Poll::Pending => None,
    })
}

#[test]
fn the_allocator_sees_what_a_body_allocates() {
    let boxed = counted(|| coop! { raises TooBig; using Total @ 1 run { Box::new(add(2)?) } });
    assert_eq!(boxed, (Ok(Box::new(3)), 1));
}

#[test]
fn nesting() {
    let sum = without_allocating(|| {
        coop! { raises TooBig;
            using Total @ 1 run {
                using Double run {
                    using Double run { add(3)? }
                }
            }
        }
    });
    assert_eq!(sum, Ok(13));
}

#[test]
fn pairs_and_forwarding() {
    let states = without_allocating(|| {
        coop! { raises TooBig;
            using (Total, Clock) @ (1, 0) run {
                using Double forward Tick run { add_and_tick(3)? }
            } finally {
                return _ @ states => states,
                _ @ _ => {}
            }
        }
    });
    assert_eq!(states, Ok((7, 1)));
}

#[test]
fn names() {
    let sum = without_allocating(|| {
        coop! { raises TooBig;
            using (Total as Left, Total as Right) @ (1, 20) run {
                add(add(2).on(Left)?).on(Right)?
            }
        }
    });
    assert_eq!(sum, Ok(23));
}

#[test]
fn closures() {
    let amount = black_box(3);
    let sums = without_allocating(|| {
        coop! { raises TooBig;
            let open = using Total @ 0 run {
                twice(user fn() -> u32 raises TooBig { add(amount)? })?
            };
            (open, from_ten(move user fn() -> u32 uses Add raises TooBig { add(amount)? })?)
        }
    });
    assert_eq!(sums, Ok((6, 13)));
}

#[test]
fn erasure() {
    let sums = without_allocating(|| {
        coop! { raises TooBig;
            using (Total, Clock) @ (0, 0) run { (erased(2)?, doubled(4)?) }
        }
    });
    assert_eq!(sums, Ok((2, 18)));
}

#[test]
fn inline_runners_and_runner_arguments() {
    let factor = black_box(3);
    let sum = without_allocating(|| {
        let scaled = runner! {
            @ u32 {
                impl Add {
                    fn add(amount: u32) -> u32 {
                        *getenv() + factor * amount
                    }
                }
            }
        };
        coop! { raises TooBig; add_five(scaled)? }
    });
    assert_eq!(sum, Ok(16));
}

#[test]
fn a_runners_own_finally() {
    let sum = without_allocating(|| {
        coop! { raises TooBig;
            using Total @ 0 run {
                using Batch @ 0 run {
                    tick()?;
                    tick()?
                }
                add(10)?
            }
        }
    });
    assert_eq!(sum, Ok(12));
}

#[test]
fn exceptions() {
    let raised = without_allocating(|| {
        coop! { raises TooBig;
            using (Total, Clock) @ (0, 0) run {
                let first = try {
                    erased(101)?
                } with {
                    raise TooBig(amount): TooBig => amount,
                };
                using Double run { add(first)? }
            }
        }
    });
    assert_eq!(raised, Err(TooBig(202)));
}

#[test]
fn mode_switches() {
    let state = without_allocating(|| {
        coop! {
            kernel {
                bump(
                    user {
                        2
                    } with {},
                )?;
                bump(200)?
            } @ 1 finally {
                return _ @ _ => 0,
                raise TooBig @ state => state,
            }
        }
    });
    assert_eq!(state, 3);
}

#[test]
fn signals_through_erasure_and_an_abandoned_block() {
    let abandoned = Cell::new(0);
    let signal = without_allocating(|| {
        coop! { raises TooBig;
            using (Total, Clock) @ (0, 0) run {
                using Fuel @ 0 run {
                    using Clock @ 7 forward Add run {
                        erased(1)?
                    } finally {
                        _ @ _ => {}
                        drop @ ticks => abandoned.set(ticks),
                    }
                } finally {
                    _ @ _ => {}
                    kill Spent(length): Spent => length,
                }
            }
        }
    });
    assert_eq!((signal, abandoned.get()), (Ok(3), 8));
}

#[test]
fn async_blocks_that_return_raise_or_are_dropped() {
    let state = Cell::new(0);
    let attempt = |polls, amount| {
        let block = || {
            coop! { async raises TooBig;
                using Slow @ 0 run {
                    wait_twice(amount).await?
                } finally {
                    _ @ total => {
                        pause().await;
                        state.set(total)
                    }
                    drop @ total => state.set(1000 + total),
                }
            }
        };
        (without_allocating(|| drive(polls, block())), state.get())
    };
    assert_eq!(attempt(4, 5), (Some(Ok(6)), 6));
    assert_eq!(attempt(4, 101), (Some(Err(TooBig(101))), 1));
    assert_eq!(attempt(2, 5), (None, 1001));
}

#[cfg(feature = "std")]
#[test]
fn cancellation() {
    let state = Cell::new(0);
    let block = coop! { async raises TooBig;
        using Slow @ 7 run {
            wait_twice(1).await?
        } finally {
            _ | async drop @ total => {
                pause().await;
                state.set(total)
            }
        }
    };
    let cancelled = without_allocating(|| drive(2, coop::task::until(async {}, block)));
    assert_eq!((cancelled, state.get()), (Some(None), 7));
}

/// Only the vector of values grows, and it doubles.
#[cfg(feature = "std")]
#[test]
fn a_limit_bounds_what_many_calls_allocate() {
    coop! {
        async user fn echo(number: u32) -> u32 {
            tokio::task::yield_now().await;
            number
        }
    }
    let allocations = |calls: u32| {
        let all = coop! { async; coop::task::join_all((0..calls).map(echo)).limit(8).await? };
        let (values, allocations) = counted(|| drive(usize::MAX, all));
        assert!(values.unwrap().into_iter().eq(0..calls));
        allocations
    };
    assert!(allocations(1 << 20) <= allocations(1 << 10) + 10);
}

#[cfg(feature = "std")]
#[test]
fn clean_up_statements() {
    #[coop::scope]
    fn now(count: &mut u32) -> Result<(), TooBig> {
        on_failure!(*count += 1);
        always!(*count += 2);
        Err(TooBig(*count))
    }
    #[coop::scope]
    async fn later(count: &mut u32) -> Result<(), TooBig> {
        on_failure!(*count += std::future::ready(4).await);
        always!(*count += 8);
        now(count)
    }
    let mut count = 0;
    let poll = without_allocating(|| {
        pin!(later(&mut count)).poll(&mut Context::from_waker(Waker::noop()))
    });
    assert_eq!((poll, count), (Poll::Ready(Err(TooBig(0))), 15));
}

#[test]
fn lending_a_union() {
    let add_all = || {
        coop! { raises TooBig;
            using coop::Union(Total, Clock) @ 0 run {
                coop::lend(|runners| {
                    [1, 2, 200].map(|amount| runners.perform(add_and_tick(amount)))
                })?
            }
        }
    };
    // A thread's first use of a local with a destructor may allocate, as may a mutex on some systems.
    assert_eq!(add_all(), Err(TooBig(200)));
    assert_eq!(without_allocating(add_all), Err(TooBig(200)));
}

#[cfg(feature = "std")]
#[test]
fn a_line_that_was_begun_is_freed_however_its_block_ends() {
    use coop::io::{Source, read_line};
    use std::io::{self, Read as _};

    struct Stalled;

    impl io::Read for Stalled {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::TimedOut.into())
        }
    }

    const LENGTH: usize = 20_000;
    let input = || io::repeat(b'x').take(LENGTH as u64).chain(Stalled);
    let before = HELD.get();
    let is_freed = || HELD.get().wrapping_sub(before).cast_signed() < LENGTH.cast_signed();

    let raised = coop! { raises io::Error;
        using (Source::new(),) @ (input(),) run { read_line(2 * LENGTH)? }
    };
    assert!(raised.is_err() && is_freed());

    let mut waiting = Box::pin(coop! { async;
        using Source::new() @ input() run {
            try {
                _ = read_line(2 * LENGTH)?
            } with {
                raise io::Error => std::future::pending().await,
            }
        }
    });
    assert!(waiting.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
    assert!(!is_freed());
    drop(waiting);
    assert!(is_freed());
}
