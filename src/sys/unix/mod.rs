//! Unix.

mod access;
mod acl;
#[cfg(target_vendor = "apple")]
mod apple;
mod attributes;
mod background;
pub(crate) mod console;
pub(crate) mod fs;
pub(super) mod handler;
pub(crate) mod net;
mod poll;
pub(crate) mod process;
#[cfg(any(target_vendor = "apple", all(test, target_os = "linux")))]
mod select;
pub(crate) mod stream;
#[cfg(feature = "tokio")]
pub(crate) mod tokio;

pub(crate) use access::Access;
pub(crate) use background::Background;
