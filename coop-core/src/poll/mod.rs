//! What happens around each poll of async code.

pub(crate) mod body;
#[cfg(feature = "std")]
pub(crate) mod presence;
