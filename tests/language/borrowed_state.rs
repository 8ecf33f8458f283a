//! `ensure!` and `bail!` with a `?` in their arguments, while a co-operation borrows its state.

use anyhow::{Error, bail, ensure};
use coop::{coop, runner};

struct Step(u32);

impl Step {
    fn add_to(self, count: &mut u32) -> Result<u32, Error> {
        *count = count.checked_add(self.0).ok_or(Error::msg("overflow"))?;
        Ok(*count)
    }

    async fn add_later(self, count: &mut u32) -> Result<u32, Error> {
        self.add_to(count)
    }
}

coop! {
    effect Count {
        fn add(step: u32) raises Error;
        async fn add_later(step: u32) raises Error;
    }
}

runner! {
    struct Counter @ u32 {
        impl Count {
            fn add(step: u32) raises Error {
                let count = getenv();
                ensure!(Step(step).add_to(count)? < 10, "at {}", Step(0).add_to(count)?);
                if step == 0 {
                    bail!("stuck at {}", Step(0).add_to(count)?)
                }
            }
            async fn add_later(step: u32) raises Error {
                let count = getenv();
                ensure!(Step(step).add_later(count).await? < 10, "too many")
            }
        }
    }
}

#[test]
fn their_arguments_can_use_the_borrow() {
    let text =
        |result: Result<(), Error>| result.map_or_else(|it| it.to_string(), |()| "ok".into());
    let now = |step| coop! { raises Error; using Counter @ 1 run { add(step)? } };
    assert_eq!([2, 0, 9, u32::MAX].map(now).map(text), ["ok", "stuck at 1", "at 10", "overflow"]);

    let later = |step| {
        futures_executor::block_on(coop! { async raises Error;
            using Counter @ 1 run { add_later(step).await? }
        })
    };
    assert_eq!([2, 9, u32::MAX].map(later).map(text), ["ok", "too many", "overflow"]);
}
