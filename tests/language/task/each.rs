use super::{Tx, wait};
use crate::fixtures::{Broken, Clock, Disk, Full, Tick, note, notes, tick, write};
use coop::task::{each, until};
use coop::{coop, runner};

struct Spare;

coop! {
    effect Fetch {
        async fn fetch(id: u32) -> u32 raises Full;
    }

    async user fn depth(levels: u32) -> u32 uses Tick {
        tick()?;
        let below = Box::pin(each((0..levels).map(|level| depth(level)))).await?;
        below.into_iter().max().map_or(0, |deepest| deepest + 1)
    }
}

runner! {
    struct Server {
        impl Fetch {
            async fn fetch(id: u32) -> u32 raises Full {
                wait(10).await;
                if id == 0 {
                    raise Full
                }
                id * 10
            }
        }
    }
}

#[test]
fn sync_calls_run_in_order_until_one_gives_no_value() {
    let run = |texts: &[&str]| {
        coop! {
            using Disk @ String::new() run {
                each(texts.iter().inspect(|text| note(text)).map(|text| write(text)))?
            } finally {
                return values @ text => format!("{} {text}", values.len()),
                raise Full @ text => format!("full {text}"),
                kill Broken => "broken".to_owned(),
            }
        }
    };
    assert_eq!([run(&[]), run(&["a", "b"])], ["0 ", "2 ab"]);
    assert_eq!([run(&["c", "full", "d"]), run(&["boom", "e"])], ["full c", "broken"]);
    assert_eq!(notes(), "a b c full boom");
}

#[test]
fn it_can_be_directed_to_a_name_and_performed_in_kernel_code() {
    let ticks = coop! {
        using (Clock, Clock as Spare) @ (0, 10) run {
            kernel {
                each([(); 2].map(|()| tick())).on(Spare)?
            } @ () finally {
                return ticks @ () => ticks,
            }
        }
    };
    assert_eq!(ticks, [11, 12]);
}

#[tokio::test(start_paused = true)]
async fn async_calls_may_use_async_effects_and_stay_send() {
    let run = |ids: Vec<u32>| {
        tokio::spawn(coop! { async move raises Full;
            using Server run {
                each(ids.iter().inspect(|id| note(id)).map(|id| fetch(*id))).await?
            }
        })
    };
    assert_eq!(run(vec![1, 2]).await.unwrap(), Ok(vec![10, 20]));
    assert_eq!(run(vec![3, 0, 4]).await.unwrap(), Err(Full));
    assert_eq!(notes(), "1 2 3 0");
}

#[tokio::test]
async fn a_function_can_recurse_through_it() {
    let task = tokio::spawn(coop! { async;
        using Clock @ 0 run { (depth(3).await?, tick()?) }
    });
    assert_eq!(task.await.unwrap(), (3, 9));
}

#[tokio::test(start_paused = true)]
async fn a_cancellation_reaches_the_call_that_is_running() {
    coop! {
        async user fn step(name: &'static str) raises Full {
            using Tx @ name run { wait(10).await }
        }
    }
    let steps = coop! { async raises Full; each(["a", "b", "c"].map(step)).await? };
    assert_eq!(until(wait(25), steps).await, None);
    assert_eq!(notes(), "commit:a rollback:b");
}
