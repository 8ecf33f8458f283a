//! Countdown, where get and put are async and ready at once.

use super::countdown;
use crate::{Style, Workload};
use std::hint::black_box;
use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};

pub const WORKLOAD: Workload = Workload {
    name: "async_ready",
    programs: &[
        (Style::Ours, |n| poll_once(ours::run(n))),
        (Style::Generic, |n| poll_once(plain::run(n))),
    ],
    target: Some(1.2),
    timed: 2_000_000,
    ..countdown::WORKLOAD
};

/// Polls through a trait object, as an executor does, so the future's state stays in memory.
fn poll_once(future: impl Future<Output = u64>) -> u64 {
    let future = pin!(future);
    let task = black_box::<Pin<&mut dyn Future<Output = u64>>>(future);
    match task.poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(result) => result,
        Poll::Pending => unreachable!("every operation is ready at once"),
    }
}

mod ours {
    use coop::{coop, runner};
    use std::hint::black_box;

    coop! {
        effect State {
            async fn get() -> u64;
            async fn put(value: u64);
        }

        async user fn countdown() uses State {
            while let value @ 1.. = black_box(get().await?) {
                put(value - 1).await?;
            }
        }
    }

    runner! {
        struct Cell @ u64 {
            impl State {
                async fn get() -> u64 {
                    *getenv()
                }
                async fn put(value: u64) {
                    setenv(value)
                }
            }
        }
    }

    pub fn run(n: u64) -> impl Future<Output = u64> {
        coop! { async move;
            using Cell @ n run {
                countdown().await?
            } finally {
                return () @ left => left,
            }
        }
    }
}

mod plain {
    use std::hint::black_box;

    trait State {
        async fn get(&mut self) -> u64;
        async fn put(&mut self, value: u64);
    }

    async fn countdown(state: &mut impl State) {
        while let value @ 1.. = black_box(state.get().await) {
            state.put(value - 1).await;
        }
    }

    struct Cell(u64);

    impl State for Cell {
        async fn get(&mut self) -> u64 {
            self.0
        }

        async fn put(&mut self, value: u64) {
            self.0 = value;
        }
    }

    pub async fn run(n: u64) -> u64 {
        let mut cell = Cell(n);
        countdown(&mut cell).await;
        cell.0
    }
}
