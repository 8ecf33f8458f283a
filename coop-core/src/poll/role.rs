//! The kinds of code that are watched.

use core::panic::Location;

/// A place in the user's source.
pub type Spot = &'static Location<'static>;

/// The place of this call, which the macros give the span of the user's clause or block.
#[inline(always)]
#[track_caller]
#[must_use]
pub fn spot() -> Spot {
    Location::caller()
}

/// What a watch is around.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(feature = "std"), expect(dead_code, reason = "nothing is cancelled"))]
pub(crate) enum Role {
    /// The body of a `using` or `kernel` block. It `awaits` if it does so anywhere, its clauses included.
    Block { has_clauses: bool, awaits: bool },
    /// A future that plain code polls, so that it may be shared, or be under another executor.
    Root,
    /// A root that its owner may cancel, and whose output may hold a failure.
    Driver,
    /// A root that runs to its end once it has started.
    Shield,
    /// The action of a statement. No request keeps it from starting, and the statement sees to its failure.
    Action,
    /// One of a group of calls. The group polls it whenever a request is made, whatever its waker.
    Member,
}
