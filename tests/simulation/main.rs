//! Random trees of blocks, plain futures, pipes and combinators, on paused time. Each is run whole, and
//! then cancelled and dropped at every poll, and each run must keep the rules of cancellation.
//!
//! `SIMULATION_SEED` and `SIMULATION_COUNT` choose the trees.
#![cfg(any(unix, windows))]

mod run;
mod tree;
mod world;

use coop::task::until;
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::task::Poll;
use std::time::Duration;
use tree::Tree;
use world::{Place, World};

/// No tree takes this long unless it hangs.
const FOREVER: Duration = Duration::from_secs(3600);

/// No tree needs this many polls unless it spins.
const MOST_POLLS: usize = 5000;

/// What is done to a run once it has been polled so often.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Fate {
    Whole,
    /// It is cancelled at once, while nothing in it is ready.
    Cancelled(usize),
    /// It is cancelled in the poll that something in it has asked for.
    CancelledWhenWoken(usize),
    Dropped(usize),
}

/// Runs a tree, and gives how often it was polled.
async fn run(tree: &Arc<Tree>, fate: Fate, world: &World) -> usize {
    let polls = AtomicUsize::new(0);
    let stop = poll_fn(|_| match fate {
        Fate::Cancelled(at) | Fate::CancelledWhenWoken(at) if polls.load(Relaxed) >= at => {
            world.request(at == 0);
            Poll::Ready(())
        }
        _ => Poll::Pending,
    });
    let whole = async {
        let mut future = pin!(until(stop, run::start(tree, Place::top(world))));
        poll_fn(|context| {
            let poll = future.as_mut().poll(context);
            let count = polls.fetch_add(1, Relaxed) + 1;
            assert!(count < MOST_POLLS, "it spins");
            if fate == Fate::Cancelled(count) {
                context.waker().wake_by_ref();
            }
            if poll.is_pending() && fate == Fate::Dropped(count) { Poll::Ready(None) } else { poll }
        })
        .await
    };
    let ended = tokio::time::timeout(FOREVER, whole).await.expect("it hangs");
    ended.into_iter().for_each(|result| _ = world.receive(result));
    world.tasks.close();
    tokio::time::timeout(FOREVER, world.tasks.wait()).await.expect("an orphan hangs");
    polls.into_inner()
}

/// Checks every fate of one tree, and gives how many runs that took.
async fn sweep(tree: &Arc<Tree>, fate: &mut Fate) -> usize {
    let mut attempt = async |next| {
        *fate = next;
        let world = World::begin();
        let polls = run(tree, next, &world).await;
        let is_dropped = matches!(next, Fate::Dropped(_));
        world.check(
            !is_dropped && !tree.any(Tree::drops),
            !is_dropped && !tree.any(Tree::is_foreign),
        );
        polls
    };
    let polls = attempt(Fate::Whole).await;
    for at in 0..polls {
        for fate in [Fate::Cancelled(at), Fate::CancelledWhenWoken(at + 1), Fate::Dropped(at + 1)] {
            attempt(fate).await;
        }
    }
    1 + 3 * polls
}

#[test]
fn random_trees_keep_the_rules_wherever_they_are_cancelled() {
    let setting =
        |name, default: u64| std::env::var(name).map_or(default, |it| it.parse().unwrap());
    let (first, count) = (setting("SIMULATION_SEED", 0), setting("SIMULATION_COUNT", 400));
    coop::lost::set_hook(|lost| World::hear(lost.to_string()));
    let (mut runs, mut failures) = (0, Vec::new());
    for seed in first..first + count {
        let (tree, mut fate) = (Tree::of_seed(seed), Fate::Whole);
        let runtime =
            tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build();
        match catch_unwind(AssertUnwindSafe(|| runtime.unwrap().block_on(sweep(&tree, &mut fate))))
        {
            Ok(count) => runs += count,
            Err(_) => failures.push(format!("seed {seed}, {fate:?}: {tree:?}")),
        }
    }
    println!("{count} trees, {runs} runs, {} trees failed", failures.len());
    failures.sort_by_key(String::len);
    assert!(failures.is_empty(), "the smallest:\n{}", failures[..failures.len().min(5)].join("\n"));
}
