//! The hook that hears of what would otherwise be lost in silence.
//!
//! - Clean-up that would have awaited, and was skipped or cut off because its future was dropped. A
//!   block whose plain `drop` clause ran in its place has lost nothing.
//! - A failure of clean-up that nobody receives: behind an earlier failure, or in a cancelled sibling.
//! - A caught Ctrl-C that the last catcher never raised.
//!
//! The default hook prints one line to standard error. A service will want its log instead:
//!
//! ```
//! coop::lost::set_hook(|lost| tracing::error!(at = %lost.location(), "{lost}"));
//! ```

#[doc(inline)]
pub use coop_core::{Lost, set_hook};
