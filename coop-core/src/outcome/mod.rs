//! How a computation ends: with a value, an exception or a signal.

pub(crate) mod hidden_jump;
pub(crate) mod park;
pub(crate) mod route;

use crate::set::membership::{Accepts, Fits, Sends};
use crate::set::{Never, Only};

/// Why a computation gave no value.
#[derive(Debug, PartialEq, Eq)]
pub enum Stop<E, K> {
    /// It raised an exception of the set `E`.
    Raise(E),
    /// A runner sent a signal.
    Kill(K),
}

/// The result of performing a computation.
pub type Step<T, E, K> = Result<T, Stop<E, K>>;

/// A signal on its way out. It is addressed by position rather than by type, so only the block
/// whose runner sent it can receive it.
#[derive(Debug, PartialEq, Eq)]
pub enum Kill<S, K> {
    /// For the innermost block.
    Own(S),
    /// For a block further out.
    Outer(K),
}

impl<K> Kill<Never, K> {
    /// The signal, as seen from outside a block that sends none of its own.
    #[inline(always)]
    pub fn into_outer(self) -> K {
        let Kill::Outer(kill) = self;
        kill
    }
}

/// What a body gives.
///
/// It is not a `Result`, so a `?` or `return` that a macro hides in a body does not compile.
#[derive(Debug, PartialEq, Eq)]
pub struct Outcome<T, E, K>(pub Step<T, E, K>);

/// [`Outcome::map_kill`] for the path of every operation. It takes no closure, which a debug build would
/// keep track of in order to drop it.
macro_rules! readdressed {
    ($outcome:expr, $kill:pat => $new:expr) => {
        match $outcome.0 {
            Ok(value) => Outcome(Ok(value)),
            Err($crate::outcome::Stop::Raise(exception)) => {
                Outcome(Err($crate::outcome::Stop::Raise(exception)))
            }
            Err($crate::outcome::Stop::Kill($kill)) => {
                Outcome(Err($crate::outcome::Stop::Kill($new)))
            }
        }
    };
}
pub(crate) use readdressed;

impl<T, E, K> Outcome<T, E, K> {
    /// Moves an exception into another set.
    #[inline(always)]
    pub fn map_raise<F>(self, embed: impl FnOnce(E) -> F) -> Outcome<T, F, K> {
        match self.0 {
            Ok(value) => Outcome(Ok(value)),
            Err(Stop::Raise(exception)) => Outcome(Err(Stop::Raise(embed(exception)))),
            Err(Stop::Kill(kill)) => Outcome(Err(Stop::Kill(kill))),
        }
    }

    /// Readdresses a signal.
    #[inline(always)]
    pub fn map_kill<L>(self, readdress: impl FnOnce(K) -> L) -> Outcome<T, E, L> {
        readdressed!(self, kill => readdress(kill))
    }
}

/// `Subsume-User` and `Subsume-Kernel`: the same outcome, in a larger set of exceptions.
#[inline(always)]
pub fn subsume<T, E: Fits<Set, I>, Set, K, I>(outcome: Outcome<T, E, K>) -> Outcome<T, Set, K> {
    match outcome.0 {
        Ok(value) => Outcome(Ok(value)),
        Err(Stop::Raise(exception)) => Outcome(Err(Stop::Raise(exception.embed()))),
        Err(Stop::Kill(kill)) => Outcome(Err(Stop::Kill(kill))),
    }
}

/// `Sub-Kernel`: the same outcome, in a larger set of signals.
#[inline(always)]
pub fn subsume_signals<T, E, Z: Fits<Set, I>, Set, K, I>(
    outcome: Outcome<T, E, Kill<Z, K>>,
) -> Outcome<T, E, Kill<Set, K>> {
    outcome.map_kill(|kill| match kill {
        Kill::Own(signal) => Kill::Own(signal.embed()),
        Kill::Outer(kill) => Kill::Outer(kill),
    })
}

/// `raise`.
#[inline(always)]
#[track_caller]
pub fn raise<T, Set: Accepts<E, I>, K, E, I>(exception: E) -> Step<T, Set, K> {
    Err(Stop::Raise(Set::inject(exception)))
}

/// `kill`.
#[inline(always)]
pub fn kill<T, E, Set: Sends<S, I>, K, S, I>(signal: S) -> Step<T, E, Kill<Set, K>> {
    Err(Stop::Kill(Kill::Own(Set::inject(signal))))
}

/// The value of a `coop!` block that raises nothing.
#[inline(always)]
pub fn into_value<T>(outcome: Outcome<T, Never, Never>) -> T {
    let Ok(value) = outcome.0;
    value
}

/// The value of a `coop!` block with a `raises` header.
#[inline(always)]
pub fn into_result<T, E>(outcome: Outcome<T, Only<E>, Never>) -> Result<T, E> {
    match outcome.0 {
        Ok(value) => Ok(value),
        Err(Stop::Raise(Only(exception))) => Err(exception),
    }
}

/// Runs the body of a block. A body is a closure so that no jump can leave it, and passing it here
/// makes it `FnOnce`, so that it can give away what it captured.
#[inline(always)]
pub fn run<T, E, K>(body: impl FnOnce() -> Outcome<T, E, K>) -> Outcome<T, E, K> {
    body()
}

/// The return type of a function pointer.
pub trait Returns {
    /// `T`, for `fn() -> T`.
    type Output;
}

impl<T> Returns for fn() -> T {
    type Output = T;
}

/// The type `!`, which stable Rust cannot name as a type argument.
pub type Diverges = <fn() -> ! as Returns>::Output;

/// The body of a match arm or method that the types rule out, where Rust still demands one.
#[cold]
#[track_caller]
pub fn ruled_out() -> ! {
    unreachable!("lambda-coop reached a case that its types rule out")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::set::Or;

    #[test]
    fn readdressing_touches_only_signals() {
        let readdress = |step: Step<u8, u8, u8>| Outcome(step).map_kill(|kill| kill + 1).0;
        assert_eq!(readdress(Ok(1)), Ok(1));
        assert_eq!(readdress(Err(Stop::Raise(1))), Err(Stop::Raise(1)));
        assert_eq!(readdress(Err(Stop::Kill(1))), Err(Stop::Kill(2)));
    }

    #[test]
    fn kill_addresses_the_innermost_block() {
        let step: Step<(), Never, Kill<Or<u8, Never>, Or<u8, Never>>> = kill(7);
        assert_eq!(step, Err(Stop::Kill(Kill::Own(Or::Head(7)))));
    }

    #[test]
    fn a_header_turns_an_exception_into_an_error() {
        assert_eq!(into_result::<(), u32>(Outcome(raise(7u8))), Err(7));
    }
}
