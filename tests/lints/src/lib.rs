//! Every construct, under every lint group. The test is that clippy and rustdoc find nothing here.
#![no_std]
#![forbid(unsafe_code)]
#![deny(warnings, missing_docs, rust_2018_idioms, rust_2024_compatibility, unused, unreachable_pub)]
#![deny(unused_qualifications, unused_lifetimes, unused_results, trivial_casts)]
#![deny(clippy::all, clippy::pedantic, clippy::nursery)]

use coop::{coop, runner};

/// An exception.
#[derive(Debug, PartialEq, Eq)]
pub struct Full;
/// A signal.
#[derive(Debug)]
pub struct Broken;
/// A name.
pub struct Spare;

coop! {
    /// Counting.
    pub effect Count {
        /// Adds to the count, and gives the sum.
        fn add(amount: u32) -> u32 raises Full;
        /// Gives the first word.
        fn first_word(text: &str) -> &str;
        /// Never returns.
        fn give_up() -> ! raises Full;
        /// Has a body.
        fn add_twice(amount: u32, sums: &mut [u32; 2]) raises Full {
            *sums = [add(amount)?, add(amount)?];
        }
    }

    /// State.
    pub effect State<T> {
        /// Reads it.
        fn get() -> T;
        /// Replaces it.
        fn put(value: T);
    }

    /// Waiting.
    pub effect Wait {
        /// Gives its argument back, later.
        async fn echo<T: Send>(value: T) -> T;
        /// Has an async body.
        async fn pause() {
            echo(()).await?
        }
    }

    /// Has a lifetime, and only defaults.
    pub effect Label<'a> {
        /// Chooses a label.
        fn label(preferred: &'a str, _other: &str) -> &'a str {
            preferred
        }
    }

    /// Has no operations.
    pub effect Nothing {}

    /// Does nothing.
    pub user fn empty() {}

    /// Panics.
    ///
    /// # Panics
    /// Always.
    pub user fn diverging() -> u32 {
        panic!("no value")
    }

    /// Raises.
    pub user fn raising(_unused: u8, (left, right): (u8, u8)) -> u32 raises Full {
        if left < right {
            return 1;
        }
        raise Full
    }

    /// Handles.
    pub user fn handling<T: Copy>(times: u32, fallback: T) -> T uses Count, State<T> {
        for _ in 0..times {
            try {
                if add(1)? > 9 {
                    break;
                }
                put(fallback)?;
            } with {
                raise Full => return fallback,
            }
        }
        get()?
    }

    /// Uses state.
    pub kernel fn bump(amount: u32) -> u32 @ u32 kills Broken {
        if amount == 0 {
            kill Broken
        }
        setenv(*getenv() + amount);
        user {
            empty()?
        } with {}
        *getenv()
    }

    /// Is erased.
    pub user fn erased(depth: u32) -> u32 uses dyn Count raises Full {
        if depth == 0 {
            add(1)?
        } else {
            using Meter @ 0 run {
                erased(depth - 1)?
            }
        }
    }

    /// Takes a closure and a runner.
    pub user fn under(
        counter: (impl runner Count @ u32 kills Broken),
        mut action: impl user FnMut(u32) -> u32 uses Count raises Full,
    ) -> u32 {
        using counter @ 0 run {
            action(1)?
        } finally {
            return sum @ state if sum > state => sum,
            return _ @ state => state,
            raise Full @ _ => 0,
            kill Broken => u32::MAX,
            drop @ _ => {}
        }
    }

    /// Awaits, and recurses.
    pub async user fn waiting(depth: u32) -> u32 uses Wait {
        if depth == 0 {
            echo(depth).await?
        } else {
            Box::pin(waiting(depth - 1)).await? + 1
        }
    }

    /// Awaits nothing.
    pub async kernel fn idle() @ u32 uses Wait {
        echo(()).await?
    }

    /// Has methods.
    pub trait Job {
        /// Runs it.
        user fn run(&self) -> u32 uses Count raises Full;
    }

    impl Job for u32 {
        user fn run(&self) -> Self uses Count raises Full {
            add(*self)?
        }
    }
}

extern crate alloc;
use alloc::boxed::Box;

runner! {
    /// Counts.
    #[derive(Debug)]
    pub struct Counter {
        /// The most that it takes.
        pub limit: u32,
    } @ u32 kills Broken {
        impl Count {
            fn add(amount: u32) -> u32 raises Full {
                if *getenv() + amount > self.limit {
                    raise Full
                }
                bump(amount)?
            }
            fn first_word(text: &str) -> &str {
                text.split(' ').next().unwrap_or(text)
            }
            fn give_up() -> ! {
                kill Broken
            }
        }
        impl Nothing {}
    }

    /// Forwards.
    pub struct Meter @ usize {
        forward Count => |operation| *getenv() += operation.len();
    }

    /// Holds a value, and finalises itself.
    pub struct Cell<T: Clone> @ T kills Broken {
        impl State<T> {
            fn get() -> T {
                getenv().clone()
            }
            fn put(value: T) {
                setenv(value)
            }
        }
        finally raises Full {
            return _ @ _ => {}
            _ @ _ => {}
            kill Broken => raise Full,
            drop @ _ => {}
        }
    }

    /// Awaits.
    pub struct Patient {
        impl Wait {
            async fn echo<T: Send>(value: T) -> T {
                value
            }
        }
        async finally {
            _ @ () => {}
        }
    }
}

/// Runs sync blocks.
///
/// # Errors
/// If the count is full.
pub fn blocks(limit: u32) -> Result<u32, Full> {
    let doubled = runner! {
        move uses Count {
            impl State<u32> {
                fn get() -> u32 {
                    try {
                        add(limit)? * 2
                    } with {
                        raise Full => limit,
                    }
                }
                fn put(_: u32) {}
            }
        }
    };
    coop! { raises Full;
        let action = user fn(amount: u32) -> u32 uses Count raises Full { add(amount)? };
        let first = under(Counter { limit }, action)?;
        let second = using (Cell::new(), Cell::new() as Spare) @ (1_u32, 2_u32) run {
            get()? + get().on(Spare)?
        };
        let third = using Counter { limit } @ 0 run {
            using &doubled forward Count run {
                handling(1, 0_u32)? + erased(2)?
            }
        } finally {
            _ @ _ => {}
            kill Broken => raise Full,
        };
        first
            + second
            + third
            + kernel {
                bump(1)?
            } @ 0 finally {
                return sum @ _ => sum,
                kill Broken => 0,
            }
    }
}

/// Runs an async block.
pub async fn later() -> u32 {
    coop! { async;
        using Patient run {
            waiting(2).await?
        }
    }
    .await
}

coop! {
    /// Applies each kind of async closure.
    pub async user fn applying(
        once: impl async user FnOnce(u32) -> u32,
        again: impl async user Fn(&str) raises Full,
        mut changing: impl async user FnMut(),
    ) -> u32 raises Full {
        again("word").await?;
        changing().await?;
        kernel {
            once(1).await?
        } @ () finally {
            _ | async drop @ () => core::future::ready(()).await,
        }
    }
}

runner! {
    /// Awaits when it is abandoned.
    pub struct Parting {
        async finally {
            _ | async drop @ () => core::future::ready(()).await,
        }
    }
}

/// Passes async closures, under an inline runner with an async co-operation.
///
/// # Errors
/// Never.
#[allow(clippy::future_not_send, reason = "without `std`, an async closure is not `Send`")]
pub async fn closures() -> Result<u32, Full> {
    coop! {
        effect Later {
            async fn soon(value: u32) -> u32;
        }
    }
    let inline = runner! {
        {
            impl Later {
                async fn soon(value: u32) -> u32 {
                    value
                }
            }
        }
    };
    let mut calls = 0;
    coop! { async raises Full;
        using (inline, Parting) run {
            let once = async user fn(value: u32) -> u32 { soon(value).await? };
            applying(
                once,
                async user fn(_word: &str) {},
                async user fn() {
                    calls += 1;
                },
            )
            .await?
        } override finally {
            _ | drop @ _ => {}
        }
    }
    .await
}

coop! {
    /// Uses calls as results, and converts on blocks.
    pub user fn everyday(text: &str) -> u32 uses Count raises Full {
        const fn check(_: u32) {}
        let parsed = try raises core::num::ParseIntError { text.parse::<u32>()? };
        let Ok(sum) = add(parsed.unwrap_or(0)) else { return 0 };
        check(sum);
        using Meter @ 0 run raises Full {
            add(sum).map_or(0, |sum| sum + 1) + add(1)?
        }
    }

    /// Awaits a call with no `?`.
    pub async user fn awaited() -> bool uses Wait {
        echo(1).await.is_ok() && core::future::ready(true).await
    }
}

runner! {
    /// Commits, and rolls back if that fails.
    pub struct Careful @ u32 uses Count {
        async finally raises Full {
            return _ @ 0 => {}
            try return _ @ count => *count = add(*count)?,
            _ | async drop @ _ => core::future::ready(()).await,
        }
    }
}

coop! {
    /// Has each kind of `try return`.
    pub async user fn committing(limit: u32) -> u32 uses Count raises Full {
        using Careful @ limit run {}
        for round in 0..limit {
            kernel {
                round
            } @ limit finally {
                return 0 @ _ => {}
                try return 1 @ _ => continue,
                try return 2 @ count if *count > 1 => return *count,
                try return value @ count => *count = add(value)?,
                _ | drop @ _ => {}
            }
            add(round)?;
        }
        limit
    }

    /// Has the plainest one.
    pub user fn commit() -> u32 uses Count raises Full {
        kernel {
        } @ 1 finally {
            try return () @ count => add(*count)?,
            _ @ _ => {}
        }
    }
}

runner! {
    /// Shows a count.
    pub struct Gauge @ usize {
        impl State<usize> {
            fn get() -> usize {
                *getenv()
            }
            fn put(value: usize) {
                setenv(value);
            }
        }
    }
}

coop! {
    /// Lends a union to a closure.
    pub user fn lending(amounts: &[u32]) -> u32 uses Count raises Full {
        using coop::Union(Meter, Gauge as Spare) @ 0 run {
            let sums = coop::lend(|runners| {
                amounts.iter().flat_map(|it| runners.perform(add(*it))).count()
            })?;
            put(sums).on(Spare)?;
            add(1)?
        }
    }
}

coop! {
    /// Lends.
    pub effect Store {
        /// Lends the number.
        fn slot() -> &mut u32 raises Full;
        /// Lends it later.
        async fn seen() -> Option<&u32>;
    }

    /// Tries a `Result` and a future while a loan lives.
    pub async user fn stored(step: Result<u32, Full>) -> u32 uses Store raises Full {
        let lent = slot()?;
        *lent += step?;
        *lent += core::future::ready(Ok::<_, Full>(1)).await?;
        seen().await?.copied().ok_or(Full)?
    }

    /// Does so in kernel code.
    pub kernel fn doubled() @ u32 uses Store raises Full {
        let lent = slot()?;
        *lent = getenv().checked_mul(2).ok_or(Full)?;
    }
}

runner! {
    /// Lends its state.
    #[derive(Debug)]
    pub struct Stored @ u32 {
        impl Store {
            fn slot() -> &mut u32 {
                getenv()
            }
            async fn seen() -> Option<&u32> {
                Some(getenv())
            }
        }
    }
}
