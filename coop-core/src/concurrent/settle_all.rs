//! Clean-up for a list of things, where one failure must not keep the rest from being tried.

use crate::concurrent::try_join::TryJoinAll;
use crate::lost::Lost;
use crate::poll::role::Spot;
use crate::poll::unreceived::Unreceived;
use core::fmt::Display;
use core::panic::Location;

/// Runs futures concurrently in this task, and lets each one end even if others fail or panic.
///
/// Use it in a clean-up action that has a list of things to undo. After one failure,
/// [`try_join_all`](crate::try_join_all) would cancel the rest, and a loop with `?` would skip them.
/// The futures' values are dropped.
///
/// It is not a [`shield`](crate::shield). Outside an action, a cancellation stops all the futures.
///
/// # Errors
///
/// Returns the first error, once all the futures have ended. Every error that it does not return
/// goes to the [hook](crate::set_hook).
///
/// # Panics
///
/// If a future panics, that panic goes on once the others have ended. It does not if they are all
/// dropped first, as plain futures are by a cancellation.
///
/// # Examples
///
/// ```
/// use coop::future::settle_all;
/// use std::cell::RefCell;
///
/// async fn release(seat: u32, free: &RefCell<Vec<u32>>) -> Result<(), &'static str> {
///     if seat == 13 { Err("no such seat") } else { Ok(free.borrow_mut().push(seat)) }
/// }
///
/// #[coop::scope]
/// async fn visit(seats: &[u32], free: &RefCell<Vec<u32>>) -> Result<(), &'static str> {
///     always!(settle_all(seats.iter().map(|&seat| release(seat, free))).await?);
///     Ok(())
/// }
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let free = RefCell::default();
/// assert_eq!(visit(&[12, 13, 14], &free).await, Err("no such seat"));
/// assert_eq!(free.take(), [12, 14]);
/// # }
/// ```
#[track_caller]
pub fn settle_all<I, F, T, E>(futures: I) -> impl Future<Output = Result<(), E>>
where
    I: IntoIterator<Item = F>,
    F: Future<Output = Result<T, E>>,
    E: Display,
{
    let spot = Location::caller();
    // The future does not hold the iterator. With a closure in it, that could not be shown to be `Send`.
    let futures = futures.into_iter().map(|future| noted(future, spot)).collect();
    let all = TryJoinAll::new(futures, true);
    async { all.await.map(drop) }
}

/// Counts a future's error as a failure of clean-up, so that the hook hears if it is thrown away.
async fn noted<T, E: Display>(
    future: impl Future<Output = Result<T, E>>,
    spot: Spot,
) -> Result<(), E> {
    future.await.map(drop).inspect_err(|error| Unreceived::note_once(Lost::failure(spot, error)))
}
