//! The run-time core of `lambda-coop`: λcoop's user and kernel monads in direct style.
//!
//! Programs do not name these items. The `coop!` and `runner!` macros expand to them, and they may
//! change in any release.
//!
//! | in the paper | here |
//! |---|---|
//! | exception set *E*, signal set *S* | a sum of [`Or`]s |
//! | signature Σ | trait bounds on a [`Context`], one for each effect |
//! | user computation *X* ! (Σ, *E*) | [`User`]: `FnOnce(&mut C) -> Outcome<X, E, C::Kill>` |
//! | kernel computation *X* ↯ (Σ, *E*, *S*, *C*) | [`Kernel`]: the same, with the state passed through |
//! | runner Σ ⇒ (Σ′, *S*, *C*) | [`Runner`], with [`Find`] for Σ and [`Install`] for Σ′ |
//! | `using` and `kernel` | [`enter`], then [`Block::leave`] |
//!
//! The modules are layers, and each uses only those above it:
//!
//! | module | what it adds |
//! |---|---|
//! | `position`, `pace`, `set` | positions in lists, sync or async, and sets as sum types |
//! | `outcome` | how code ends, and how an exception finds its clause |
//! | `guard` | ownership of a state until a clause takes it |
//! | `context` | where code runs, and lists of effects |
//! | `inference` | types that only steer the compiler |
//! | `lost` | the hook that hears of lost clean-up |
//! | `poll` | what happens around each poll of async code |
//! | `runner` | runners, blocks, finalisation, pairs and forwarding |
//! | `erase` | contexts behind trait objects |
//! | `computation` | calls, and the `?` that performs them |
//! | `closure` | user and kernel closures |
//! | `probe` | questions about types: calls as `Result`s, and the error of `bail!` |
//! | `messages` | what only words an error or a warning |
//! | `scope` | the clean-up statements of `#[coop::scope]` |
//! | `value` | runner arguments and inline runners |
//! | `many` | `each`, `join`, `join_all`, `parallel`, and the twins of the futures crate's combinators |
//!
//! Type parameters named `I`, `J`, `P` or `Paths` are positions in a set or among paired runners.
//! The compiler infers them; they exist so that the impls which search a list do not overlap.
#![no_std]
#![forbid(unsafe_code)]
#![allow(clippy::type_complexity, reason = "the types here are the typing rules")]

#[cfg(feature = "std")]
extern crate std;

mod closure;
mod computation;
mod context;
mod erase;
mod guard;
mod inference;
#[cfg(feature = "std")]
mod lost;
#[cfg(feature = "std")]
mod many;
mod messages;
mod outcome;
mod pace;
mod poll;
mod position;
mod probe;
mod runner;
#[cfg(feature = "std")]
mod scope;
mod set;
mod value;

pub use closure::apply::{Application, Applier, applier};
pub use closure::callee::{
    Callee, Classify, Function, Hold, Invoker, LendShared, LendUnique, Ordinary, Pointer, Probe,
    Repeatable, probe,
};
pub use closure::lexical::{
    Alone, Applied, AsyncUserFn, Moved, Taking, applied, apply_async, applying, taking,
};
pub use closure::{
    Answer, Call, Caller, ClosureMode, Dyn, Enter, KernelMode, Lent, Nowhere, SameContext,
    UserMode, Uses, answer, call_kernel, call_user, recall,
};
pub use computation::future::{
    AsyncCode, AsyncKernel, AsyncOperand, AsyncUser, Detached, KernelCall, KernelCallWithoutAwait,
    PlainFuture, Start, StartStateful, UserCall, UserCallWithoutAwait, async_kernel, async_mode,
    async_user, attempt_awaited, detached, start, start_with_state,
};
pub use computation::kernel::{
    Conclude, InKernel, Kernel, KernelCallWithoutQuestionMark, KernelCode, Mode, Operand,
    SameState, Stateful, conclude, kernel, mode, reached, with_state,
};
pub use computation::{
    Code, Directed, On, Perform, User, UserCallWithoutQuestionMark, UserCode, attempt, pass,
    perform, user,
};
pub use context::baton::{Baton, Home, Turn};
pub use context::effect::{
    As, Dynamic, Effect, Erasable, IsDynamic, No, Operation, Outer, Outside, Spare, Token, Under,
    Yes, dynamic,
};
pub use context::handle::{Anchor, Handle};
pub use context::list::{Available, Entry, Lists, Objects, Within};
pub use context::{Context, Top};
pub use erase::all::{EraseAll, can_signal, erase_kernel, erase_user};
pub use erase::borrow::{Borrowed, Borrower, Borrowing, Shared, SyncOnly};
pub use erase::each::{Erase, EraseEach, Eraser};
pub use erase::erased::{Erased, ObjectTable, Remote};
pub use erase::lend::Lender;
pub use guard::{Abandon, Guard};
pub use inference::guess::{Agree, Differ, Guess, here};
pub use inference::hidden::{
    Packed, PerformThisCallWithQuestionMark, PerformedWithQuestionMark, Slot, Unpack,
};
pub use inference::then::{Settled, Then};
pub use messages::paired::{
    Ambiguous, Clashes, Open, Overlaps, Placed, ServedByOne, Undecided, watched,
};
pub use messages::so_far::{Hint, Subject, Unknown, hint};
#[expect(deprecated, reason = "generated code calls them in order to warn")]
pub use messages::warnings::{
    Calling, Committing, Empty, Verdict, call_so_far, clause_that_a_panic_skips, committing,
    exceptions_of, track_caller_on_a_function, unclaimed, value_of,
};
pub use outcome::hidden_jump::MacroCannotContinueThroughTry;
pub use outcome::park::{Park, Parked};
pub use outcome::route::{Fallback, Route, Router, Skip, Take, Unclaimed, route};
pub use outcome::{
    Diverges, Kill, Outcome, Returns, Step, Stop, into_result, into_value, kill, raise, ruled_out,
    run, subsume, subsume_signals,
};
pub use pace::{Awaited, Begun, Immediate, Pace};
pub use poll::body::{Body, Interruptible, Ran, left_cancelled, run_block, run_interruptible};
pub use poll::clause::{Shield, Started, failing, skipped};
pub use poll::interruption::{
    Cancelled, Catch, Catches, Catching, Interruption, cancelled, unless_refused,
};
pub use poll::panic::Panic;
pub use poll::role::{Spot, spot};
pub use poll::text::{Mute, Seek, Split, Text};
pub use poll::whole::{CoopFuture, Escapes, coop_future};
pub use position::{Here, Left, Nth, Part, Right, There};
pub use probe::awaited::{NoneInUserCode, Starts, Tagged, ask_awaited};
pub use probe::bail::{Accepted, Bails, NeverBails, bailing, error_of};
pub use probe::settle::{
    Answered, Gives, Is, IsCall, NoOther, Performed, ResultLike, Settles, Side, given, settled,
};
pub use probe::{Asked, First, Second, Third, Witness, ask};
pub use runner::bare::Bare;
pub use runner::block::{
    Block, DropClause, DropState, Inside, OwnClause, SharedClause, Usable, enter, guard,
    guard_with, run_plain, unfinalised,
};
pub use runner::commit::{
    Rollback, divert, guard_state, inside, interrupting, interruption, ran, ran_inside, run_commit,
    run_commit_catching, unless_failed,
};
pub use runner::ending::{Concluded, Ending, begin_finalising, finalise};
pub use runner::finalise::{
    Finalise, FinaliseAsync, Finalised, KillClauseMustRaise, OwnCatch, Silent, Unfinalised,
    drop_state, raised, received,
};
pub use runner::forward::{Forwarded, Hook, Outward};
pub use runner::itself::{Itself, Unnamed};
pub use runner::pair::Pair;
pub use runner::scope::{Frame, Lookup, Scope};
pub use runner::view::{Focus, Focused, Narrow, Shows, View, narrow};
pub use runner::wrapper::{Beside, Named, beside, named};
pub use runner::{Find, Install, Reply, Runner, Stateless, Written, runner, stateless};
pub use set::membership::{
    Accepts, Covers, Fits, FitsEach, Permits, Raisable, RaisableEach, Received, ReceivedEach,
    Receives, Sendable, SendableEach, Sends,
};
pub use set::pluck::{More, Pluck, Zero};
pub use set::{Both, Covered, Never, Only, Or, Widened};
pub use value::argument::{
    Anywhere, Argument, Beneath, Clauses, Declared, Includes, Isolated, NoClauses, OwnClauses,
    Parameter, Place, argument, isolated, unwrapped,
};
pub use value::inline::{
    CoOperations, Forwarding, Given, Implied, Inline, InlineFinally, InlineRunner, Inlined, Member,
    MemberList, Missing, Nothing, OperationName, OwnFinally, Reaches, ReachesAsync, inline,
    inline_async,
};
pub use value::relay::Relay;

#[cfg(feature = "std")]
pub use {
    lost::{Lost, leaves_unfinished, lose_failure, lose_signal, set_hook},
    many::each::{Each, Sequential, each},
    many::for_each::{TryForEachConcurrent, try_for_each_concurrent},
    many::join::{Join, join},
    many::join_all::{JoinAll, join_all},
    many::parallel::{Parallel, Threaded, Threads, parallel},
    many::shared::{InOneTask, Joined, OnThreads, Sharer},
    many::try_join::{TryJoin, TryJoinAll, try_join, try_join_all},
    poll::clause::unraised,
    poll::driven::Driven,
    poll::presence::Presence,
    poll::shield::{Shielded, shield},
    poll::unreceived::Unreceived,
    poll::until::{Until, until},
    scope::carrier::{Carrier, Told},
    scope::ended::{Ended, Ending as StatementEnding, Flow},
    scope::futures::{Acting, Concluding, Last, Lazy, Rest, persisting},
    scope::using::{Fails, Holds},
    scope::{Form, Nested, Statement, Whole, is_recovering, statements},
};

#[cfg(feature = "std")]
#[expect(deprecated, reason = "generated code calls it in order to warn")]
pub use messages::statements::{
    CanFail, can_fail, nothing_follows_this_statement, track_caller_before_a_statement,
};
