//! [`Union`](crate::Union()), for a sketch, in which a runner has a state and nothing else.

use coop_core::{Immediate, Never, Runner};

/// Makes one runner of two that have the same type of state and different effects.
pub struct Union<A, B>(pub A, pub B);

impl<A: Runner, B: Runner<State = A::State>> Runner for Union<A, B> {
    type State = A::State;
    type Signals = Never;
    type Raises = Never;
    type Pace = Immediate;
}
