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
//! Type parameters named `I`, `J`, `P` or `Paths` are positions in a set or among paired runners.
//! The compiler infers them; they exist so that the impls which search a list do not overlap.
#![no_std]
#![forbid(unsafe_code)]
#![allow(clippy::type_complexity, reason = "the types here are the typing rules")]

#[cfg(feature = "std")]
extern crate std;

mod argument;
mod block;
mod body;
mod callee;
mod closure;
mod computation;
mod context;
mod erase;
mod finalise;
mod forward;
mod future;
mod hidden;
mod inline;
mod itself;
mod kernel;
mod mistakes;
mod outcome;
mod pair;
mod park;
#[cfg(feature = "std")]
mod presence;
mod route;
mod runner;
mod set;

#[cfg(feature = "std")]
pub use self::presence::Presence;
pub use self::{
    argument::*, block::*, body::*, callee::*, closure::*, computation::*, context::*, erase::*,
    finalise::*, forward::*, future::*, hidden::*, inline::*, itself::*, kernel::*, outcome::*,
    pair::Part, park::*, route::*, runner::*, set::*,
};
