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
//! | `using` and `kernel` | [`enter`], then [`Block::leave`](runner::block::Block::leave) |
//!
//! The modules are layers, and each uses only those above it:
//!
//! | module | what it adds |
//! |---|---|
//! | `position`, `pace`, `set` | positions in lists, sync or async, and sets as sum types |
//! | `outcome` | how code ends, and how an exception finds its clause |
//! | `guard` | ownership of a state until a clause takes it |
//! | `context` | where code runs, and lists of effects |
//! | `type_hints` | types that only steer the compiler |
//! | `lost` | the hook that hears of lost clean-up |
//! | `poll` | what happens around each poll of async code |
//! | `runner` | runners, blocks, finalisation, pairs and forwarding |
//! | `erase` | contexts behind trait objects |
//! | `computation` | calls, and the `?` that performs them |
//! | `lending` | a context on loan to ordinary code |
//! | `closure` | user and kernel closures |
//! | `probe` | questions about types: calls as `Result`s, and the error of `bail!` |
//! | `messages` | what only words an error or a warning |
//! | `scope` | the clean-up statements of `#[coop::scope]` |
//! | `runner_values` | runner arguments, inline runners and unions |
//! | `concurrent` | `each`, `join`, `join_all`, `parallel`, and the twins of the futures crate's combinators |
//!
//! The crate exports only what generated code or the facade names. Every other type and trait is reached
//! through their signatures, and `cargo doc --document-private-items` shows it.
//!
//! Type parameters named `I`, `J`, `P` or `Paths` are positions in a set or among paired runners.
//! The compiler infers them; they exist so that the impls which search a list do not overlap.
#![no_std]
#![forbid(unsafe_code)]
#![allow(clippy::type_complexity, reason = "the types here are the typing rules")]
#![allow(rustdoc::private_intra_doc_links, reason = "these docs are read with the private items")]

#[cfg(feature = "std")]
extern crate std;

mod closure;
mod computation;
#[cfg(feature = "std")]
mod concurrent;
mod context;
mod erase;
mod guard;
mod lending;
#[cfg(feature = "std")]
mod lost;
mod messages;
mod outcome;
mod pace;
mod poll;
mod position;
mod probe;
mod runner;
mod runner_values;
#[cfg(feature = "std")]
mod scope;
mod set;
mod type_hints;

pub use closure::apply::applier;
pub use closure::callee::{Callee, Hold, LendShared, LendUnique, Ordinary, probe};
pub use closure::lexical::{AsyncUserFn, Moved, applied, apply_async, applying, taking};
pub use closure::{
    Answer, Call, Caller, Dyn, Enter, KernelMode, UserMode, Uses, answer, call_kernel, recall,
};
pub use computation::future::{
    AsyncCode, AsyncKernel, AsyncOperand, AsyncUser, Detached, Start, UserCall, async_kernel,
    async_mode, async_user, attempt_awaited, detached, start, start_sparing, start_with_state,
};
pub use computation::kernel::{
    Kernel, KernelCode, Mode, conclude, conclude_sparing, kernel, mode, reached, with_state,
};
pub use computation::loan::{Lends, LentBy, lending, lending_async};
pub use computation::need::IsCall;
pub use computation::{Code, On, User, UserCode, attempt, attempt_sparing, pass, perform, user};
pub use context::baton::{Baton, Turn};
pub use context::effect::{
    As, Effect, Erasable, Lending, No, Operation, Outer, Outlive, Outside, Spare, SpareOf, Token,
    Under, Yes, dynamic,
};
pub use context::handle::{Anchor, Handle};
pub use context::list::{Available, Entry, Within};
pub use context::{Context, Host, Spares, Top};
pub use erase::all::{EraseAll, can_signal, erase_kernel, erase_user};
pub use erase::each::{Erase, Eraser};
pub use erase::erased::{Erased, Remote};
pub use erase::lend::Lender;
pub use lending::{Loan, call::Lendable};
pub use messages::paired::{Clashes, watched};
pub use messages::so_far::hint;
#[expect(deprecated, reason = "generated code calls them in order to warn")]
pub use messages::warnings::{
    Committing, Empty, call_so_far, clause_that_a_panic_skips, committing, exceptions_of,
    track_caller_on_a_function, unclaimed, value_of,
};
pub use outcome::hidden_jump::MacroCannotContinueThroughTry;
pub use outcome::park::Parked;
pub use outcome::route::{Router, route};
pub use outcome::{
    Diverges, Kill, Outcome, Step, Stop, into_result, into_value, kill, raise, ruled_out, run,
    subsume, subsume_signals,
};
pub use pace::{Awaited, Begun, Immediate, Pace};
pub use poll::body::{left_cancelled, run_block, run_interruptible};
pub use poll::clause::{Shield, Started, failing, skipped};
pub use poll::interruption::{Cancelled, Catches, Interruption, cancelled, unless_refused};
pub use poll::role::spot;
pub use poll::text::{Seek, Text};
pub use poll::whole::coop_future;
pub use position::{Nth, Part};
pub use probe::awaited::{NoneInUserCode, ask_awaited};
pub use probe::bail::{bailing, error_of};
pub use probe::settle::{Answered, Is, Side, given, settled};
pub use probe::{Witness, ask};
pub use runner::bare::Bare;
pub use runner::block::{
    DropState, OwnClause, SharedClause, enter, guard, guard_with, run_plain, unfinalised,
};
pub use runner::commit::{
    divert, guard_state, inside, interrupting, interruption, ran, ran_inside, run_commit,
    run_commit_catching, unless_failed,
};
pub use runner::ending::{Ending, begin_finalising, finalise};
pub use runner::finalise::{
    Finalise, FinaliseAsync, Finalised, KillClauseMustRaise, Silent, Unfinalised, drop_state,
    raised, received,
};
pub use runner::itself::itself;
pub use runner::relay::{Forwarded, Hook, Relay, Relayed};
pub use runner::scope::{Lookup, Scope, lifted};
pub use runner::view::narrow;
pub use runner::wrapper::{beside, named};
pub use runner::{Find, Install, Placement, Reply, Runner, StateOf, Written, runner, stateless};
pub use runner_values::argument::{
    Anywhere, Beneath, Declared, NoClauses, OwnClauses, argument, unwrapped,
};
pub use runner_values::errand::Errand;
pub use runner_values::inline::{
    Closures, Complete, Given, Implied, Inlined, Missing, OperationName, Request, Response, Tabled,
    inline, inline_async,
};
pub use runner_values::union::{Union, rules::Finalising};
pub use set::membership::Fits;
pub use set::{Both, Covered, Never, Only, Or};
pub use type_hints::guess::{Guess, here};
pub use type_hints::hidden::{
    Packed, PerformThisCallWithQuestionMark, PerformedWithQuestionMark, Slot, Unpack,
};
pub use type_hints::then::Then;

#[cfg(feature = "std")]
pub use {
    concurrent::each::each,
    concurrent::for_each::{TryForEachConcurrent, try_for_each_concurrent},
    concurrent::join::join,
    concurrent::join_all::join_all,
    concurrent::parallel::{Parallel, Threads, parallel},
    concurrent::settle_all::settle_all,
    concurrent::try_join::{TryJoin, TryJoinAll, try_join, try_join_all},
    lost::{Lost, leaves_unfinished, lose_failure, lose_signal, set_hook},
    poll::clause::unraised,
    poll::driven::Driven,
    poll::presence::Presence,
    poll::shield::{Shielded, shield},
    poll::unreceived::Unreceived,
    poll::until::{Until, until},
    scope::action::is_recovering,
    scope::carrier::Carrier,
    scope::ended::{Ended, Ending as StatementEnding, Flow},
    scope::statements,
};

#[cfg(feature = "std")]
#[expect(deprecated, reason = "generated code calls it in order to warn")]
pub use messages::statements::{
    can_fail, nothing_follows_this_statement, track_caller_before_a_statement,
};
