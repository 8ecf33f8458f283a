//! Computation trees, the paper's `Tree Σ X`: a leaf, or a request with a continuation.

use super::Rule;
use crate::syntax::{Effect, Exception, Label, Signal};
use crate::trace::Event;

/// How a computation ends, which is also how a request is answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    Value(u32),
    Raise(Exception, u32),
    /// Kernel code sent a signal. This never answers a request.
    Kill(Signal, u32),
    /// Rust's `return`, on its way to the body that it ends.
    Return(u32),
    /// The paper discards the continuation of an operation whose runner sends a signal. Here it is
    /// given this answer instead, under which it only drops states and runs `drop` clauses.
    Abandoned(Signal),
    /// Likewise, for a panic.
    Panicked,
    /// Likewise, for a dropped future, under which no `async drop` clause runs.
    Dropped,
    /// Likewise, for a cancellation, under which `_` clauses run too.
    Cancelled,
}

/// What a computation asks of its surroundings. Runners answer operations, and pass on the rest.
pub(super) enum Request {
    Operation(Effect, u32),
    /// Answered with the value, unless the run is interrupted here.
    Step {
        label: Label,
        value: u32,
        awaits: bool,
    },
    /// Answered with the identity of a new state.
    Create {
        block: Label,
        value: u32,
    },
    /// The body of a block that awaits is about to start, which a cancellation forbids.
    StartBody,
    /// A `finally` clause starts, and nothing is cancelled until it ends.
    EnterClause,
    LeaveClause,
    Record(Event),
    Note(Rule),
}

pub(super) enum Tree<'p, T> {
    Leaf(T),
    Node(Request, Box<dyn FnOnce(End) -> Tree<'p, T> + 'p>),
}

impl<'p> Tree<'p, End> {
    /// The generic effect: makes the request, and ends as it is answered.
    pub fn request(request: Request) -> Self {
        Self::Node(request, Box::new(Tree::Leaf))
    }
}

impl<'p, T: 'p> Tree<'p, T> {
    /// Kleisli extension: grafts a tree onto each leaf.
    pub fn bind<U>(self, next: impl FnOnce(T) -> Tree<'p, U> + 'p) -> Tree<'p, U> {
        match self {
            Self::Leaf(leaf) => next(leaf),
            Self::Node(request, rest) => Tree::Node(request, Box::new(|end| rest(end).bind(next))),
        }
    }

    pub fn map<U>(self, change: impl FnOnce(T) -> U + 'p) -> Tree<'p, U> {
        self.bind(|leaf| Tree::Leaf(change(leaf)))
    }

    /// This tree, after a request whose answer does not matter.
    pub fn after(self, request: Request) -> Self {
        Self::Node(request, Box::new(|_| self))
    }

    /// This tree, after noting that `rule` applied if it did.
    pub fn noting(self, rule: Rule, applied: bool) -> Self {
        if applied { self.after(Request::Note(rule)) } else { self }
    }
}
