//! The future of `coop! { async; .. }`.

use crate::outcome::{Outcome, into_result, into_value};
use crate::poll::body::{Body, run_async};
use crate::set::{Never, Only};
use core::pin::Pin;
use core::task::{Context, Poll};

/// The outcome of a `coop!` block, which no signal can leave.
pub trait Escapes {
    /// Its value, or a `Result` if it has `raises`.
    type Output;
    /// Gives that.
    fn output(self) -> Self::Output;
}

impl<T> Escapes for Outcome<T, Never, Never> {
    type Output = T;

    #[inline(always)]
    fn output(self) -> T {
        into_value(self)
    }
}

impl<T, E> Escapes for Outcome<T, Only<E>, Never> {
    type Output = Result<T, E>;

    #[inline(always)]
    fn output(self) -> Result<T, E> {
        into_result(self)
    }
}

pin_project_lite::pin_project! {
    /// The future of a `coop!` block. An `async` block around its body would hold the captures twice, and
    /// in a debug build would keep copies of the body on the stack during every poll.
    #[must_use = "futures do nothing unless you `.await` or poll them"]
    pub struct CoopFuture<F> {
        #[pin]
        body: Body<F>,
    }
}

/// Wraps the code of an async `coop!` block. It is not inlined in a debug build, where its copies of the
/// future would stay on the stack.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn coop_future<T, E, F: Future<Output = Outcome<T, E, Never>>>(code: F) -> CoopFuture<F> {
    CoopFuture { body: run_async(code) }
}

impl<F: Future<Output: Escapes>> Future for CoopFuture<F>
where
    Body<F>: Future<Output = F::Output>,
{
    type Output = <F::Output as Escapes>::Output;

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        self.project().body.poll(context).map(Escapes::output)
    }
}
