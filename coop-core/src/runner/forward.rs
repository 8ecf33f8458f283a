//! Passing operations outward with `forward`.
//!
//! Each effect has one impl that does this, for any runner whose search ends in [`Forwarded`]. It
//! serves `forward` in a runner, `forward` at a block, and the views.

use crate::context::Context;
use crate::outcome::{Kill, Outcome};
use crate::pace::Immediate;
use crate::runner::Runner;
use crate::set::Never;
use core::marker::PhantomData;

/// Marks co-operations that run a [`Hook`], then call the same operation outside, at `P`.
pub struct Forwarded<Paths, Name, P>(PhantomData<(Paths, Name, P)>);

/// A runner that forwards the effect `Key`.
pub trait Hook<Key, O: Context, Paths>: Runner {
    /// The kernel code that runs before each forwarded operation.
    #[inline(always)]
    fn before(
        &self,
        _state: &mut Self::State,
        _outer: &mut O,
        _operation: &'static str,
    ) -> Outcome<(), Never, Kill<Self::Signals, O::Kill>> {
        Outcome(Ok(()))
    }
}

/// The runner that forwards any effect and does nothing else.
pub struct Outward;

impl Runner for Outward {
    /// An empty array, because `&mut []` can be made out of nothing.
    type State = [(); 0];
    type Signals = Never;
    type Raises = Never;
    type Pace = Immediate;
}

impl<Key, O: Context> Hook<Key, O, ()> for Outward {}
