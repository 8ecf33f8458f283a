//! Unix.

mod access;
mod acl;
mod anchor;
#[cfg(target_vendor = "apple")]
mod apple;
mod attributes;
mod background;
mod bell;
pub(crate) mod console;
mod draft;
pub(crate) mod fs;
pub(super) mod handler;
mod ids;
mod mask;
pub(crate) mod net;
mod poll;
pub(crate) mod process;
#[cfg(any(target_vendor = "apple", all(test, target_os = "linux")))]
mod select;
pub(crate) mod stream;
#[cfg(feature = "tokio")]
pub(crate) mod tokio;

pub(crate) use access::Access;
pub(crate) use anchor::Anchor;
pub(crate) use background::Background;
pub(crate) use draft::Draft;
