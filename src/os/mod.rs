//! What the runners of operating-system resources share, above the system calls of `sys`.

pub(crate) mod error;
pub(crate) mod interrupted;
pub(crate) mod watch;
