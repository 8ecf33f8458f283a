//! Unix.

mod access;
mod acl;
mod attributes;
mod background;
pub(crate) mod console;
pub(crate) mod fs;
pub(crate) mod net;
mod poll;
pub(crate) mod process;
pub(crate) mod signal;
pub(crate) mod stream;
#[cfg(feature = "tokio")]
pub(crate) mod tokio;

pub(crate) use access::Access;
pub(crate) use background::Background;
