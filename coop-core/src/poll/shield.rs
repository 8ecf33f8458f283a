//! A future that a cancellation waits for.

use crate::poll::body::Watched;
use crate::poll::role::Role;
use core::fmt;
use core::pin::Pin;
use core::task::{Context, Poll};

/// Protects `future` from cancellation: once it has started, it runs to its end.
///
/// The code that awaited it then goes on, and is cancelled at its next wait. Use it in these
/// places:
///
/// - **Around an acquisition.** If a request for a lock is cancelled halfway, the server may have
///   granted the lock although no clean-up knows of it. The state of a `using!` is shielded without
///   this, but the state of a `using` block is not.
/// - **Around a commit that awaits.** Otherwise a cancellation in the middle of it runs
///   `on_failure!`, although the commit may have taken effect.
/// - **Around a shared or borrowed future that holds a block.** Otherwise cancelling one owner
///   cancels that block, and the other owners panic when they poll it.
///
/// A shield does not start in code that has already been cancelled, and it cannot keep a future
/// from being dropped.
///
/// It has no time limit either. If an acquisition may wait for long, start the block with a state
/// that needs no wait. Then acquire in an operation of the runner, which first records in the state
/// that it has asked.
///
/// # Examples
///
/// ```
/// use coop::{future::shield, task::until};
/// use std::{cell::Cell, future::pending};
///
/// async fn change(leases: &Cell<i32>, by: i32) {
///     leases.set(leases.get() + by);
///     tokio::task::yield_now().await; // The reply is on its way.
/// }
///
/// #[coop::scope]
/// async fn work(leases: &Cell<i32>) {
///     shield(change(leases, 1)).await;
///     always!(change(leases, -1).await);
///     pending::<()>().await;
/// }
///
/// # #[tokio::main(flavor = "current_thread")] async fn main() {
/// let leases = Cell::new(0);
/// assert_eq!(until(async {}, work(&leases)).await, None);
/// assert_eq!(leases.get(), 0);
/// # }
/// ```
pub fn shield<F: IntoFuture>(future: F) -> Shielded<F::IntoFuture> {
    Shielded { code: Watched::new(future.into_future()) }
}

pin_project_lite::pin_project! {
    /// The future of [`shield`].
    #[must_use = "futures do nothing unless they are awaited"]
    pub struct Shielded<F> {
        #[pin]
        code: Watched<F>,
    }
}

impl<F: Future> Future for Shielded<F> {
    type Output = F::Output;

    #[inline]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<F::Output> {
        let poll = self.project().code.advance(context, Role::Shield, |_| true);
        poll.map(|output| output.expect("`shield` was polled after its end"))
    }
}

impl<F> fmt::Debug for Shielded<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shielded").finish_non_exhaustive()
    }
}
