//! A tree as a future.
#![allow(deprecated, reason = "a block with no `drop` clause is one of the cases")]

use crate::tree::{Around, Beside, Block, Kind, Tree};
use crate::world::{Ended, Failed, Place, State};
use coop::future::{shield, try_for_each_concurrent, try_join, try_join_all};
use coop::task::{join, join_all, until};
use coop::tokio::cancel::{Cancelled, graceful, within};
use coop::tokio::time::timeout;
use coop::{coop, runner};
use futures_util::future::{self, BoxFuture, FutureExt as _};
use futures_util::stream::{self, FuturesUnordered, StreamExt as _};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use tokio::sync::mpsc;

type Task = BoxFuture<'static, Ended>;

/// How many items go through a pipe.
const ITEMS: usize = 2;

fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}

pub async fn wait(count: u64) {
    if count > 0 {
        tokio::time::sleep(ms(count)).await;
    }
}

pub fn start(tree: &Arc<Tree>, place: Place) -> Task {
    let tree = Arc::clone(tree);
    Box::pin(async move {
        match &*tree {
            Tree::Wait(time) => wait(*time).await,
            Tree::Yield => tokio::task::yield_now().await,
            Tree::Hog => {
                for _ in 0..200 {
                    tokio::task::consume_budget().await;
                }
            }
            Tree::Fail => return Err(Failed(None)),
            Tree::Block(how, body) => {
                let body = Arc::clone(body);
                return block(Some(*how), place, move |place| start(&body, place)).await;
            }
            Tree::Then(first, second) => {
                return Ok(start(first, place.clone()).await? & start(second, place).await?);
            }
            Tree::Around(how, inner) => return around(*how, inner, place).await,
            Tree::Beside(how, all) => {
                return beside(*how, all.iter().map(|it| start(it, place.clone())).collect()).await;
            }
            Tree::Pipe(how, blocks) => return beside(*how, pipe(*blocks, place)).await,
        }
        Ok(true)
    })
}

runner! {
    struct Own {
        how: Block,
        is_whole: Arc<AtomicBool>,
    } @ State {
        async finally raises Failed {
            return _ @ state => state.commit(self.is_whole.load(Relaxed), self.how.delay).await,
            _ @ state => state.roll_back(self.how.rollback_fails, self.how.delay).await?,
        }
    }
}

coop! {
    async user fn call(task: Task) -> bool raises Failed {
        task.await?
    }
}

/// The future that `body` makes, inside a block if there is one.
fn block(
    how: Option<Block>,
    place: Place,
    body: impl FnOnce(Place) -> Task + Send + 'static,
) -> Task {
    let Some(how @ Block { kind, delay, rollback_fails }) = how else { return body(place) };
    if kind == Kind::Bare {
        return Box::pin(coop! { async move raises Failed; body(place).await? });
    }
    Box::pin(coop! { async move raises Failed;
        let state = State::new(&place);
        let inside = Place { parent: Some(state.id), ..place };
        let body = async move {
            inside.start_body();
            body(inside).await
        };
        match kind {
            Kind::Own => {
                let is_whole = Arc::new(AtomicBool::new(true));
                using Own { how, is_whole: Arc::clone(&is_whole) } @ state run {
                    is_whole.store(body.await?, Relaxed)
                }
            }
            Kind::WithDrop => kernel {
                body.await?
            } @ state finally {
                return is_whole @ state => state.commit(is_whole, delay).await,
                _ @ state => state.roll_back(rollback_fails, delay).await?,
                drop @ state => state.abandon(),
            },
            _ => kernel {
                body.await?
            } @ state finally {
                return is_whole @ state => state.commit(is_whole, delay).await,
                _ @ state => state.roll_back(rollback_fails, delay).await?,
            },
        }
        true
    })
}

fn pipe([writer, reader]: [Option<Block>; 2], place: Place) -> Vec<Task> {
    let (sender, mut receiver) = mpsc::unbounded_channel();
    let write = async move {
        for _ in 0..ITEMS {
            wait(2).await;
            _ = sender.send(());
        }
        Ok(true)
    };
    let read = async move {
        let mut count = 0;
        while receiver.recv().await.is_some() {
            count += 1;
        }
        Ok(count == ITEMS)
    };
    vec![block(writer, place.clone(), |_| write.boxed()), block(reader, place, |_| read.boxed())]
}

async fn around(how: Around, tree: &Arc<Tree>, place: Place) -> Ended {
    let task = || start(tree, place.clone());
    match how {
        Around::Shield => shield(start(tree, Place { is_shielded: true, ..place.clone() })).await,
        Around::Graceful => {
            let task = start(tree, Place { parent: None, ..place.clone() });
            graceful(task).tracked_by(&place.world.tasks).await
        }
        Around::Retry => {
            for _ in 0..2 {
                if let Some(is_whole) = place.world.receive(task().await) {
                    return Ok(is_whole);
                }
            }
            task().await
        }
        Around::Until(time) => until(wait(time), task()).await.unwrap_or(Ok(true)),
        Around::Timeout(time) => timeout(ms(time), task()).await.unwrap_or(Ok(true)),
        Around::Within(time) => {
            let task = task();
            coop! { async move raises Failed;
                try {
                    within(ms(time), call(task)).await?
                } with {
                    raise Cancelled => true,
                }
            }
            .await
        }
        Around::TokioTimeout(time) => {
            tokio::time::timeout(ms(time), task()).await.unwrap_or(Ok(true))
        }
        Around::Select => {
            tokio::select! { biased; ended = task() => ended, never = future::pending() => never }
        }
        Around::Parked(time) => {
            let mut task = task();
            tokio::select! {
                biased;
                ended = &mut task => return ended,
                () = wait(time) => wait(3).await,
            }
            task.await
        }
    }
}

fn all(values: Vec<bool>) -> bool {
    values.into_iter().all(|is_whole| is_whole)
}

fn gather(endings: Vec<Ended>) -> Ended {
    endings.into_iter().collect::<Result<_, _>>().map(all)
}

async fn beside(how: Beside, mut tasks: Vec<Task>) -> Ended {
    let mut two = || (tasks.remove(0), tasks.remove(0));
    let both = |(first, second): (bool, bool)| first && second;
    match how {
        Beside::Join => {
            let (first, second) = two();
            coop! { async move raises Failed; join(call(first), call(second)).await? }
                .await
                .map(both)
        }
        Beside::JoinAll(limit) => coop! { async move raises Failed;
            join_all(tasks.into_iter().map(call)).limit(limit).await?
        }
        .await
        .map(all),
        Beside::TryJoin => {
            let (first, second) = two();
            try_join(first, second).await.map(both)
        }
        Beside::TryJoinAll => try_join_all(tasks).await.map(all),
        Beside::TryForEach(limit) => {
            let values = Arc::new(Mutex::new(Vec::new()));
            let each = keeping(&values);
            let tasks = stream::iter(tasks.into_iter().map(Ok).collect::<Vec<_>>());
            try_for_each_concurrent(tasks, limit, each).await?;
            Ok(all(values.lock().unwrap().clone()))
        }
        Beside::TokioJoin => {
            let (first, second) = two();
            let (first, second) = tokio::join!(first, second);
            gather(vec![first, second])
        }
        Beside::Unordered => gather(FuturesUnordered::from_iter(tasks).collect().await),
        Beside::Buffered(limit) => gather(buffered(tasks, limit).await),
        Beside::ForEach(limit) => gather(for_each(tasks, limit).await),
        Beside::TokioSelect => {
            let (first, second) = two();
            tokio::select! { biased; ended = first => ended, ended = second => ended }
        }
        Beside::TokioTryJoin => {
            let (first, second) = two();
            tokio::try_join!(first, second).map(both)
        }
        Beside::FuturesTryJoinAll => future::try_join_all(tasks).await.map(all),
    }
}

// The functions below box what the check for `Send` could not see through in an `async fn`.

type Each = Box<dyn FnMut(Task) -> BoxFuture<'static, Result<(), Failed>> + Send>;

fn keeping(values: &Arc<Mutex<Vec<bool>>>) -> Each {
    let values = Arc::clone(values);
    Box::new(move |task| {
        let values = Arc::clone(&values);
        task.map(move |ended| ended.map(|value| values.lock().unwrap().push(value))).boxed()
    })
}

fn buffered(tasks: Vec<Task>, limit: usize) -> BoxFuture<'static, Vec<Ended>> {
    stream::iter(tasks).buffered(limit).collect().boxed()
}

fn for_each(tasks: Vec<Task>, limit: usize) -> BoxFuture<'static, Vec<Ended>> {
    let (sender, receiver) = std::sync::mpsc::channel();
    let each = move |task: Task| {
        let sender = sender.clone();
        task.map(move |ended| _ = sender.send(ended))
    };
    let all = stream::iter(tasks).for_each_concurrent(limit, each);
    all.map(move |()| receiver.try_iter().collect()).boxed()
}
