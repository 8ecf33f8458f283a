//! What actions give, and how their failures are raised.

use core::{error::Error, fmt, iter::successors};
use std::{boxed::Box, io, string::ToString as _, vec::Vec};

/// The error of one action.
pub type Failure = Box<dyn Error + Send + Sync>;

/// What an action may return: `()`, or a `Result` whose error converts to a [`Failure`].
#[diagnostic::on_unimplemented(
    message = "an action gives `()` or a `Result`, but this one gives `{Self}`",
    note = "to discard a value, end the closure's body with `;`"
)]
pub trait ActionResult {
    #[doc(hidden)]
    fn into_result(self) -> Result<(), Failure>;
}

impl ActionResult for () {
    fn into_result(self) -> Result<(), Failure> {
        Ok(())
    }
}

impl<T, E: Into<Failure>> ActionResult for Result<T, E> {
    fn into_result(self) -> Result<(), Failure> {
        self.map(drop).map_err(Into::into)
    }
}

/// The text of a failure, followed by those of its causes that it does not already quote.
pub(super) struct WithCauses(pub(super) Failure);

impl fmt::Display for WithCauses {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = std::format!("{:#}", self.0);
        for cause in successors(self.0.source(), |&cause| cause.source()).map(|it| it.to_string()) {
            if !text.contains(&cause) {
                text = text + ": " + &cause;
            }
        }
        f.write_str(&text)
    }
}

/// The errors of one or more actions, in the order in which the actions ran.
///
/// It converts to an [`io::Error`] that has the kind of the first error. If the only error is
/// itself an `io::Error`, the conversion returns that error unchanged.
#[derive(Debug)]
pub struct Failures(Vec<Failure>);

impl Failures {
    pub(super) fn of(failures: Vec<Failure>) -> Result<(), Self> {
        if failures.is_empty() { Ok(()) } else { Err(Self(failures)) }
    }

    /// Returns the error of each action that failed. There is at least one.
    #[must_use]
    pub fn all(&self) -> &[Failure] {
        &self.0
    }
}

impl fmt::Display for Failures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0[0])?;
        self.0[1..].iter().try_for_each(|failure| write!(f, "; and then: {failure}"))
    }
}

impl Error for Failures {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(&*self.0[0])
    }
}

impl From<Failures> for io::Error {
    fn from(Failures(failures): Failures) -> Self {
        let kind = failures[0].downcast_ref().map_or(io::ErrorKind::Other, Self::kind);
        match <[Failure; 1]>::try_from(failures) {
            Ok([only]) => only.downcast().map_or_else(Self::other, |error| *error),
            Err(several) => Self::new(kind, Failures(several)),
        }
    }
}
