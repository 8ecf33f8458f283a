//! `settle_all` tries every future, and loses no error.

use crate::fixtures::{HOUR, block, lost, ms, note, notes, places_lost, wait};
use coop::future::settle_all;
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
async fn the_first_error_in_the_list_is_returned_and_the_others_are_reported() {
    lost();
    let steps = [step("a", 4), step("bad1", 3), step("bad2", 1), step("b", 2)];
    let (result, line) = (settle_all(steps).await, line!());
    assert_eq!((result, notes()), (Err("bad1".into()), "bad2 b bad1 a".into()));
    let [(file, at, text)] = &places_lost()[..] else { panic!("one error is lost") };
    assert!(file == file!() && *at == line && text.ends_with("bad2"));

    assert_eq!(settle_all([step("a", 1), step("b", 1)]).await, Ok(()));
    assert_eq!(settle_all([].map(|name| step(name, 1))).await, Ok(()));
    assert!(lost().is_empty());
}

#[tokio::test(start_paused = true)]
async fn a_panic_goes_on_after_the_others_have_ended() {
    lost();
    let all = settle_all([step("bad1", 2), step("panic", 1), step("bad2", 3), step("a", 4)]);
    let panic = AssertUnwindSafe(all).catch_unwind().await.unwrap_err();
    assert_eq!(panic.downcast_ref::<String>().unwrap(), "panic");
    assert_eq!(notes(), "panic bad1 bad2 a");
    let mut errors = lost();
    errors.sort();
    assert_eq!(errors, ["bad1", "bad2"]);
}

#[tokio::test(start_paused = true)]
async fn a_cancellation_reaches_the_blocks_and_reports_the_error_in_hand() {
    lost();
    let all = settle_all([async { Err("early") }.boxed(), block("slow", wait(HOUR))]);
    assert!(timeout(ms(5), all).await.is_err());
    assert_eq!((notes(), lost()), ("undo:slow".into(), vec!["early".into()]));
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
