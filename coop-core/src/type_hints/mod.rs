//! Types that do nothing at run time. They steer inference, so that calls need few annotations and
//! one mistake gives one error.

pub(crate) mod guess;
pub(crate) mod hidden;
pub(crate) mod then;
