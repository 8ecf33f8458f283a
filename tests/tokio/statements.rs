//! `#[coop::scope]` among the rest of Rust.

use crate::fixtures::{HOUR, lost, ms, note, notes, wait};
use crate::support::{SIGINT, deliver, isolated};
use anyhow::Context as _;
use coop::fs::AtomicFile;
use coop::interrupt::Interruptible;
use coop::runner;
use coop::scope::Ending;
use std::io::{self, Write as _};
use std::path::Path;
use std::process::ExitCode;

runner! {
    struct Noted @ &'static str {
        finally {
            return _ @ name => note(format!("commit {name}")),
            _ | drop @ name => note(format!("undo {name}")),
        }
    }
}

runner! {
    struct Slow {
        async finally {
            return _ @ () => {
                wait(5).await;
                note("commit")
            }
            _ | async drop @ () => {
                wait(5).await;
                note("undo")
            }
        }
    }
}

#[test]
fn a_jump_says_whether_it_commits() {
    #[coop::scope]
    fn run() -> Option<u8> {
        on_failure!(note("outer"));
        let found = 'all: loop {
            for name in ["a", "b", "c"] {
                let state = using!(Noted, name);
                match *state {
                    "a" => discard!(continue),
                    "b" => commit!(continue),
                    _ => discard!(break 'all 7),
                }
            }
        };
        discard!(return Some(found));
    }
    assert_eq!((run(), notes().as_str()), (Some(7), "undo a commit b undo c outer"));
}

#[test]
fn an_action_may_move_what_the_rest_has_used() {
    struct Job(Vec<u8>);
    impl Job {
        #[coop::scope]
        fn run<T: Into<u8>>(
            mut self,
            item: T,
            done: &mut Vec<Self>,
        ) -> impl Iterator<Item = u8> + use<T> {
            always!(done.push(self));
            self.0.push(item.into());
            0..2
        }
    }
    let mut done = Vec::new();
    assert_eq!((Job(vec![1]).run(true, &mut done).count(), &*done[0].0), (2, &[1, 1][..]));
}

#[test]
fn an_exit_code_and_anyhows_macros_fail() {
    #[coop::scope]
    fn exit(code: u8) -> ExitCode {
        always!(|ending| note(ending == Ending::Success));
        code.into()
    }
    #[coop::scope]
    fn checked(n: u8) -> anyhow::Result<()> {
        using!(Noted, "outer");
        if n > 0 {
            on_failure!(note("inner"));
            anyhow::ensure!(n > 1, "one");
        }
        Ok(())
    }
    _ = ([0, 3].map(exit), [1, 2].map(checked));
    assert_eq!(notes(), "true false inner undo outer commit outer");
}

#[test]
fn a_closure_is_a_scope_of_its_own() {
    #[coop::scope(crate = ::coop)]
    fn run() {
        #[cfg(false)]
        always!(missing());
        #[cfg(true)]
        on_success!(note("whole"));
        let parse = |text: &str| -> Option<u8> {
            on_failure!(note(text));
            text.parse().ok()
        };
        assert_eq!(["1", "x"].map(parse), [Some(1), None]);
    }
    run();
    assert_eq!(notes(), "x whole");
}

#[coop::scope]
#[tokio::test(start_paused = true)]
async fn the_attribute_stands_above_tokios() {
    always!({
        wait(1).await;
        assert_eq!(notes(), "body")
    });
    note("body");
}

#[tokio::test(start_paused = true)]
#[coop::scope]
async fn the_attribute_stands_below_tokios() -> Result<(), ()> {
    {
        on_success!({
            wait(1).await;
            note("action")
        });
        note("body");
    }
    assert_eq!(notes(), "body action");
    Ok(())
}

#[tokio::test(start_paused = true)]
async fn a_method_of_an_async_trait_is_send_and_sees_its_error() {
    #[async_trait::async_trait]
    trait Store {
        async fn put(&mut self, text: &str) -> Result<u8, std::num::ParseIntError>;
    }
    #[async_trait::async_trait]
    impl Store for Vec<String> {
        #[coop::scope]
        async fn put(&mut self, text: &str) -> Result<u8, std::num::ParseIntError> {
            self.push(text.to_owned());
            on_failure!({
                wait(1).await;
                self.pop()
            });
            let number = text.parse()?;
            Ok(number)
        }
    }
    let mut store = Vec::new();
    assert!(store.put("1").await.is_ok() && store.put("x").await.is_err());
    assert_eq!(store, ["1"]);
}

#[tokio::test(start_paused = true)]
async fn a_runner_that_awaits_is_finalised_under_a_cancellation() {
    #[coop::scope]
    async fn run(time: u64) -> Option<()> {
        using!(Slow, wait(10).await);
        wait(time).await;
        Some(())
    }
    lost();
    for (time, limit, ending) in [(HOUR, 5, "undo"), (HOUR, 20, "undo"), (1, 13, "commit")] {
        _ = coop::tokio::time::timeout(ms(limit), run(time)).await;
        assert_eq!((notes().as_str(), lost().len()), (ending, 0));
    }
}

#[tokio::test]
async fn a_statement_that_awaits_nothing_keeps_a_future_send() {
    #[coop::scope]
    async fn add(count: std::sync::Mutex<u8>) -> anyhow::Result<u8> {
        {
            let mut count = count.lock().unwrap();
            on_success!(*count *= 2);
            *count += 1;
        }
        tokio::task::yield_now().await;
        Ok(count.into_inner()?)
    }
    assert_eq!(tokio::spawn(add(2.into())).await.unwrap().unwrap(), 6);
}

#[test]
fn an_error_with_a_context_needs_no_mark() {
    #[coop::scope]
    fn run(text: &str) -> anyhow::Result<()> {
        using!(Noted, "a");
        if let Err(error) = text.parse::<u8>() {
            return Err(error).context("parsing");
        }
        Ok(())
    }
    assert_eq!((run("x").unwrap_err().to_string(), notes()), ("parsing".into(), "undo a".into()));
}

#[test]
fn ctrl_c_does_not_refuse_the_commit_of_a_rollback() {
    #[coop::scope]
    fn put(path: &Path, text: &str) -> io::Result<()> {
        let draft = using!(AtomicFile, AtomicFile::replace(path)?);
        draft.write_all(text.as_bytes())
    }
    #[coop::scope]
    fn migrate(path: &Path) -> io::Result<()> {
        using!(Interruptible, Interruptible::catch()?);
        put(path, "new")?;
        on_failure!(let () = put(path, "old")?);
        deliver(SIGINT);
        coop::interrupt::check()
    }
    isolated(|| {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("settings");
        assert!(migrate(&path).is_err());
        assert_eq!(std::fs::read_to_string(path).unwrap(), "old");
    });
}

#[tokio::test]
async fn the_rest_advances_an_earlier_slice_and_its_action_sees_how_far() {
    #[coop::scope]
    fn fill(mut buffer: &mut [u8], step: usize) {
        always!(note(buffer.len()));
        while buffer.len() > 1 {
            buffer[0] = 1;
            buffer = &mut buffer[step..buffer.len()];
        }
    }
    #[coop::scope]
    async fn shout(mut text: &mut str) -> &mut str {
        for _ in 0..2 {
            always!(text[..1].make_ascii_uppercase());
            wait(0).await;
            text = &mut text[1..];
        }
        text
    }
    let mut bytes = [0; 5];
    fill(&mut bytes, 2);
    assert_eq!((bytes, notes()), ([1, 0, 1, 0, 0], "1".into()));
    assert!(std::panic::catch_unwind(|| fill(&mut [0; 5], 3)).is_err());
    assert_eq!(notes(), "2");
    let mut text = String::from("abcd");
    assert_eq!(shout(&mut text).await, "Cd");
    assert_eq!(text, "aBCd");
}

#[test]
fn a_slice_advances_once_another_variable_of_its_name_has_gone() {
    #[coop::scope]
    fn skip(mut data: &mut [u8], mut given: Vec<u8>) {
        always!(note(data.len()));
        if let Some(data) = given.pop() {
            note(data);
        }
        match given.pop() {
            Some(data) if data > 0 => note(data),
            _ => data = &mut data[1..],
        }
        for data in given.drain(1..) {
            note(data);
        }
        while let Some(data) = given.pop() {
            note(data);
        }
        {
            let data = 9;
            note(data);
        }
        data = &mut data[1..];
    }
    skip(&mut [0; 5], vec![6, 7, 0, 8]);
    assert_eq!(notes(), "8 7 6 9 3");
}

#[tokio::test]
async fn a_statement_inside_an_action_passes_a_failure_on() {
    #[coop::scope]
    async fn nested(text: &str) -> Option<u8> {
        on_failure!(note("outer"));
        always!({
            on_failure!(note("inner"));
            wait(0).await;
            note(text.parse::<u8>().ok()?);
        });
        Some(1)
    }
    assert_eq!((nested("7").await, notes()), (Some(1), "7".into()));
    assert_eq!((nested("x").await, notes()), (None, "inner outer".into()));
}

#[test]
fn a_statement_adds_at_most_128_bytes_to_a_future() {
    macro_rules! bytes {
        ($key:ident, $($action:expr),*) => {{
            #[coop::scope]
            async fn function($key: &str) -> Option<()> {
                $(wait(1).await; on_failure!($action);)*
                wait(1).await;
                note($key);
                Some(())
            }
            size_of_val(&function(""))
        }};
    }
    let plain = bytes!(key, note(key), note(key)) - bytes!(key, note(key));
    let awaiting = bytes!(key, wait(1).await, wait(1).await) - bytes!(key, wait(1).await);
    assert!(plain <= 128 && awaiting <= 128, "{plain} and {awaiting}");
}
