//! Clean-up for a list of things, where one failure must not keep the rest from being tried.

use super::try_join_all;
use core::convert::Infallible;
use core::fmt::Display;
use core::future::poll_fn;
use core::panic::{AssertUnwindSafe, Location};
use core::pin::pin;
use core::task::Poll;
use std::panic::{catch_unwind, resume_unwind};
use std::{thread, vec::Vec};

/// Runs futures concurrently in this task, and lets each one end even if others fail or panic.
///
/// Use it in a clean-up action that has a list of things to undo. [`try_join_all`] would cancel the
/// rest after a failure, and a loop with `?` would skip them. The futures' values are dropped.
///
/// It is not a [`shield`](super::shield). Outside an action, a cancellation stops all the futures.
///
/// # Errors
///
/// Returns the error of the first future in the list that failed. Every error that it does not
/// return goes to the [hook](crate::lost), with the location of this call.
///
/// # Panics
///
/// If a future panics, that panic goes on once the others have ended.
///
/// # Examples
///
/// ```
/// use coop::future::{settle_all, shield};
/// use std::{io, path::PathBuf};
/// use tokio::fs;
///
/// #[coop::scope]
/// async fn create_all(folders: &[PathBuf]) -> io::Result<()> {
///     let mut created = Vec::new();
///     on_failure!(settle_all(created.iter().map(fs::remove_dir)).await?);
///     for folder in folders {
///         shield(fs::create_dir(folder)).await?;
///         created.push(folder);
///     }
///     Ok(())
/// }
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() -> io::Result<()> {
/// let home = tempfile::tempdir()?;
/// assert!(create_all(&["a", "b", "c/d"].map(|name| home.path().join(name))).await.is_err());
/// assert_eq!(std::fs::read_dir(&home)?.count(), 0);
/// # Ok(()) }
/// ```
#[track_caller]
pub fn settle_all<I, F, T, E>(futures: I) -> impl Future<Output = Result<(), E>>
where
    I: IntoIterator<Item = F>,
    F: Future<Output = Result<T, E>>,
    E: Display,
{
    // The future does not hold the iterator. With a closure in it, that could not be shown to be `Send`.
    settle_each(futures.into_iter().collect(), Location::caller())
}

async fn settle_each<F: Future<Output = Result<T, E>>, T, E: Display>(
    futures: Vec<F>,
    location: &'static Location<'static>,
) -> Result<(), E> {
    let Ok(endings) = try_join_all(futures.into_iter().map(|it| settle(it, location))).await;
    let mut first = None;
    for ending in endings {
        let held = ending.unwrap_or_else(|panic| resume_unwind(panic));
        if first.is_none() && held.error.is_some() {
            first = Some(held);
        }
    }
    first.and_then(|mut held| held.error.take()).map_or(Ok(()), Err)
}

/// Makes a value of a future's error or panic.
async fn settle<T, E: Display>(
    future: impl Future<Output = Result<T, E>>,
    location: &'static Location<'static>,
) -> Result<thread::Result<Held<E>>, Infallible> {
    let mut future = pin!(future);
    let ending = poll_fn(|context| {
        let poll = || future.as_mut().poll(context).map(|it| Held { error: it.err(), location });
        catch_unwind(AssertUnwindSafe(poll))
            .map_or_else(|panic| Poll::Ready(Err(panic)), |poll| poll.map(Ok))
    });
    Ok(ending.await)
}

/// An error that goes to the hook unless it is taken.
struct Held<E: Display> {
    error: Option<E>,
    location: &'static Location<'static>,
}

impl<E: Display> Drop for Held<E> {
    fn drop(&mut self) {
        if let Some(error) = &self.error {
            coop_core::lose_failure(self.location, error);
        }
    }
}
