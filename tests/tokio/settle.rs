//! `settle_all` tries every future, and loses no error.

use crate::fixtures::{HOUR, block, lost, ms, note, notes, places_lost, wait};
use coop::future::{settle_all, shield, try_join};
use coop::tokio::time::timeout;
use futures_util::FutureExt as _;
use std::panic::{AssertUnwindSafe, resume_unwind};

/// Takes so many milliseconds, and then ends as its name says.
async fn step(name: &str, millis: u64) -> Result<(), String> {
    wait(millis).await;
    note(name);
    match name {
        "panic" => resume_unwind(Box::new(name.to_owned())),
        _ if name.starts_with("bad") => Err(name.to_owned()),
        _ => Ok(()),
    }
}

#[tokio::test(start_paused = true)]
async fn the_first_error_is_returned_and_the_others_are_reported() {
    lost();
    let steps = [step("a", 4), step("bad1", 3), step("bad2", 1), step("b", 2)];
    let (result, line) = (settle_all(steps).await, line!());
    assert_eq!((result, notes()), (Err("bad2".into()), "bad2 b bad1 a".into()));
    let [(file, at, text)] = &places_lost()[..] else { panic!("one error is lost") };
    assert!(file == file!() && *at == line && text.ends_with("bad1"));

    assert_eq!(settle_all([step("a", 1), step("b", 1)]).await, Ok(()));
    assert_eq!(settle_all([].map(|name| step(name, 1))).await, Ok(()));
    assert!(lost().is_empty());
}

#[tokio::test(start_paused = true)]
async fn a_panic_goes_on_after_the_others_have_ended() {
    lost();
    let all = settle_all([step("bad1", 1), step("panic", 2), step("bad2", 3), step("a", 4)]);
    let panic = AssertUnwindSafe(all).catch_unwind().await.unwrap_err();
    assert_eq!(panic.downcast_ref::<String>().unwrap(), "panic");
    assert_eq!(notes(), "bad1 panic bad2 a");
    let mut errors = lost();
    errors.sort();
    assert_eq!(errors, ["bad1", "bad2"]);
}

#[tokio::test(start_paused = true)]
async fn a_cancellation_reaches_the_blocks_and_loses_no_failure_in_hand() {
    lost();
    let early = || [async { Err("early") }.boxed(), block("slow", wait(HOUR))];
    assert_eq!(timeout(ms(5), settle_all(early())).await, Ok(Err("early")));
    assert_eq!((notes(), lost()), ("undo:slow".into(), vec![]));

    let all = timeout(ms(5), settle_all([step("panic", 1), step("a", 10)].map(shield)));
    assert!(AssertUnwindSafe(all).catch_unwind().await.is_err());
    assert_eq!(notes(), "panic a");

    let all = settle_all([step("bad", 1), step("a", HOUR)]);
    assert!(tokio::time::timeout(ms(5), all).await.is_err());
    assert_eq!(lost(), ["bad"]);
}

#[tokio::test(start_paused = true)]
async fn each_error_behind_that_of_a_sibling_is_reported_once() {
    lost();
    let sibling = || wait(5).map(|()| Err::<(), _>("first"));
    // One clause has started by then, and the other starts under the cancellation.
    let blocks = settle_all([block("bad1", async {}), block("bad2", wait(HOUR))]);
    assert_eq!(try_join(sibling(), blocks).await, Err("first"));
    assert_eq!(lost(), ["bad2", "bad1"]);

    let with_context = block("bad3", async {}).map(|it| it.map_err(|e| format!("undoing: {e}")));
    let sibling_text = sibling().map(|it| it.map_err(String::from));
    assert_eq!(try_join(sibling_text, settle_all([with_context])).await, Err("first".into()));
    assert_eq!(lost(), ["bad3"]);

    let plain = [("a", 10), ("b", 20)].map(|(name, at)| wait(at).map(move |()| Err::<(), _>(name)));
    assert_eq!(try_join(sibling(), shield(settle_all(plain))).await, Err("first"));
    assert_eq!(lost(), ["b", "a"]);
}

#[tokio::test(start_paused = true)]
async fn an_action_finishes_its_list_under_a_cancellation_in_a_spawned_task() {
    #[coop::scope]
    async fn work(names: Vec<String>) -> Result<(), String> {
        on_failure!(settle_all(names.iter().map(|name| step(name, 10))).await?);
        step("work", HOUR).await
    }
    lost();
    let names = ["bad1", "a", "bad2"].map(String::from).to_vec();
    assert!(tokio::spawn(timeout(ms(5), work(names))).await.unwrap().is_err());
    assert_eq!((notes(), lost()), ("bad1 a bad2".into(), vec!["bad2".into(), "bad1".into()]));
}
