//! The runner of a `kernel` block.

use crate::pace::Immediate;
use crate::runner::finalise::Unfinalised;
use crate::runner::{Install, Runner};
use crate::set::Never;
use core::marker::PhantomData;

/// A runner with no co-operations. A `kernel` block keeps its state in one.
pub struct Bare<S, Signals>(PhantomData<fn() -> (S, Signals)>);

impl<S, Signals> Bare<S, Signals> {
    /// The runner, which holds nothing.
    pub const NEW: Self = Self(PhantomData);
}

impl<S, Signals> Runner for Bare<S, Signals> {
    type State = S;
    type Signals = Signals;
    type Raises = Never;
    type Pace = Immediate;
}

impl<S, Signals, O> Install<O, ()> for Bare<S, Signals> {}

#[diagnostic::do_not_recommend]
impl<S, Signals> Unfinalised for Bare<S, Signals> {}
