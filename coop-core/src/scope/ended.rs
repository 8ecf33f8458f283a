//! How the rest of a block ended, and what an action makes of that.

use crate::lost::Lost;
use crate::outcome::ruled_out;
use crate::poll::clause::note_failure;
use crate::poll::panic::Panic;
use crate::poll::role::Spot;
use crate::scope::Statement;
use crate::scope::carrier::{Carrier, Told};
use crate::set::Never;
use core::fmt::{self, Display};
use core::marker::PhantomData;

/// How the rest of a block was left. The action of `always!(|ending| ..)` gets one.
///
/// `E` is the error type of the function's `Result`. In any other function it is `Infallible`.
///
/// # Examples
///
/// ```
/// use coop::scope::Ending;
///
/// #[coop::scope]
/// fn parse(text: &str, log: &mut Vec<String>) -> Result<u32, std::num::ParseIntError> {
///     always!(|ending| match ending {
///         Ending::Success => log.push("parsed".into()),
///         Ending::Error(error) => log.push(format!("refused: {error}")),
///         _ => log.push("abandoned".into()),
///     });
///     text.parse()
/// }
///
/// let mut log = Vec::new();
/// assert!(parse("x", &mut log).is_err());
/// assert_eq!(log, ["refused: invalid digit found in string"]);
/// ```
#[derive(Debug, PartialEq, Eq)]
pub enum Ending<'a, E> {
    /// The block was left with a value or a jump that is not a failure.
    Success,
    /// The function is about to return this error.
    Error(&'a E),
    /// The block failed with no error to show. It was left with `None`, a failing `ExitCode` or
    /// `discard!`, or it is an inner block whose value is an `Err`.
    Failure,
    /// The block panicked. The panic goes on after the action.
    Panic,
    /// The future was cancelled or dropped.
    Cancelled,
}

impl<E> Clone for Ending<'_, E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E> Copy for Ending<'_, E> {}

/// Where code goes on. Each has a flag, which makes it a failure whatever its value.
pub enum Flow<V, J, R> {
    /// After its block.
    Value(V, bool),
    /// At the target of a `break` or `continue`.
    Jump(J, bool),
    /// In the function's caller.
    Return(R, bool),
}

impl<V, J, R> Flow<V, J, R> {
    #[inline(always)]
    pub(crate) fn is_failure<K>(&self) -> bool
    where
        R: Carrier<K>,
    {
        match self {
            Self::Value(_, has_failed) | Self::Jump(_, has_failed) => *has_failed,
            Self::Return(result, is_discarded) => *is_discarded || result.is_failure(),
        }
    }
}

impl<R> Flow<Never, Never, R> {
    /// The result of code that can only give its function's.
    #[inline(always)]
    pub fn result(self) -> R {
        let Self::Return(result, _) = self;
        result
    }
}

/// How code ended.
pub enum Ended<V, J, R> {
    /// By itself.
    Left(Flow<V, J, R>),
    /// With a panic.
    Panicked(Panic),
    /// It was dropped where it waited.
    Cancelled,
}

impl<V, J, R> Ended<V, J, R> {
    /// Where the code goes on, unless its panic does. It was not cancelled.
    #[inline(always)]
    pub fn go_on(self) -> Flow<V, J, R> {
        match self {
            Self::Left(flow) => flow,
            Self::Panicked(panic) => panic.resume(),
            Self::Cancelled => ruled_out(),
        }
    }
}

impl<R> Ended<Never, Never, R> {
    /// [`go_on`](Self::go_on) and [`Flow::result`] in one call, which is quicker to compile.
    #[inline(always)]
    pub fn result(self) -> R {
        self.go_on().result()
    }
}

impl<R: Carrier<K> + Told<I>, K, I, F> Statement<R, K, I, F> {
    /// Whether `on_failure!` runs. If not, `on_success!` does.
    #[inline(always)]
    pub fn is_failure<V, J>(self, ended: &Ended<V, J, R>) -> bool {
        !matches!(ended, Ended::Left(flow) if !flow.is_failure())
    }

    /// What `always!` sees.
    #[inline(always)]
    pub fn ending<V, J>(self, ended: &Ended<V, J, R>) -> Ending<'_, R::Error> {
        match ended {
            Ended::Left(flow) if !flow.is_failure() => Ending::Success,
            Ended::Left(Flow::Return(result, _)) => {
                result.error().map_or(Ending::Failure, Ending::Error)
            }
            Ended::Left(_) => Ending::Failure,
            Ended::Panicked(_) => Ending::Panic,
            Ended::Cancelled => Ending::Cancelled,
        }
    }

    /// The ending that goes on, once the action at `spot` has ended too.
    #[inline(always)]
    pub fn then<V, J>(
        self,
        rest: Ended<V, J, R>,
        action: Ended<(), Never, R>,
        spot: Spot,
    ) -> Ended<V, J, R> {
        match action {
            Ended::Left(Flow::Return(failure, _)) if self.is_failure(&rest) => {
                lost::<R, I>(&failure, spot).report();
                rest
            }
            Ended::Left(Flow::Return(failure, _)) => {
                note_failure(|| lost::<R, I>(&failure, spot));
                Ended::Left(Flow::Return(failure, false))
            }
            Ended::Panicked(panic) if !matches!(rest, Ended::Panicked(_)) => Ended::Panicked(panic),
            _ => rest,
        }
    }
}

#[cold]
fn lost<R: Told<I>, I>(failure: &R, spot: Spot) -> Lost {
    struct Text<'a, R, I>(&'a R, PhantomData<I>);

    impl<R: Told<I>, I> Display for Text<'_, R, I> {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            self.0.tell(f)
        }
    }

    Lost::failure(spot, &Text::<R, I>(failure, PhantomData))
}
