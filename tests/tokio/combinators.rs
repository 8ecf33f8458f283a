//! The combinators for plain futures that cancel and wait.

use crate::fixtures::{HOUR, Job, block, failure, lost, ms, notes, wait};
use coop::future::{try_for_each_concurrent, try_join, try_join_all};
use coop::task::until;
use coop::tokio::{cancel::Cancelled, task::JoinSet, time::timeout};
use futures_util::future::FutureExt as _;
use futures_util::stream::{self, StreamExt as _};
use std::panic::AssertUnwindSafe;
use tokio::time::Instant;

#[tokio::test(start_paused = true)]
async fn values_come_in_order_and_the_futures_overlap() {
    let start = Instant::now();
    let after = |time| wait(time).map(move |()| Ok::<_, ()>(time));
    let all = tokio::spawn(try_join(after(30), try_join_all([20, 10].iter().copied().map(after))));
    assert_eq!((all.await.unwrap(), start.elapsed()), (Ok((30, vec![20, 10])), ms(30)));
    assert_eq!(try_join_all([].map(after)).await, Ok(vec![]));
    for (limit, time) in [(Some(1), 30), (Some(2), 20), (Some(0), 10), (None, 10)] {
        let (start, items) = (Instant::now(), stream::iter([Ok(10); 3]));
        let each = try_for_each_concurrent(items, limit, |time| after(time).map(|it| it.map(drop)));
        assert_eq!((each.await, start.elapsed()), (Ok(()), ms(time)));
    }
}

#[tokio::test(start_paused = true)]
async fn a_panic_goes_on_once_the_others_have_ended() {
    let panics = || -> Job { wait(5).map(|()| panic!("in a member")).boxed() };
    assert!(tokio::spawn(try_join(block("a", wait(HOUR)), panics())).await.unwrap_err().is_panic());
    assert!(
        tokio::spawn(try_join_all([panics(), block("b", wait(HOUR))]))
            .await
            .unwrap_err()
            .is_panic()
    );
    let each =
        try_for_each_concurrent(stream::iter([0, 1].map(Ok)), 2, |it| block(["c"][it], wait(HOUR)));
    assert!(AssertUnwindSafe(each).catch_unwind().await.is_err());
    assert_eq!(notes(), "undo:a undo:b undo:c");
}

#[tokio::test(start_paused = true)]
async fn an_error_of_the_stream_cancels_the_futures_and_one_of_theirs_cancels_the_stream() {
    let items = stream::iter([Ok(())]).chain(failure(5).into_stream());
    assert_eq!(
        try_for_each_concurrent(items, 2, |()| block("item", wait(HOUR))).await,
        Err("first")
    );
    let items = stream::iter([Ok(())]).chain(block("stream", wait(HOUR)).into_stream());
    assert_eq!(try_for_each_concurrent(items, 2, |()| failure(5)).await, Err("first"));
    assert_eq!(notes(), "undo:item undo:stream");
}

#[tokio::test(start_paused = true)]
async fn after_a_request_no_item_is_taken_but_the_last_may_finish() {
    for (count, expected) in [(1, Some(Ok(()))), (2, None)] {
        let each = try_for_each_concurrent(stream::iter(vec![Ok(()); count]), 1, |()| {
            block("it", async {})
        });
        assert_eq!((until(wait(5), each).await, notes()), (expected, "commit:it".into()));
    }
}

#[tokio::test(start_paused = true)]
async fn timeout_gives_what_ends_first_or_all_the_same() {
    assert_eq!(timeout(ms(0), async { 1 }).await, Ok(1));
    assert_eq!(timeout(ms(5), wait(5)).await, Ok(()));
    assert_eq!(timeout(ms(5), block("a", wait(HOUR))).await, Err(Cancelled::TimeLimit));
    assert_eq!(timeout(ms(5), block("b", async {})).await, Ok(Ok(())));
    assert_eq!(timeout(ms(5), block("bad", wait(HOUR))).await, Ok(Err("bad")));
    assert_eq!(notes(), "undo:a commit:b undo:bad");
}

#[tokio::test]
async fn timeout_stops_a_future_that_uses_up_the_budget() {
    let hog = async {
        loop {
            tokio::task::consume_budget().await;
        }
    };
    assert_eq!(timeout(ms(1), hog).await, Err::<(), _>(Cancelled::TimeLimit));
}

#[tokio::test(start_paused = true)]
async fn a_set_cancels_at_shutdown_and_when_it_is_dropped() {
    lost();
    let mut tasks = JoinSet::new();
    tasks.spawn(block("bad", wait(HOUR)));
    tasks.spawn(failure(1));
    assert_eq!((tasks.join_next().await.unwrap().unwrap(), tasks.len()), (Err("first"), 1));
    tasks.shutdown().await;
    assert_eq!((notes(), lost(), tasks.is_empty()), ("undo:bad".into(), vec!["bad".into()], true));
    tasks.spawn(block("again", wait(1)));
    tasks.spawn(block("left", wait(HOUR)));
    assert_eq!(tasks.join_next().await.unwrap().unwrap(), Ok(()));
    drop(tasks);
    wait(20).await;
    assert_eq!(notes(), "commit:again undo:left");
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn a_task_in_the_middle_of_a_poll_does_not_see_its_sibling_cancelled() {
    let (producer, input) = std::sync::mpsc::channel::<()>();
    let (events, mut heard) = tokio::sync::mpsc::unbounded_channel();
    let (mut tasks, started) = (JoinSet::new(), events.clone());
    tasks.spawn(async move {
        let _producer = producer;
        started.send("producing").unwrap();
        std::future::pending().await
    });
    assert_eq!(heard.recv().await, Some("producing"));
    tasks.spawn(coop::coop! { async move;
        kernel {
            events.send("consuming").unwrap();
            if input.recv_timeout(ms(100)) == Err(std::sync::mpsc::RecvTimeoutError::Timeout) {
                drop(input);
                wait(HOUR).await;
            }
        } @ events.clone() finally {
            return () @ events => events.send("commit").unwrap(),
            _ | drop @ events => events.send("undo").unwrap(),
        }
    });
    assert_eq!(heard.recv().await, Some("consuming"));
    tasks.shutdown().await;
    assert_eq!(heard.try_recv(), Ok("undo"));
}

#[tokio::test(start_paused = true)]
async fn a_task_that_has_yet_to_start_does_not_see_its_sibling_cancelled() {
    let (producer, input) = tokio::sync::oneshot::channel::<()>();
    let mut tasks = JoinSet::new();
    tasks.spawn(block("producer", wait(HOUR).map(|()| drop(producer))));
    tasks.spawn(block("consumer", input));
    tasks.shutdown().await;
    let notes = notes();
    assert!(notes.contains("undo:producer") && notes.contains("undo:consumer"), "{notes}");
}

#[tokio::test(start_paused = true)]
async fn the_failed_clause_of_a_task_is_heard_of_unless_the_task_is_joined() {
    lost();
    let mut tasks = JoinSet::new();
    tasks.spawn(block("bad joined", async {}));
    assert_eq!(tasks.join_next().await.unwrap().unwrap(), Err("bad joined"));
    tasks.spawn(block("bad shut down", async {}));
    tasks.spawn(failure(1));
    tasks.spawn(block("bad caught", async {}).then(|_| failure(1)));
    wait(20).await;
    assert_eq!(lost(), [""; 0]);
    tasks.shutdown().await;
    tasks.spawn(block("bad dropped", async {}));
    wait(20).await;
    drop(tasks);
    assert_eq!(lost(), ["bad shut down", "bad dropped"]);
}
