//! What happens around each poll of async code: cancellation, panics, and the marks of blocks.
//!
//! Cancellation and marks live in thread-locals, which reach through plain futures. Without `std`
//! there are none, and nothing is ever cancelled or caught.

pub(crate) mod body;
#[cfg(feature = "std")]
pub(crate) mod cancel;
pub(crate) mod interruption;
#[cfg(feature = "std")]
pub(crate) mod presence;
#[cfg(feature = "std")]
pub(crate) mod until;
#[cfg_attr(not(feature = "std"), path = "unwatched.rs")]
pub(crate) mod watch;
pub(crate) mod whole;
