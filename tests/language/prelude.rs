//! Macros that `own_macros` imports from another file.

pub(crate) use tracing::warn;

macro_rules! trace {
    ($e:expr) => {
        stringify!($e)
    };
}
pub(crate) use trace;
