//! Runners whose type the program cannot name: arguments, and inline runners.

pub(crate) mod argument;
pub(crate) mod errand;
pub(crate) mod inline;
pub(crate) mod union;
