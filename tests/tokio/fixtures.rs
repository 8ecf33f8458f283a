//! A block, a journal and a hook, for the tests of cancellation. Each test has one thread.

use coop::coop;
use futures_util::future::{BoxFuture, FutureExt as _};
use std::cell::RefCell;
use std::sync::Once;
use std::time::Duration;

pub const HOUR: u64 = 3_600_000;

thread_local! {
    static NOTES: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
    static LOST: RefCell<Vec<(String, u32, String)>> = const { RefCell::new(Vec::new()) };
}

pub fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}

pub async fn wait(count: u64) {
    tokio::time::sleep(ms(count)).await;
}

pub fn note(line: impl ToString) {
    NOTES.with_borrow_mut(|notes| notes.push(line.to_string()));
}

pub fn notes() -> String {
    NOTES.take().join(" ")
}

/// The file, line and text of all that has been lost since the last call, which starts the recording.
pub fn places_lost() -> Vec<(String, u32, String)> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        coop::lost::set_hook(|lost| {
            let (file, line) = (lost.location().file().to_owned(), lost.location().line());
            _ = LOST.try_with(|all| all.borrow_mut().push((file, line, lost.to_string())));
        });
    });
    LOST.take()
}

/// [`places_lost`] in short: `skipped`, `cut off`, or the text of a failure.
pub fn lost() -> Vec<String> {
    let short = |text: String| match text.split_once(": ") {
        Some((_, error)) => error.to_owned(),
        None => if text.contains("skipped") { "skipped" } else { "cut off" }.to_owned(),
    };
    places_lost().into_iter().map(|(_, _, text)| short(text)).collect()
}

pub type Job = BoxFuture<'static, Result<(), &'static str>>;

/// A block whose clauses take 10 ms. They fail if its name starts with `bad`.
pub fn block(name: &'static str, body: impl Future<Output: Send> + Send + 'static) -> Job {
    fn boxed(name: &'static str, body: BoxFuture<'static, ()>) -> Job {
        Box::pin(coop! { async move raises &'static str;
            kernel {
                body.await
            } @ () finally {
                return () @ () => end("commit", name).await?,
                _ @ () => end("undo", name).await?,
            }
        })
    }
    boxed(name, body.map(drop).boxed())
}

async fn end(verb: &str, name: &'static str) -> Result<(), &'static str> {
    wait(10).await;
    note(format!("{verb}:{name}"));
    if name.starts_with("bad") { Err(name) } else { Ok(()) }
}

/// Fails after `time`.
pub fn failure(time: u64) -> Job {
    wait(time).map(|()| Err("first")).boxed()
}
