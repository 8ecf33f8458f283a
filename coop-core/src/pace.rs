//! Whether something awaits, as a type.

/// Whether a runner's own clauses, or an effect's operations, await.
pub trait Pace {
    /// The pace of this runner paired with another.
    type With<Other: Pace>: Pace;
    /// `Now` if nothing is awaited, and otherwise `Later`.
    type Choose<Now, Later>;
}

/// The pace of what never awaits.
pub struct Immediate;
/// The pace of what may await.
pub struct Awaited;

impl Pace for Immediate {
    type With<Other: Pace> = Other;
    type Choose<Now, Later> = Now;
}

impl Pace for Awaited {
    type With<Other: Pace> = Awaited;
    type Choose<Now, Later> = Later;
}
