//! A future that its owner may cancel. Every driver is built on this.

use crate::poll::body::{Watched, left_cancelled};
use crate::poll::role::Role;
use crate::poll::unreceived::Unreceived;
use crate::poll::watch::Watch;
use core::pin::Pin;
use core::task::{Context, Poll, ready};

impl Watch {
    /// Polls a driver's future. One that was first polled after its driver's request has run until it
    /// waits, and is then cancelled there.
    #[inline]
    fn drive<F: Future>(
        &mut self,
        mut code: Pin<&mut Option<F>>,
        context: &mut Context<'_>,
        is_value: impl Fn(&F::Output) -> bool,
    ) -> Poll<Option<F::Output>> {
        loop {
            let is_overdue = self.is_fresh() && self.is_requested();
            let poll = self.advance(code.as_mut(), context, Role::Driver, &is_value);
            if poll.is_ready() || !is_overdue {
                return poll;
            }
        }
    }

    /// [`drive`](Self::drive), for a driver that gives the output to its caller. It gives `None` only for
    /// its own request: one from further out goes on.
    #[inline]
    pub(crate) fn drive_in_place<F: Future>(
        &mut self,
        code: Pin<&mut Option<F>>,
        context: &mut Context<'_>,
        is_value: impl Fn(&F::Output) -> bool,
    ) -> Poll<Option<F::Output>> {
        let output = ready!(self.drive(code, context, is_value));
        if output.is_none() && !self.is_requested() {
            return left_cancelled(context.waker());
        }
        self.pass_on();
        Poll::Ready(output)
    }
}

pin_project_lite::pin_project! {
    /// A future that its owner may cancel.
    pub struct Driven<F> {
        #[pin]
        code: Watched<F>,
    }
}

impl<F> Driven<F> {
    /// Wraps a future. To know what is live inside, this must see all of its polls.
    #[inline]
    pub fn new(future: F) -> Self {
        Self { code: Watched::new(future) }
    }

    /// Wraps a future whose output may never be asked for, even if it is not cancelled.
    #[inline]
    pub fn detached(future: F) -> Self {
        let mut code = Watched::new(future);
        code.watch.detach();
        Self { code }
    }

    /// Whether no request has come, so that the owner should look for its cause to make one.
    #[inline]
    pub fn is_undisturbed(&self) -> bool {
        self.code.watch.is_undisturbed()
    }

    /// Whether a block with clauses, a clause or a shield is live inside.
    #[inline]
    pub fn is_busy(&self) -> bool {
        self.code.watch.is_busy()
    }

    /// Whether its last poll was part of a cancellation, the owner's or another.
    #[inline]
    pub fn is_cancelling(&self) -> bool {
        self.code.watch.is_cancelling()
    }

    /// Makes the owner's request, which the next poll acts on.
    #[inline]
    pub fn cancel(self: Pin<&mut Self>) {
        self.project().code.parts().0.request();
    }
}

impl<F: Future> Driven<F> {
    /// Polls it for a caller that gets the output. It gives `None` once the owner's request has
    /// cancelled it, and stays pending once another has.
    ///
    /// An output that is not a value, such as an exception, is given even if a block was left cancelled.
    #[inline]
    pub fn poll_in_place(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        is_value: impl Fn(&F::Output) -> bool,
    ) -> Poll<Option<F::Output>> {
        let (watch, code) = self.project().code.parts();
        watch.drive_in_place(code, context, is_value)
    }

    /// Polls it for an owner that may have nobody to give the output to. It gives `None` once any
    /// request has cancelled it.
    #[inline]
    pub fn poll_apart(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<(F::Output, Unreceived)>> {
        let (watch, code) = self.project().code.parts();
        let output = ready!(watch.drive(code, context, |_| true));
        Poll::Ready(output.map(|output| (output, watch.unreceived())))
    }
}
